"""What the forms that queue a plan or a proposal share: the day, the search and the limits."""

import hashlib
from typing import Any
from uuid import uuid4

from django import forms
from django.db import transaction

from routing_app import planning, tasks
from routing_app.models import Area, Plan
from routing_app.models.plans import plan as limits
from routing_app.models.plans.frozen import FrozenJob

_EFFORTS = {
    name: f"{name.capitalize()}: {seconds:.0f} seconds"
    for name, seconds in planning.EFFORTS.items()
}
_OBJECTIVES = {
    "even": "Even rounds: the longest is as short as it can be",
    "cost": "Lowest cost, even if one van does everything",
    "vehicles": "Fewest vans, and then the lowest cost",
}
_TIMES_IGNORED = (
    "No weekday was chosen, so posted times are ignored and boxes may be emptied too early."
)


def missing_for_plan(area: Area) -> list[tuple[str, str]]:
    """What the area lacks for a plan, each with the name of the page that supplies it."""
    needs = [
        (area.road_map is not None, "A road map", "area"),
        (area.boxes.filter(active=True).exists(), "At least one active box", "boxes"),
        (area.vans.exists(), "A depot with at least one van", "fleet"),
    ]
    return [(need, page) for met, need, page in needs if not met]


def has_posted_times(area: Area) -> bool:
    return area.boxes.filter(active=True).exclude(posted_times="").exists()


def suggested_choices(area: Area, like: Plan | None = None) -> dict[str, Any]:
    """What a page's form starts with: an earlier plan's choices, and a weekday if one matters."""
    choices: dict[str, Any] = {}
    if like:
        names = ["day", "objective", "lateness_minutes", "start_time", "vans_left_out"]
        if like.traffic:  # A plan of release 0.1 had no such choice.
            names += ["traffic", "margin_minutes"]
        choices = {name: getattr(like, name) for name in names}
    if not choices.get("day") and has_posted_times(area):
        today = area.today().weekday()
        choices["day"] = list(planning.DAYS)[today if today < 5 else 0]
    return choices


class _QueueingForm(forms.Form):
    """Without a `user`, as from a command, any number of plans may wait."""

    name = forms.CharField(
        max_length=100, required=False, widget=forms.TextInput({"placeholder": "Optional"})
    )
    # New each time that a page shows the form, so the two halves of a double click share it.
    key = forms.UUIDField(initial=uuid4, required=False, widget=forms.HiddenInput)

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
        """Returns the earlier plan instead, if this very form has queued one already."""
        self.area.lock()
        if self.cleaned_data["key"]:
            asked = self.cleaned_data, plan.revision, plan.date, plan.start_rounds, plan.pins
            plan.request_key = hashlib.sha256(repr(asked).encode()).hexdigest()
            wanted = self.area.plans.filter(status__in=[*Plan.PENDING, Plan.Status.DONE])
            if earlier := wanted.filter(request_key=plan.request_key).first():
                return earlier
        plan.created_by = self.user
        plan.name = self.cleaned_data["name"] or usual_name[:100]
        plan.save()
        tasks.make_plan.enqueue(plan.pk)
        return plan


class SearchForm(_QueueingForm):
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


class DayForm(_QueueingForm):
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
    traffic = forms.ChoiceField(choices=Plan.Traffic, initial=Plan.Traffic.AREA, required=False)
    margin_minutes = forms.IntegerField(
        label="Margin in minutes",
        min_value=0,
        max_value=1440,
        required=False,
        widget=forms.NumberInput({"placeholder": "Automatic"}),
        help_text="Kept in hand at each deadline. 0 keeps none.",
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

    def freeze(self, job: FrozenJob) -> None:
        """Call it in the transaction that saves the job."""
        self.area.lock()
        for name, value in self.given("day", "lateness_minutes", "start_time").items():
            setattr(job, name, value)
        job.traffic = self.cleaned_data["traffic"] or Plan.Traffic.AREA
        job.margin_minutes = self.cleaned_data["margin_minutes"]
        job.freeze_inputs()

    def frozen_plan(self, **values: Any) -> Plan:
        plan = Plan(area=self.area, **values)
        self.freeze(plan)
        if not plan.day and has_posted_times(self.area):
            plan.findings = {"warnings": [_TIMES_IGNORED]}  # Until the result brings its own.
        return plan
