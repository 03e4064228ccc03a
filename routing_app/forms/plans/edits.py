"""Changing a plan by hand. The changes go into a draft, and the plan stays as it is."""

from typing import Any, cast

from django import forms
from django.db import transaction

from routing_app import planning
from routing_app.models import Plan, Stop

_PINS = {"van": "Keep its van", "place": "Keep its van and its place", "": "Let it move freely"}
_CHANGED_MEANWHILE = "This draft was changed or saved meanwhile. Open it again to see how it is."


class DraftChanged(planning.InputError):
    """Someone else got to the draft first."""


class MoveForm(forms.Form):
    """Once it is valid, `comparison` says what the move would do, and `save` makes it."""

    van = forms.ChoiceField()
    place = forms.IntegerField(
        label="Stop number",
        min_value=1,
        max_value=1_000_000,
        required=False,
        widget=forms.NumberInput({"placeholder": "Best place"}),
    )
    pin = forms.ChoiceField(
        label="When re-planning", choices=_PINS, required=False, widget=forms.RadioSelect
    )
    edits = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, data: Any = None, *, plan: Plan, box: str, collection: int) -> None:
        super().__init__(data)
        self.plan, self.box, self.collection = plan, box, collection
        stops = Stop.objects.filter(route__plan=plan, box=box, collection=collection)
        self.stop = stops.select_related("route").first()
        vans = [*plan.routes.values_list("van", flat=True), *plan.findings["unused_vans"]]
        cast(forms.ChoiceField, self.fields["van"]).choices = [(van, van) for van in vans]
        keeps_place = plan.pinned().get((box, collection))
        self.initial = {"pin": "place" if keeps_place else "van", "edits": plan.edits}
        if self.stop:
            self.initial |= {"van": self.stop.route.van, "place": self.stop.number}

    def clean(self) -> None:
        if self.errors:
            return
        if self.cleaned_data["edits"] != self.plan.edits:
            raise forms.ValidationError(_CHANGED_MEANWHILE)
        target = self.cleaned_data["van"], self.cleaned_data["place"]
        self.result = before = self.plan.outcome()
        if self.stop is None or target != (self.stop.route.van, self.stop.number):
            try:
                self.result = self._moved(before, *target)
            except planning.InputError as error:
                raise forms.ValidationError(f"{error}.") from None
        self.comparison = planning.compare_plans(before, self.result)

    def _moved(self, before: planning.Plan, van: str, place: int | None) -> planning.Plan:
        inputs = self.plan.frozen()
        day = self.plan.road_map.network(), inputs.boxes, inputs.vans, self.plan.options(inputs)
        return planning.move_stop(*day, before, self.box, van, place, self.collection)

    def landing(self) -> tuple[int, int, planning.Stop]:
        """The number of the stop's round after the move, its number in that, and the stop."""
        return next(
            (route_number, number, stop)
            for route_number, route in enumerate(self.result.routes, start=1)
            for number, stop in enumerate(route.stops, start=1)
            if (stop.box, stop.collection) == (self.box, self.collection)
        )

    @transaction.atomic
    def save(self, user: Any) -> Plan:
        """The draft: this plan if it is one, or else a new one. Raises DraftChanged."""
        plan, key = self.plan, (self.box, self.collection)
        made = {(stop.box, stop.collection) for route in self.result.routes for stop in route.stops}
        pinned = {one: place for one, place in plan.pinned().items() if one in made - {key}}
        if self.cleaned_data["pin"]:
            pinned[key] = self.cleaned_data["pin"] == "place"
        pins = [[*one, place] for one, place in pinned.items()]
        if plan.is_draft:
            draft = plan
            _change_draft(draft, plan.edits, pins=pins)
        else:
            draft = plan.derive(kind=Plan.Kind.DRAFT, status=Plan.Status.DONE, pins=pins)
            draft.name, draft.created_by = f"{plan.name[:90]}, changed", user
            draft.save()
        draft.redraft(self.result)
        return draft


class KeepForm(forms.Form):
    """Turns a draft into a plan, which never changes again."""

    name = forms.CharField(max_length=100)
    edits = forms.IntegerField(widget=forms.HiddenInput)

    def save(self, draft: Plan) -> None:
        """Raises DraftChanged."""
        name, edits = self.cleaned_data["name"], self.cleaned_data["edits"]
        _change_draft(draft, edits, kind=Plan.Kind.EDITED, name=name)


def _change_draft(draft: Plan, edits_seen: int, **values: Any) -> None:
    as_seen = Plan.objects.filter(pk=draft.pk, kind=Plan.Kind.DRAFT, edits=edits_seen)
    if not as_seen.update(edits=draft.edits + 1, **values):
        raise DraftChanged(_CHANGED_MEANWHILE)
