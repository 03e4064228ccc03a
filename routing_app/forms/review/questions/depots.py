"""The question of closing a depot."""

from collections import Counter
from dataclasses import replace
from typing import cast

from django import forms

from routing_app import planning
from routing_app.forms.review.questions.question import QuestionForm
from routing_app.models import Depot
from routing_app.models.box_change import Thing, Values
from routing_app.models.changing.contents import Edits
from routing_app.planning.nearest_depots import nearest_depots
from routing_app.wording import counted

_Orders = list[list[planning.Depot]]  # For each box, the depots from the nearest.


class CloseDepotForm(QuestionForm):
    title = "Close a depot"
    guide = (
        "Each of its boxes goes to the depot with the shortest drive there and back, of those with "
        "a van that may empty it. Its vans are shared out as its boxes are, unless you "
        "give them up."
    )

    depot = forms.ModelChoiceField(Depot.objects.none(), empty_label=None)
    give_up_vans = forms.BooleanField(label="Give up its vans too", required=False)

    def prepare(self) -> None:
        cast(forms.ModelChoiceField, self.fields["depot"]).queryset = self.area.depots.all()

    def summary(self) -> str:
        return f"Close {self.cleaned_data['depot']}"

    def change(self) -> Edits:
        area, closing = self.area, self.cleaned_data["depot"]
        keys = {name: str(key) for name, key in area.depots.values_list("name", "key")}
        others = [depot.as_input() for depot in area.depots.exclude(pk=closing.pk)]
        if not others:
            raise planning.InputError(f"{closing} is the only depot. Add another first")
        if area.road_map is None:
            raise planning.InputError("The area's map has not been read yet")
        rows = list(area.boxes.prefetch_related("vans", "depot"))
        rows = [row for row in rows if row.depot in (None, closing)]
        boxes = [row.as_input() for row in rows]
        places = [closing.as_input(), *others]
        orders = nearest_depots(area.road_map.network(), boxes, places, area.rules())
        homes = self._new_homes(boxes, orders)
        vans = [replace(van, depot=homes.get(van.name) or van.depot) for van in area.van_inputs()]
        vans = [van for van in vans if van.depot.name != closing.name]
        if not vans:
            raise planning.InputError("That would leave no van")
        names, box_edits = {van.name for van in vans}, {}
        for row, box, order in zip(rows, boxes, orders, strict=True):
            values: Values = {}
            if box.vans and not box.vans & names and not box.van_types:
                box, values = replace(box, vans=None), {"vans": []}
            if box.depot:
                values["depot"] = keys[_best(box, order, vans).name]
            if values:
                box_edits[str(row.key)] = values
        if opened := sum("vans" in values for values in box_edits.values()):
            count = counted(opened, "box", "boxes")
            self.notes.append(f"{count} allowed only its vans, and now any van may go there.")
        van_edits: dict[str, Values | None] = {
            str(van.key): {"end_depot": ""} for van in closing.ending_vans.all()
        }
        for van in closing.vans.all():
            home, key = homes.get(van.name), str(van.key)
            ending = van_edits.get(key) or {}
            van_edits[key] = ending | {"depot": keys[home.name]} if home else None
        return {Thing.DEPOT: {keys[closing.name]: None}, Thing.VAN: van_edits, Thing.BOX: box_edits}

    def _new_homes(self, boxes: list[planning.Box], orders: _Orders) -> dict[str, planning.Depot]:
        """Each van in turn goes where the most of the depot's work is left for each van."""
        closing = self.cleaned_data["depot"]
        if self.cleaned_data["give_up_vans"]:
            return {}
        work = Counter(
            next(depot for depot in order if depot.name != closing.name)
            for box, order in zip(boxes, orders, strict=True)
            if box.depot or order[0].name == closing.name
        )
        if not work:
            others = [depot.as_input() for depot in self.area.depots.exclude(pk=closing.pk)]
            work[min(others, key=lambda depot: depot.metres_to(closing.lat, closing.lon))] = 1
        homes: dict[str, planning.Depot] = {}
        for van in closing.vans.all():
            given = Counter(homes.values())
            homes[van.name] = max(work, key=lambda depot: work[depot] / (2 * given[depot] + 1))
        return homes


def _best(
    box: planning.Box, order: list[planning.Depot], vans: list[planning.Van]
) -> planning.Depot:
    """The nearest with a van that may empty it, or else with any van."""
    free = replace(box, depot="")
    able = {van.depot.name for van in vans if free.allows(van)} or {van.depot.name for van in vans}
    return next(depot for depot in order if depot.name in able)
