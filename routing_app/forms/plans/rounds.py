"""Renaming a round, and giving it to a spare van."""

from dataclasses import replace
from typing import Any, cast

from django import forms
from django.db import transaction
from django.db.models import F

from routing_app import planning
from routing_app.day.week import put_in_use
from routing_app.forms.editing import EditForm
from routing_app.forms.fields import TextField
from routing_app.models import DraftStep, Plan, PlanInUse, Route, Van
from routing_app.models.plans.inputs import Keys, PlanInputs
from routing_app.models.plans.movers import mover_of, outcome_of
from routing_app.models.plans.rounds import as_named_now
from routing_app.planning.editing.naming import with_names
from routing_app.planning.inputs import MAX_ID_LENGTH


class RoundForm(EditForm):
    """A new name holds in every plan. Another van makes a new plan, which takes this one's place.

    After `save`, `plan` is the plan that has the round as asked, and `faults` says what kept it
    out of use.
    """

    name = TextField(max_length=MAX_ID_LENGTH, help_text="It holds in every plan of this area.")
    van = forms.TypedChoiceField(
        coerce=int,
        empty_value=None,
        required=False,
        error_messages={"invalid_choice": "Choose a van that works that day and has no round."},
        help_text="Another van takes over the same stops in the same order, in a new plan. "
        "That is put in use wherever this one is, unless it breaks a rule.",
    )

    def __init__(self, data: Any = None, *, route: Route, user: Any, **kwargs: Any) -> None:
        self.route, self.plan, self.area, self.user = route, route.plan, route.plan.area, user
        self.faults: list[str] = []
        self._own = self.area.vans.filter(key=route.van_key).values_list("pk", flat=True).first()
        super().__init__(data, **kwargs)
        others = self.plan.routes.exclude(pk=route.pk).values("van_key")
        self._vans = {
            van.pk: van
            for van in self.area.vans.exclude(key__in=others)
            if van.pk == self._own or van.as_input().works_on(self.plan.day or None)
        }
        gone = [] if self._own else [("", f"{route.van}, which has been deleted")]
        choices = gone + [(str(pk), van.name) for pk, van in self._vans.items()]
        cast(forms.ChoiceField, self.fields["van"]).choices = choices

    def stored(self) -> dict[str, Any]:
        return {"name": self.route.round, "van": self._own}

    def clean_van(self) -> Van | None:
        """The van that takes over, if one does."""
        if (pk := self.cleaned_data["van"]) in (None, self._own):
            return None
        if self.plan.is_draft:
            raise forms.ValidationError("Save the draft as a plan first.")
        return self._vans[pk]

    def clean(self) -> None:
        if not self.errors and (van := self.cleaned_data["van"]):
            try:
                self._began = self.plan.rounds(self.plan.keys())
                self._taken_over, self._result = _taken_over(self.route, van)
            except planning.InputError as error:
                self.add_error("van", f"{error}.")

    @transaction.atomic
    def save(self) -> None:
        """Raises InputError. The slow part is done by then, so nobody waits long for the lock."""
        self.area.lock()
        if self.cleaned_data["van"]:
            self._hand_over(self.cleaned_data["van"])
        if self.cleaned_data["name"] != self.route.round:
            _rename(self.route, self.cleaned_data["name"])

    def _hand_over(self, van: Van) -> None:
        old, new = self.plan, self._taken_over
        name = f"{old.name[:50]}, {van.name[:20]} on {self.cleaned_data['name'][:20]}"
        new.name, new.created_by = new.free_name(name), self.user
        new.save()
        new.redraft(as_named_now(self._result, self.area.pk, self._began))
        own = {(one.kind, one.box) for one in outcome_of(old).breaches if one.van == self.route.van}
        self.faults = [
            one.message
            for one in self._result.breaches
            if one.van == van.name and (one.kind, one.box) not in own
        ]
        self.plan = self.area.plans.get(pk=new.pk)
        if not self.faults:
            for day in PlanInUse.objects.filter(plan=old).values_list("day", flat=True):
                put_in_use(self.area, day, self.plan)


def _rename(route: Route, name: str) -> None:
    area, key = route.plan.area, route.round_key
    routes = Route.objects.filter(plan__area=area)
    if other := routes.filter(round=name).exclude(round_key=key).first():
        raise planning.InputError(f"Another round is called {name}, in {other.plan}")
    own = routes.filter(round_key=key)
    old = own.values_list("round", flat=True).first()
    own.update(round=name)
    # Whatever keeps a copy of a plan's rounds knows it by this count.
    area.plans.filter(pk__in=own.values("plan")).update(edits=F("edits") + 1)
    for step in DraftStep.objects.filter(draft__area=area).iterator(chunk_size=10):
        for held in step.content["routes"]:
            if held.get("round", held["van"]) == old:
                held["round"] = name
                step.save(update_fields=["content"])


def _taken_over(route: Route, van: Van) -> tuple[Plan, planning.Plan]:
    """An unsaved plan in which `van` drives the round and nothing else differs, and its outcome."""
    old, before = route.plan, outcome_of(route.plan)
    inputs = _with_van(old.frozen(), van, route.van)
    if old.routes.filter(van=van.name).exclude(pk=route.pk).exists():
        raise planning.InputError(f"Another van of this plan was called {van}. Plan again first")
    left_out = [one for one in old.vans_left_out if one in inputs.keys.vans and one != van.name]
    new = old.derive(
        kind=Plan.Kind.EDITED,
        status=Plan.Status.DONE,
        inputs=inputs.to_json(),
        vans_left_out=left_out,
    )
    others = replace(
        before,
        routes=tuple(one for one in before.routes if one.van != route.van),
        breaches=tuple(one for one in before.breaches if one.van != route.van),
        warning_details=tuple(one for one in before.warning_details if route.van not in one.vans),
    )
    with mover_of(new) as mover:
        after = mover.move(others, list(route.stops.values_list("box", "collection")), van.name, 1)
    names = {one.van: one.round for one in others.routes} | {van.name: route.round}
    return new, replace(after, routes=with_names(after.routes, names))


def _with_van(inputs: PlanInputs, van: Van, giver: str) -> PlanInputs:
    """With `van` as it is today, since it may have been added or changed after the plan."""
    keys, allowed = inputs.keys, set(van.area.boxes.filter(vans=van).values_list("key", flat=True))
    gone = {name for name, key in keys.vans.items() if key == van.key} | {van.name}
    boxes = [
        box
        if box.vans is None
        else replace(
            box,
            vans=(box.vans - gone | ({van.name} if keys.boxes[box.id] in allowed else set()))
            # A box with no chosen van would be open to all.
            or frozenset(f"{name} (deleted)" for name in box.vans),
        )
        for box in inputs.boxes
    ]
    vans = []
    for one in inputs.vans:
        if one.name == giver:  # So that the round keeps its place and colour.
            vans.append(van.as_input())
        if one.name not in gone:
            vans.append(one)
    van_keys = {name: key for name, key in keys.vans.items() if name not in gone}
    depot_keys = {one.name: one.key for one in (van.depot, van.end_depot) if one}
    keys = Keys(keys.boxes, van_keys | {van.name: van.key}, depot_keys | keys.depots)
    return replace(inputs, boxes=boxes, vans=vans, keys=keys)
