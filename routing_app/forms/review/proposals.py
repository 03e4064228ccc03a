"""Asking for a proposal of posted times, or of boxes."""

import json
import re
from dataclasses import asdict, fields, replace
from datetime import timedelta
from functools import partial
from typing import Any, cast

from django import forms
from django.db import transaction

from routing_app import exchange
from routing_app.day.report import FEWEST_FILLS, report
from routing_app.forms.fields import TypedField, read_posted_times, time_field
from routing_app.forms.plans.queueing import DayForm, has_posted_times
from routing_app.forms.review.coverage import share_field
from routing_app.models import Coverage, Proposal
from routing_app.planning import DAYS, Box, InputError
from routing_app.planning.inputs.options import OPTIONS
from routing_app.review.boxes.policy import BoxPolicy
from routing_app.review.choices import PAYBACK_DAYS
from routing_app.review.coverage.rule import WEEKDAYS
from routing_app.review.times.policy import Policy
from routing_app.tasks.review import make_proposal
from routing_app.wording import exact_duration

AIMS = ("cost", "vehicles")  # Even rounds save nothing that a proposal could measure.
MAX_PENDING = 5  # In one area.
FILL_DAYS = 90  # More judges more boxes, and by how they were used longer ago.

_minutes_field = partial(TypedField, lambda text: exchange.parse_duration(text, 60), exact_duration)


class _IdsField(forms.Field):
    """Text with an id on each line, or the API's list."""

    widget = forms.Textarea({"rows": 2})

    def to_python(self, value: Any) -> list[str]:
        lines = value if isinstance(value, list) else (value or "").splitlines()
        return [ref for line in lines if (ref := exchange.tidy(line))]


class ProposalForm(DayForm):
    """Every field may be left out."""

    groups = ("day", "search")
    unfolded = ("objective", "effort")

    kind: Proposal.Kind
    ids_field: str

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.coverage = Coverage.of(self.area)
        day = cast(forms.ChoiceField, self.fields["day"])
        day.choices = [(key, DAYS[key]) for key in WEEKDAYS]
        day.help_text = "The saving is measured on this day."
        aim = cast(forms.ChoiceField, self.fields["objective"])
        aim.choices = [(key, OPTIONS["objective"].words(key)) for key in AIMS]
        self.fields["effort"].help_text = "A proposal takes about four times this."

    def problems(self) -> list[list[Box]]:
        """Coverage binds all depots, so a proposal makes one problem of them."""
        return [self.area.box_inputs()]

    @property
    def is_held_to_rule(self) -> bool:
        return True

    @property
    def lifts_late_rule(self) -> bool:
        return False

    def policy(self) -> Policy | BoxPolicy:
        """Raises InputError."""
        raise NotImplementedError

    def usual_day(self) -> str:
        return WEEKDAYS[0]

    def clean_day(self) -> str:
        return self.cleaned_data["day"] or self.usual_day()

    def active_ids(self) -> list[str]:
        active = dict(self.area.boxes.values_list("ref", "active"))
        refs = [
            ref
            for line in self.cleaned_data[self.ids_field]
            for ref in ([line] if line in active else re.split(r"\s*[,;]\s*", line))
            if ref
        ]
        if unknown := [ref for ref in refs if ref not in active]:
            raise forms.ValidationError(f"This area has no box with the id {unknown[0][:100]}.")
        return [ref for ref in dict.fromkeys(refs) if active[ref]]

    def clean(self) -> None:
        super().clean()
        if self.area.proposals.filter(status__in=Proposal.PENDING).count() >= MAX_PENDING:
            raise forms.ValidationError(
                f"This area has {MAX_PENDING} proposals waiting or running, which is the limit. "
                "Wait for one to finish, or cancel one.",
                code="too_many_plans",
            )
        if self.errors:
            return
        if obstacle := self.obstacle():
            raise forms.ValidationError(obstacle, code="incomplete_area")
        try:
            self._policy = json.loads(json.dumps(asdict(self.policy())))  # As it will be read back.
        except InputError as error:
            raise forms.ValidationError(f"{error}.") from None

    def obstacle(self) -> str:
        """Why the area is not ready for this proposal."""
        if not self.is_held_to_rule or self.area.road_map is None:
            return ""
        try:
            return self.coverage.survey(self.area.road_map).homes.too_few
        except InputError as error:
            return str(error)

    @transaction.atomic
    def save(self) -> Proposal:
        """Freeze the area and queue the proposal."""
        proposal = Proposal(area=self.area, kind=self.kind, lifts_late_rule=self.lifts_late_rule)
        proposal.policy, proposal.created_by = self._policy, self.user
        if self.is_held_to_rule:
            proposal.rule = asdict(self.coverage.as_rule())
            proposal.list_digest = self.coverage.list_digest
        self.freeze(proposal)
        number = self.area.proposals.count() + 1
        proposal.name = self.cleaned_data["name"] or f"{self.kind.label}, proposal {number}"
        proposal.save()
        make_proposal.enqueue(proposal.pk)
        return proposal


