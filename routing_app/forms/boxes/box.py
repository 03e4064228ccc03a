"""The form for one box. The pages and the API both save through it."""

from typing import cast

from django import forms
from django.db import transaction

from routing_app.forms.base import PlaceForm, check_on_map
from routing_app.forms.fields import TextField, declared_in, on_pages
from routing_app.models import PostBox
from routing_app.models.box import claim_boxes, store_boxes
from routing_app.models.box_change import Values
from routing_app.planning.inputs import BOX_FIELDS, MAX_NOTES_LENGTH


class BoxForm(PlaceForm):
    class Meta:
        model = PostBox
        fields = on_pages(BOX_FIELDS)
        formfield_callback = declared_in(BOX_FIELDS)

    def prepare(self) -> None:
        vans = cast(forms.ChoiceField, self.fields["vans"])
        vans.choices = list(self.area.vans.values_list("pk", "name"))
        cast(forms.ModelChoiceField, self.fields["depot"]).queryset = self.area.depots.all()
        # A type that has lost its last van stays, or saving would open the box to every van.
        known = {*self.area.vans.values_list("type", flat=True), *self.instance.van_types} - {""}
        types = cast(forms.ChoiceField, self.fields["van_types"])
        types.choices = [(name, name) for name in sorted(known)]

    def stored(self) -> Values:
        values = super().stored()
        return values and values | {"vans": [van.pk for van in values["vans"]]}

    def clean_van_types(self) -> list[str]:
        return sorted(set(self.cleaned_data["van_types"]))

    def clean_sites(self) -> list[list[float]]:
        for site in self.cleaned_data["sites"]:
            if site not in self.instance.sites:
                check_on_map(self.area, *site)
        return self.cleaned_data["sites"]

    def values(self) -> Values:
        """What the form sets, as `PostBox.values` gives it."""
        names = self.fields.keys() & set(PostBox.EDITABLE)
        values = {name: getattr(self.instance, name) for name in names}
        if "depot" in self.fields:
            values["depot"] = str(self.cleaned_data["depot"] or "")
        if "vans" in self.fields:
            chosen = self.area.vans.filter(pk__in=self.cleaned_data["vans"])
            values["vans"] = sorted(chosen.values_list("name", flat=True))
        return values

    @transaction.atomic
    def save(self, commit: bool = True) -> PostBox:
        values = self.values()
        if pk := self.instance.pk:
            [self.instance] = claim_boxes(self.area, {pk: self.instance.version})
        self.changes = store_boxes(self.area, [(self.instance, values)], self.user)
        self.instance.refresh_from_db()
        return self.instance


class BoxApiForm(BoxForm):
    """A program may also set the other columns and the doubt, which the pages only show."""

    class Meta(BoxForm.Meta):
        fields = [*BoxForm.Meta.fields, "extra", "doubt"]

    def clean_extra(self) -> list[list[str]]:
        text = TextField(max_length=MAX_NOTES_LENGTH, required=False)
        return [[text.clean(part) for part in cell] for cell in self.cleaned_data["extra"] or ()]
