"""Queueing a plan, from a page, the API or a command."""

from typing import Any

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.db import transaction

from routing_app import exchange, planning, tasks
from routing_app.forms.base import check_size
from routing_app.models import Area, Plan
from routing_app.models.plans import plan as limits

_EFFORTS = {
    name: f"{name.capitalize()}: {seconds:.0f} seconds"
    for name, seconds in planning.EFFORTS.items()
}
_OBJECTIVES = {
    "even": "Even rounds: the longest is as short as it can be",
    "cost": "Lowest cost, even if one van does everything",
    "vehicles": "Fewest vans, and then the lowest cost",
}
_NOTES_SHOWN = 5


def missing_for_plan(area: Area) -> list[tuple[str, str]]:
    """What the area lacks for a plan, each with the name of the page that supplies it."""
    needs = [
        (area.road_map is not None, "A road map", "area"),
        (area.boxes.filter(active=True).exists(), "At least one active box", "boxes"),
        (area.vans.exists(), "A depot with at least one van", "fleet"),
    ]
    return [(need, page) for met, need, page in needs if not met]


class _QueueingForm(forms.Form):
    """Without a `user`, as from a command, any number of plans may wait."""

    name = forms.CharField(
        max_length=100, required=False, widget=forms.TextInput({"placeholder": "Optional"})
    )

    def __init__(self, data: Any = None, *, area: Area, user: Any = None, **kwargs: Any) -> None:
        super().__init__(data, **kwargs)
        self.area, self.user = area, user

    def clean(self) -> None:
        if self.user is None:
            return
        count = Plan.objects.filter(created_by=self.user, status__in=Plan.PENDING).count()
        if count >= limits.MAX_PENDING_PER_USER:
            raise forms.ValidationError(
                f"You have {count} plans waiting or running, which is the limit. "
                "Wait for one to finish, or cancel one.",
                code="too_many_plans",
            )

    def given(self, *names: str) -> dict[str, Any]:
        """Those of these fields that were filled in."""
        values = {name: self.cleaned_data[name] for name in names}
        return {name: value for name, value in values.items() if value not in (None, "")}

    @transaction.atomic
    def queue(self, plan: Plan, usual_name: str) -> Plan:
        plan.created_by = self.user
        plan.name = self.cleaned_data["name"] or usual_name[:100]
        plan.save()
        tasks.make_plan.enqueue(plan.pk)
        return plan


class _SearchForm(_QueueingForm):
    """What to search for, and for how long."""

    objective = forms.ChoiceField(
        label="Aim", choices=_OBJECTIVES, initial="even", required=False, widget=forms.RadioSelect
    )
    effort = forms.ChoiceField(
        choices=_EFFORTS,
        initial="normal",
        required=False,
        widget=forms.RadioSelect,
        help_text="More boxes need longer. You can stop early and keep the best so far.",
    )
    time_limit = forms.IntegerField(
        label="Seconds to search",
        min_value=1,
        max_value=limits.MAX_TIME_LIMIT,
        required=False,
        help_text=f"Overrules the effort. At most {limits.MAX_TIME_LIMIT:,}.",
    )

    def search_options(self) -> dict[str, Any]:
        seconds = round(planning.EFFORTS[self.cleaned_data["effort"] or "normal"])
        return {"time_limit": seconds} | self.given("objective", "time_limit")


class _DayForm(_QueueingForm):
    """For a plan of the area as it is now."""

    day = forms.ChoiceField(
        label="Weekday",
        choices={"": "Any day: ignore posted times"} | planning.DAYS,
        required=False,
        help_text="With a weekday, no box is emptied before its posted time or on a closed day.",
    )
    lateness_minutes = forms.IntegerField(
        label="Minutes late allowed",
        min_value=0,
        max_value=1440,
        initial=60,
        required=False,
        help_text="How long after its posted time a box is still on time.",
    )
    start_time = forms.TimeField(
        label="Earliest start",
        required=False,
        widget=forms.TimeInput({"type": "time"}, format="%H:%M"),
        help_text="For vans with no shift: 09:00, or an hour before an earlier posted time.",
    )

    def clean(self) -> None:
        if missing := missing_for_plan(self.area):
            needs = "; ".join(need.lower() for need, _ in missing)
            raise forms.ValidationError(f"A plan needs {needs}.", code="incomplete_area")
        if (count := self.area.boxes.filter(active=True).count()) > limits.MAX_BOXES:
            raise forms.ValidationError(
                f"This area has {count:,} active boxes, and a plan takes at most "
                f"{limits.MAX_BOXES:,}. Deactivate some, or split the area by depot.",
                code="too_many_boxes",
            )
        super().clean()

    def frozen_plan(self, **values: Any) -> Plan:
        plan = Plan(area=self.area, **self.given("day", "lateness_minutes", "start_time"), **values)
        plan.freeze_inputs()
        return plan


class PlanForm(_SearchForm, _DayForm):
    """`PlanForm(data, area=area, user=user).save()` freezes the area and queues the plan.

    Every field may be left out.
    """

    field_order = ["name", "day", "lateness_minutes", "start_time", "objective", "effort"]

    def save(self) -> Plan:
        plan = self.frozen_plan(**self.search_options())
        number = self.area.plans.count() + 1
        name = f"{planning.DAYS[plan.day]}, plan {number}" if plan.day else f"Plan {number}"
        return self.queue(plan, name)


class RoundsForm(_DayForm):
    """Scores the rounds that are driven today. `notes` says what deserves a look in the file."""

    file = forms.FileField(label="List of rounds", help_text="CSV or a workbook.")

    field_order = ["file", "name", "day"]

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

    def save(self) -> Plan:
        plan = self.frozen_plan(kind=Plan.Kind.GIVEN, start_rounds=list(self.rounds.items()))
        return self.queue(plan, "Today's rounds")


class ReplanForm(_SearchForm):
    """Searches on from a finished plan, with its boxes, vans and pins."""

    def __init__(self, data: Any = None, *, plan: Plan, **kwargs: Any) -> None:
        super().__init__(data, area=plan.area, initial={"objective": plan.objective}, **kwargs)
        self.plan = plan

    def save(self) -> Plan:
        rounds: dict[str, list[tuple[str, int]]] = {}
        for box, collection, _, van in self.plan.assignments():
            rounds.setdefault(van, []).append((box, collection))
        # A draft may change or go, so the result is measured against the plan behind it.
        origin = (self.plan.is_draft and self.plan.parent) or self.plan
        plan = self.plan.derive(
            kind=Plan.Kind.REPLANNED,
            parent=origin,
            start_rounds=list(rounds.items()),
            **self.search_options(),
        )
        return self.queue(plan, f"{origin.name}, re-planned")
