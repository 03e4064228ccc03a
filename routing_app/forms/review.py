"""Asking for new posted times."""

import re
from dataclasses import asdict, fields
from functools import partial
from typing import Any, cast

from django import forms
from django.db import transaction

from routing_app import exchange
from routing_app.forms.fields import TypedField, show_seconds, time_field
from routing_app.forms.plans.queueing import DayForm, SearchForm, has_posted_times
from routing_app.models import Proposal
from routing_app.planning import DAYS, InputError
from routing_app.review.policy import PAYBACK_DAYS, WEEKDAYS, Policy
from routing_app.tasks.review import make_proposal

MAX_PENDING = 5  # In one area.

_minutes_field = partial(TypedField, lambda text: exchange.parse_duration(text, 60), show_seconds)


class _IdsField(forms.Field):
    """Text with an id on each line, or the API's list."""

    widget = forms.Textarea({"rows": 2})

    def to_python(self, value: Any) -> list[str]:
        lines = value if isinstance(value, list) else (value or "").splitlines()
        return [ref for line in lines if (ref := exchange.tidy(line))]


class ProposalForm(SearchForm, DayForm):
    """Every field may be left out."""

    objective = forms.ChoiceField(
        label="Aim",
        choices={"cost": "Lowest cost", "vehicles": "Fewest vans, and then the lowest cost"},
        initial="cost",
        required=False,
        widget=forms.RadioSelect,
    )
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

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        day = cast(forms.ChoiceField, self.fields["day"])
        day.choices = [(key, DAYS[key]) for key in WEEKDAYS]
        day.help_text = "The saving is measured on this day. New times hold from Monday to Friday."
        self.fields["effort"].help_text = "For each plan. A proposal takes about four times this."

    def clean_objective(self) -> str:
        return self.cleaned_data["objective"] or "cost"

    def clean_day(self) -> str:
        return self.cleaned_data["day"] or WEEKDAYS[0]

    def clean_leave_boxes(self) -> list[str]:
        active = dict(self.area.boxes.values_list("ref", "active"))
        refs = [
            ref
            for line in self.cleaned_data["leave_boxes"]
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
        if not has_posted_times(self.area):
            raise forms.ValidationError(
                "No box of this area has a posted time, so none can change.", code="incomplete_area"
            )
        if not self.errors:
            try:
                self._policy()
            except InputError as error:
                raise forms.ValidationError(f"{error}.") from None

    def _policy(self) -> dict[str, Any]:
        names = (one.name for one in fields(Policy))
        policy = Policy(**self.given(*names))
        return asdict(policy) | {"leave_boxes": list(policy.leave_boxes)}

    @transaction.atomic
    def save(self) -> Proposal:
        """Freeze the area and queue the proposal. If the very same is pending, return that."""
        proposal = Proposal(area=self.area, **self.search_options())
        proposal.policy, proposal.created_by = self._policy(), self.user
        self.freeze(proposal)
        pending = self.area.proposals.filter(status__in=Proposal.PENDING)
        for earlier in pending.filter(revision=proposal.revision, created_by=self.user):
            if _question(earlier) == _question(proposal):
                return earlier
        number = self.area.proposals.count() + 1
        proposal.name = self.cleaned_data["name"] or f"Posted times, proposal {number}"
        proposal.save()
        make_proposal.enqueue(proposal.pk)
        return proposal


def _question(proposal: Proposal) -> list[Any]:
    names = "day objective lateness_minutes start_time time_limit traffic margin_minutes"
    return [proposal.policy, *(getattr(proposal, name) for name in names.split())]
