"""The three ways to a new plan: from the area, from today's rounds, and from a finished plan."""

from typing import Any, cast

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from routing_app import exchange, planning
from routing_app.forms.base import check_size
from routing_app.forms.fields import TextField, whole_number
from routing_app.forms.plans.options import choices_like
from routing_app.forms.plans.queueing import DayForm, QueueingForm, has_posted_times
from routing_app.models import Plan
from routing_app.models.plans.rounds import StartRound
from routing_app.planning import methods
from routing_app.planning.inputs import MAX_ID_LENGTH

_NOTES_SHOWN = 5
_PLANS_OFFERED = 30


class PlanForm(DayForm):
    """`PlanForm(data, area=area, user=user).save()` freezes the area and queues the plan.

    Every field may be left out.
    """

    groups = ("day", "search", "plan")
    unfolded = ("day", "objective", "on_time_percent", "effort", "time_limit", "method")

    keep = forms.ModelChoiceField(
        Plan.objects.none(),
        label="Keep my rounds",
        required=False,
        error_messages={"invalid_choice": "This is not a finished plan of this area."},
        help_text="Boxes then change van or order only where that clearly pays.",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._vans = list(self.area.vans.values_list("name", flat=True))
        left_out = cast(forms.ChoiceField, self.fields["vans_left_out"])
        left_out.choices = [(name, name) for name in self._vans]
        left_out.error_messages["invalid_choice"] = "This area has no van called %(value)s."
        keep = cast(forms.ModelChoiceField, self.fields["keep"])
        keep.queryset = self._finished = self.area.plans.filter(status=Plan.Status.DONE)
        keep.widget.choices = self._plans_to_keep()

    def _plans_to_keep(self) -> list[tuple[int | str, str]]:
        """The latest plans and imported rounds, and the chosen one however old it is."""
        chosen = whole_number(str(self["keep"].value()))
        plans = [
            *self._finished.exclude(kind=Plan.Kind.DRAFT)[:_PLANS_OFFERED],
            *self._finished.filter(kind=Plan.Kind.GIVEN)[:1],
            *self._finished.filter(pk=chosen or 0),
        ]
        return [("", "No: start afresh"), *{plan.pk: plan.name for plan in plans}.items()]

    def has_rounds_to_keep(self) -> bool:
        return bool(self["keep"].value()) or self._finished.exists()

    def has_chosen_method(self) -> bool:
        return self["method"].value() not in (None, "", self.fields["method"].initial)

    def offers_methods(self) -> bool:
        """Only where the area's day is one tour, which is what they solve."""
        if has_posted_times(self.area):
            return False
        day = self.area.box_inputs(), self.area.van_inputs(), planning.Options(objective="cost")
        return not methods.one_tour_obstacle(*day)

    def usual_day(self) -> str:
        kept = self.cleaned_data.get("keep")
        return (kept and kept.day) or super().usual_day()

    def chosen(self) -> dict[str, Any]:
        kept = self.cleaned_data["keep"]
        return ({"time_limit": kept.time_limit} if kept else {}) | super().chosen()

    def clean_vans_left_out(self) -> list[str]:
        names = [name for name in self._vans if name in self.cleaned_data["vans_left_out"]]
        if names and names == self._vans:
            raise forms.ValidationError("A plan needs at least one van.")
        return names

    def clean(self) -> None:
        super().clean()
        if self.errors:
            return
        options = planning.Options(**self.given("objective", "day", "vans_left_out", "method"))
        if options.method in methods.ANY_DAY:
            return
        try:
            if self.cleaned_data["keep"]:
                methods.check_keeping(options.method)
            methods.check_method(self.area.box_inputs(options.day), self.area.van_inputs(), options)
        except planning.InputError as error:
            self.add_error("method", f"{error}.")

    @transaction.atomic
    def save(self) -> Plan:
        kept = self.cleaned_data["keep"]
        plan = self.frozen_plan(kept_from=kept)
        plan.start_rounds = kept.rounds(plan.keys()) if kept else []
        if kept and kept.day in (plan.day, ""):  # Another day's pins were set for other times.
            now = kept.keys().carried_to(plan.keys())
            plan.pins = [[now.boxes[box], *rest] for box, *rest in kept.pins]
        number = self.area.plans.count() + 1
        name = f"{planning.DAYS[plan.day]}, plan {number}" if plan.day else f"Plan {number}"
        return self.queue(plan, name)


class GivenForm(DayForm):
    """Scores the `rounds` that are driven today."""

    groups = ("day",)
    rounds: planning.NamedRounds

    @transaction.atomic
    def save(self) -> Plan:
        start = [StartRound(van, self.rounds[van], name) for van, name in self.rounds.names.items()]
        plan = self.frozen_plan(kind=Plan.Kind.GIVEN, start_rounds=start)
        return self.queue(plan, "Today's rounds")


class ListedRoundsForm(GivenForm):
    """For a program, whose data has `rounds`: each with a name, boxes and perhaps a van's id."""

    def clean(self) -> None:
        super().clean()
        text, vans = (
            TextField(max_length=MAX_ID_LENGTH),
            dict(self.area.vans.values_list("pk", "name")),
        )
        listed = []
        for one in self.data["rounds"]:
            name, van = text.clean(one["name"]), one.get("van")
            if van is not None and van not in vans:
                raise forms.ValidationError(f"This area has no van with the id {van}.")
            listed.append((vans.get(van, name), list(map(text.clean, one["boxes"])), name))
        self.rounds = planning.NamedRounds.of(listed)
        if len(set(self.rounds.names.values())) < len(listed):
            raise forms.ValidationError("Two rounds have one name, or one van.")


class RoundsForm(GivenForm):
    """From a file. `notes` says what deserves a look in it."""

    file = forms.FileField(label="List of rounds", help_text="CSV or a workbook.")

    field_order = ["file", "name"]

    def clean_file(self) -> UploadedFile:
        upload = self.cleaned_data["file"]
        check_size(upload, exchange.MAX_FILE_BYTES)
        vans = set(self.area.vans.values_list("name", flat=True))
        try:
            preview = exchange.preview_rounds(upload.read(), upload.name, vans=vans)
            self.rounds = exchange.rounds_of(preview.accept())
        except planning.InputError as error:
            raise forms.ValidationError(list(str(error).splitlines())) from None
        self.notes = [preview.describe(remark) for remark in preview.warnings[:_NOTES_SHOWN]]
        return upload


class ReplanForm(QueueingForm):
    """Searches on from a finished plan, with its boxes, vans and pins."""

    groups = ("search",)

    def __init__(self, data: Any = None, *, plan: Plan, **kwargs: Any) -> None:
        super().__init__(data, area=plan.area, initial=choices_like(plan), **kwargs)
        self.plan = plan

    def save(self) -> Plan:
        # A draft may change or go, so the result is measured against the plan behind it.
        origin = (self.plan.is_draft and self.plan.parent) or self.plan
        plan = self.plan.derive(
            kind=Plan.Kind.REPLANNED,
            parent=origin,
            start_rounds=self.plan.rounds(self.plan.keys()),
            **self.chosen(),
        )
        return self.queue(plan, f"{origin.name}, re-planned")
