"""What the forms that queue a plan or a proposal share: the day, the search and the limits."""

from typing import Any

from django import forms
from django.db import transaction

from routing_app import planning, tasks
from routing_app.forms.plans.options import choices_like, option_field
from routing_app.models import Area, Plan
from routing_app.models.plans import plan as limits
from routing_app.models.plans.frozen import FrozenJob
from routing_app.planning.inputs.linking import linked
from routing_app.planning.inputs.options import NO_WEEKDAY, OPTIONS, USUAL_DAY
from routing_app.planning.plan import DAY_ASSUMED
from routing_app.planning.problem.size import check_drives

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
    choices = choices_like(like) if like else {}
    if not choices.get("day") and has_posted_times(area):
        today = area.today().weekday()
        choices["day"] = list(planning.DAYS)[today if today < 5 else 0]
    return choices


class QueueingForm(forms.Form):
    """Without a `user`, as from a command, any number of plans may wait."""

    groups: tuple[str, ...]  # The form has a field for each option of these groups.
    unfolded: tuple[str, ...] = ()  # Its page shows these options, and folds the others away.

    name = forms.CharField(
        max_length=100, required=False, widget=forms.TextInput({"placeholder": "Optional"})
    )

    def __init__(self, data: Any = None, *, area: Area, user: Any = None, **kwargs: Any) -> None:
        super().__init__(data, **kwargs)
        self.area, self.user = area, user
        self._options = [key for key, option in OPTIONS.items() if option.group in self.groups]
        self.fields |= {key: option_field(OPTIONS[key]) for key in self._options}

    def folded_fields(self) -> list[forms.BoundField]:
        return [self[key] for key in self._options if key not in self.unfolded]

    def has_unusual_choices(self) -> bool:
        """Whether any of the fields that the page folds away is not at its default."""
        return any(
            one.value() not in (None, "", [], one.field.initial, str(one.field.initial))
            for one in self.folded_fields()
        )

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

    def chosen(self) -> dict[str, Any]:
        """The options that were filled in, as they are stored."""
        chosen = self.given(*self._options)
        if effort := chosen.pop("effort", None):
            chosen.setdefault("time_limit", round(planning.EFFORTS[effort]))
        return chosen

    @transaction.atomic
    def queue(self, plan: Plan, usual_name: str) -> Plan:
        plan.created_by = self.user
        plan.name = plan.free_name(self.cleaned_data["name"] or usual_name)
        plan.save()
        tasks.make_plan.enqueue(plan.pk)
        return plan


class DayForm(QueueingForm):
    """For a plan of the area as it is now."""

    _assumes_day = False

    def usual_day(self) -> str:
        """For a request that says nothing of the day. A blank one asks for no weekday."""
        return USUAL_DAY if has_posted_times(self.area) else ""

    def clean(self) -> None:
        if self.data.get("day") is None:
            self.cleaned_data["day"] = self.usual_day()
            self._assumes_day = bool(self.cleaned_data["day"])
        if missing := missing_for_plan(self.area):
            needs = "; ".join(need.lower() for need, _ in missing)
            raise forms.ValidationError(f"A plan needs {needs}.", code="incomplete_area")
        if (count := self.area.boxes.filter(active=True).count()) > limits.MAX_BOXES:
            raise forms.ValidationError(
                f"This area has {count:,} active boxes, and a plan takes at most "
                f"{limits.MAX_BOXES:,}. Deactivate some, or split the area.",
                code="too_many_boxes",
            )
        super().clean()
        day = self.cleaned_data.get("day") or None
        try:
            for boxes in self.problems():
                visited = (box for box in boxes if not box.on_delivery)
                check_drives(sum(len(box.collections(day)) for box in visited))
        except planning.InputError as error:
            raise forms.ValidationError(f"{error}.", code="too_many_boxes") from None

    def problems(self) -> list[list[planning.Box]]:
        """The boxes that would share a table of drives."""
        groups = linked(self.area.box_inputs(), self.area.van_inputs())
        return [group.boxes for group in groups if group.vans]

    def freeze(self, job: FrozenJob) -> None:
        """Call it in the transaction that saves the job."""
        self.area.lock()
        for key, value in self.chosen().items():
            setattr(job, key, value)
        job.freeze_inputs()

    def frozen_plan(self, **values: Any) -> Plan:
        plan = Plan(area=self.area, **values)
        self.freeze(plan)
        if not plan.day and has_posted_times(self.area):
            plan.findings = {"warnings": [_TIMES_IGNORED]}  # Until the result brings its own.
        if self._assumes_day:
            message = (
                f"No day was given, so this plan is for {planning.DAYS[plan.day]}. "
                f"To ignore posted times, ask for the day '{NO_WEEKDAY}'"
            )
            details = {"kind": DAY_ASSUMED, "message": message}
            plan.findings = {"warnings": [message], "warning_details": [details]}
        return plan
