"""The question of swapping one type of van for another."""

from typing import cast

from django import forms

from routing_app.forms.fields import TextField, TypedField
from routing_app.forms.fleet.van import VanPageForm
from routing_app.forms.review.questions.question import QuestionForm
from routing_app.models import Van
from routing_app.models.box_change import Thing, Values
from routing_app.models.changing.contents import Edits, contents_of
from routing_app.planning import InputError
from routing_app.planning.inputs import OF_A_TYPE, VAN_FIELDS
from routing_app.wording import counted


class SwapVansForm(QuestionForm):
    title = "Swap a type of van"
    guide = (
        "The vans keep their names, depots and shifts. If the fleet has the new type, they take "
        "its figures, and otherwise they keep their own. A figure that you fill in overrules both."
    )

    old_type = forms.ChoiceField(label="Swap the vans of the type", required=False)
    new_type = TextField(label="For the type", max_length=VAN_FIELDS["type"].longest)
    count = forms.IntegerField(label="How many", min_value=1, required=False)

    def prepare(self) -> None:
        self.types = sorted(set(self.area.vans.values_list("type", flat=True)))
        old = cast(forms.ChoiceField, self.fields["old_type"])
        old.choices = [(name, name or "With no type") for name in self.types]
        self.fields["new_type"].widget.attrs["list"] = "van-types"
        self.fields["count"].widget.attrs["placeholder"] = "All"
        of_a_van = VanPageForm(instance=Van(area=self.area)).fields  # In the area's units.
        for name in OF_A_TYPE:
            field = self.fields[name] = cast(TypedField, of_a_van[name])
            field.blank = field.initial = None
            field.widget.attrs.pop("placeholder", None)

    def clean_new_type(self) -> str:
        typed = self.cleaned_data["new_type"]
        return next((name for name in self.types if name.casefold() == typed.casefold()), typed)

    def summary(self) -> str:
        old, new, count = map(self.cleaned_data.get, ("old_type", "new_type", "count"))
        return f"Swap {f'{count} ' if count else ''}{old or 'vans'} for {new}"

    def change(self) -> Edits:
        data, contents = self.cleaned_data, contents_of(self.area)
        old, new, vans = data["old_type"], data["new_type"], contents[Thing.VAN]
        swapped = [key for key, van in vans.items() if van["type"] == old]
        if len(swapped) < (data["count"] or 1):
            raise InputError(f"The fleet has {counted(len(swapped), 'van')} of that type")
        model = next((van for van in vans.values() if van["type"] == new), None)
        values = {name: model[name] for name in OF_A_TYPE} if model else {}
        values |= {name: data[name] for name in OF_A_TYPE if data[name] is not None}
        if old == new:
            raise InputError("Give the new type another name")
        if not values:
            raise InputError(f"The fleet has no van of the type {new}, so give what differs in it")
        edits = dict.fromkeys(swapped[: data["count"]], values | {"type": new})
        by_type = {
            key: box["van_types"]
            for key, box in contents[Thing.BOX].items()
            if old.casefold() in map(str.casefold, box["van_types"])
            if new.casefold() not in map(str.casefold, box["van_types"])
        }
        boxes: dict[str, Values] = {}
        if by_type:
            count = counted(len(by_type), "box", "boxes")
            # Where the fleet had that type already, a planner has kept it from them on purpose.
            if model:
                self.notes.append(f"The type {new} is not allowed at {count} where {old} is.")
            else:
                boxes = {key: {"van_types": sorted([*one, new])} for key, one in by_type.items()}
                self.notes.append(f"The type {new} is now allowed at {count} where {old} is.")
        return {Thing.VAN: edits, Thing.BOX: boxes}