class TimesForm(ProposalForm):
    kind, ids_field = Proposal.Kind.TIMES, "leave_boxes"

    earliest_seconds = time_field("Earliest new time", blank=9 * 3600)
    latest_seconds = time_field("Latest new time", blank=17 * 3600)
    leave_from_seconds = time_field(
        "Leave alone from", help_text="Boxes whose last collection is at this time or later."
    )
    furthest_seconds = _minutes_field(
        label="Furthest move", example="No limit", help_text="From today's time, such as 2 h."
    )
    step_seconds = _minutes_field(
        label="Step", blank=Policy.step_seconds, help_text="New times are multiples of this."
    )
    label_cost = TypedField(
        label="Cost of a new label",
        blank=Policy.label_cost,
        help_text=f"A change must earn this back within {PAYBACK_DAYS} weekdays.",
    )
    leave_boxes = _IdsField(
        label="Also leave these boxes alone",
        required=False,
        help_text="Their ids, one a line or with commas between them.",
    )
    hold_late_rule = forms.NullBooleanField(
        label="The rule for late boxes",
        initial=True,
        widget=forms.RadioSelect(
            choices=[(True, "Hold to it"), (False, "Lift it for this proposal")]
        ),
    )

    clean_leave_boxes = ProposalForm.active_ids

    @property
    def is_held_to_rule(self) -> bool:
        return self.cleaned_data["hold_late_rule"]

    @property
    def lifts_late_rule(self) -> bool:
        return not self.is_held_to_rule and self.coverage.as_rule().late is not None

    def clean_hold_late_rule(self) -> bool:
        """A saved rule holds unless it is lifted."""
        asked, has_rule = self.cleaned_data["hold_late_rule"], bool(self.coverage.as_rule().late)
        if asked and not has_rule:
            raise forms.ValidationError("The area's rule of coverage says nothing of late boxes.")
        return has_rule if asked is None else asked

    def obstacle(self) -> str:
        if not has_posted_times(self.area):
            return "No box of this area has a posted time, so none can change."
        return super().obstacle()

    def policy(self) -> Policy:
        return Policy(**self.given(*(one.name for one in fields(Policy))))


class BoxesForm(ProposalForm):
    kind, ids_field = Proposal.Kind.BOXES, "protected_boxes"

    yearly_box_cost = TypedField(
        label="Cost of a box a year",
        blank=BoxPolicy.yearly_box_cost,
        help_text="Its upkeep, without the rounds.",
    )
    new_box_cost = TypedField(
        label="Cost of putting up a box",
        blank=BoxPolicy.new_box_cost,
        help_text=f"It is spread over {PAYBACK_DAYS} weekdays.",
    )
    protected_boxes = _IdsField(
        label="Protected boxes",
        required=False,
        help_text="They stay. Give their ids, one a line or with commas between them.",
    )
    well_used_fill = share_field(
        label="Well used from",
        blank=BoxPolicy.well_used_fill,
        help_text=f"A box stays if it was this full on average in the last {FILL_DAYS} days.",
    )
    new_posted_times = TypedField(
        read_posted_times,
        str,
        label="Posted times of new boxes",
        example="The commonest",
        help_text="Under a rule for late boxes, new ones are late.",
    )

    clean_protected_boxes = ProposalForm.active_ids

    def policy(self) -> BoxPolicy:
        names = (one.name for one in fields(BoxPolicy) if one.name in self.fields)
        policy, today = BoxPolicy(**self.given(*names)), self.area.today()
        policy.new_box(self.area.box_inputs(), self.coverage.as_rule(), self.cleaned_data["day"])
        lines = report(self.area.live_area, today - timedelta(FILL_DAYS), today, "box")
        fills = {
            line.name: 1 if line.overflows else line.mean_fill or 0
            for line in lines
            if line.fills >= FEWEST_FILLS
        }
        return replace(policy, fills=dict(sorted(fills.items())))
