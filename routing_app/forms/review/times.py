"""Asking for new posted times."""

import re
from dataclasses import asdict, fields
from functools import partial
from typing import Any, cast

from django import forms

from routing_app import exchange
from routing_app.forms.fields import TypedField, show_seconds, time_field
from routing_app.forms.plans.queueing import has_posted_times
from routing_app.forms.review.queueing import ProposalForm
from routing_app.models import Proposal
from routing_app.planning import DAYS, InputError
from routing_app.review.times.policy import PAYBACK_DAYS, WEEKDAYS, Policy

_minutes_field = partial(TypedField, lambda text: exchange.parse_duration(text, 60), show_seconds)


class _IdsField(forms.Field):
    """Text with an id on each line, or the API's list."""

    widget = forms.Textarea({"rows": 2})

    def to_python(self, value: Any) -> list[str]:
        lines = value if isinstance(value, list) else (value or "").splitlines()
        return [ref for line in lines if (ref := exchange.tidy(line))]


class RetimingForm(ProposalForm):
    """Every field may be left out."""

    kind = Proposal.Kind.TIMES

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
        if not has_posted_times(self.area):
            raise forms.ValidationError(
                "No box of this area has a posted time, so none can change.", code="incomplete_area"
            )
        if not self.errors:
            try:
                self.policy()
            except InputError as error:
                raise forms.ValidationError(f"{error}.") from None

    def policy(self) -> dict[str, Any]:
        names = (one.name for one in fields(Policy) if one.name in self.fields)
        policy = Policy(**self.given(*names))
        return asdict(policy) | {"leave_boxes": list(policy.leave_boxes)}
