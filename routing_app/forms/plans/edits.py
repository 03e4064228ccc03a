"""Changing a plan by hand. The changes go into a draft, and the plan stays as it is."""

from typing import Any, NamedTuple, cast

from django import forms
from django.db import transaction

from routing_app import planning
from routing_app.models import DraftStep, Plan
from routing_app.models.plans.movers import mover_of, outcome_of
from routing_app.models.plans.rounds import StopKey

_PINS = {"van": "Pinned {} to the van", "place": "Pinned {} in place", "": "Unpinned {}"}
_CHANGED_MEANWHILE = "This draft was changed or saved meanwhile, so your change was not made."


class DraftChanged(planning.InputError):
    """Someone else got to the draft first."""


class Edited(NamedTuple):
    draft: Plan
    result: planning.Plan
    words: str


class MoveForm(forms.Form):
    """Once it is valid, `comparison` says what the move would do, and `save` makes it.

    The stops go to `van` in the order given, from `place` on or each where it fits best. With no
    van, they are only pinned. The pin "as_is" keeps a stop's pin, or else pins it to its new van.
    """

    stops = forms.JSONField(required=False)
    van = forms.ChoiceField(required=False)
    place = forms.IntegerField(min_value=1, max_value=1_000_000, required=False)
    pin = forms.ChoiceField(choices=[(pin, pin) for pin in (*_PINS, "as_is")], required=False)
    edits = forms.IntegerField()

    def __init__(self, data: Any, *, plan: Plan, stop: StopKey | None = None) -> None:
        """`stop` is the one to move where `data` lists none."""
        super().__init__(data)
        self.plan, self._stop = plan, stop
        vans = [*plan.routes.values_list("van", flat=True), *plan.findings["unused_vans"]]
        cast(forms.ChoiceField, self.fields["van"]).choices = [(van, van) for van in vans]

    def clean_stops(self) -> list[StopKey]:
        listed = self.cleaned_data["stops"] or ([list(self._stop)] if self._stop else None)
        if not isinstance(listed, list) or not all(map(_is_stop, listed)):
            raise forms.ValidationError("Select the stops to move.")
        return list(dict.fromkeys((box, collection) for box, collection in listed))

    def clean(self) -> None:
        if self.errors:
            return
        if self.cleaned_data["edits"] != self.plan.edits:
            raise forms.ValidationError(_CHANGED_MEANWHILE)
        stops, van, place = (self.cleaned_data[name] for name in ("stops", "van", "place"))
        self.result = self.before = outcome_of(self.plan)
        if van:
            try:
                with mover_of(self.plan) as mover:
                    moved = mover.move(self.before, stops, van, place)
            except planning.InputError as error:
                raise forms.ValidationError(f"{error}.") from None
            if moved.routes != self.before.routes:
                self.result = moved
        elif not self.before.collections_made().issuperset(stops):
            raise forms.ValidationError("A box that is in no round cannot be pinned.")
        self.comparison = planning.compare_plans(self.before, self.result)

    def landing(self) -> tuple[int, int, planning.Stop]:
        """For the first of the stops: the number of its round, its number in that, and itself."""
        return next(
            (route_number, number, stop)
            for route_number, route in enumerate(self.result.routes, start=1)
            for number, stop in enumerate(route.stops, start=1)
            if (stop.box, stop.collection) in self.cleaned_data["stops"]
        )

    @transaction.atomic
    def save(self, user: Any) -> Edited:
        """Change this plan if it is a draft, or else a new draft. Raises DraftChanged."""
        plan, pinned = self.plan, self._pinned()
        if self.result is self.before and pinned == plan.pinned():
            return Edited(plan, self.result, "That changes nothing.")
        pins = [[*one, place] for one, place in pinned.items()]
        if plan.is_draft:
            draft = plan
            _change_draft(draft, plan.edits, pins=pins)
        else:
            draft = plan.derive(kind=Plan.Kind.DRAFT, status=Plan.Status.DONE, pins=pins)
            draft.name, draft.created_by = draft.free_name(f"{plan.name[:80]}, changed"), user
            draft.save()
        words = self._words()
        DraftStep.record(draft, words, self.before, plan.pins, self.result)
        return _redrafted(draft, self.result, f"{words}.")

    def _pinned(self) -> dict[StopKey, bool]:
        pin, made = self.cleaned_data["pin"], self.result.collections_made()
        pinned = {key: place for key, place in self.plan.pinned().items() if key in made}
        for key in self.cleaned_data["stops"]:
            if not pin:
                pinned.pop(key, None)
            elif pin != "as_is":
                pinned[key] = pin == "place"
            elif self.result is not self.before:
                pinned.setdefault(key, False)
        return pinned

    def _words(self) -> str:
        count, (_, number, stop) = len(self.cleaned_data["stops"]), self.landing()
        which = f"{count:,} stops" if count > 1 else stop.address or stop.name or stop.box
        if self.result is self.before:
            return _PINS.get(self.cleaned_data["pin"], "Changed the pins of {}").format(which)
        where = f", as stop {number}" if count == 1 else ""
        return f"Moved {which} to {self.cleaned_data['van']}{where}"


class UndoForm(forms.Form):
    """Takes back a draft's last change, or with `redo` makes it again."""

    redo = forms.BooleanField(required=False)
    edits = forms.IntegerField()

    @transaction.atomic
    def save(self, draft: Plan) -> Edited:
        """Raises DraftChanged."""
        redo, now = self.cleaned_data["redo"], outcome_of(draft)
        if self.cleaned_data["edits"] != draft.edits:
            raise DraftChanged(_CHANGED_MEANWHILE)
        step = DraftStep.next_of(draft, undone=redo).first()
        if step is None:
            return Edited(draft, now, f"There is nothing to {'redo' if redo else 'undo'}.")
        result, pins = step.swap(now, draft.pins)
        _change_draft(draft, draft.edits, pins=pins)
        return _redrafted(draft, result, f"{'Redone' if redo else 'Undone'}: {step.words}.")


class KeepForm(forms.Form):
    """Turns a draft into a plan, which never changes again."""

    name = forms.CharField(max_length=100)
    edits = forms.IntegerField()

    @transaction.atomic
    def save(self, draft: Plan) -> None:
        """Raises DraftChanged."""
        name, edits = draft.free_name(self.cleaned_data["name"]), self.cleaned_data["edits"]
        _change_draft(draft, edits, kind=Plan.Kind.EDITED, name=name)
        DraftStep.objects.filter(draft=draft).delete()


def _redrafted(draft: Plan, result: planning.Plan, words: str) -> Edited:
    """The draft is read again before the commit, so that nobody else's change can be in it."""
    draft.redraft(result)
    return Edited(draft.area.plans.get(pk=draft.pk), result, words)


def _is_stop(value: Any) -> bool:
    return isinstance(value, list) and [type(part) for part in value] == [str, int]


def _change_draft(draft: Plan, edits_seen: int, **values: Any) -> None:
    as_seen = Plan.objects.filter(pk=draft.pk, kind=Plan.Kind.DRAFT, edits=edits_seen)
    if not as_seen.update(edits=draft.edits + 1, **values):
        raise DraftChanged(_CHANGED_MEANWHILE)
