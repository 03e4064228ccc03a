"""Choosing a period, and recording at the desk."""

from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any
from uuid import uuid4

from django import forms
from django.utils import timezone

from routing_app.day.calendar import Calendar
from routing_app.day.recording import LONGEST_NOTE, Entry
from routing_app.day.report import GROUPINGS
from routing_app.forms.fields import date_field
from routing_app.models import Record

_USUAL_PERIOD = timedelta(days=30)


class PeriodForm(forms.Form):
    """By default, the last month."""

    first = date_field("From")
    last = date_field("To")
    by = forms.ChoiceField(choices=GROUPINGS)

    def __init__(self, query: Any, calendar: Calendar) -> None:
        today = calendar.today()
        usual = {"first": today - _USUAL_PERIOD, "last": today, "by": "box", "depot": ""}
        super().__init__({name: query.get(name) or value for name, value in usual.items()})
        depots = list(calendar.area.depots.values_list("pk", "name"))
        if depots[1:]:
            self.fields["depot"] = forms.TypedChoiceField(
                choices=[("", "All"), *depots], coerce=int, empty_value=None, required=False
            )

    def clean(self) -> None:
        if not self.errors and self.cleaned_data["last"] < self.cleaned_data["first"]:
            raise forms.ValidationError("The period ends before it begins.")


class OutcomeForm(forms.Form):
    """What happened at a box, and when by the area's clock."""

    box = forms.CharField(label="Box's id", max_length=100)
    outcome = forms.ChoiceField(widget=forms.RadioSelect, initial=Record.Outcome.EMPTIED)
    date = date_field("Date")
    time = forms.TimeField(widget=forms.TimeInput({"type": "time", "step": 1}, format="%H:%M:%S"))

    def __init__(
        self, data: Any, calendar: Calendar, initial: dict[str, Any], outcomes: list[Record.Outcome]
    ) -> None:
        super().__init__(data, initial=initial)
        self.fields["outcome"].choices = [(one.value, one.label) for one in outcomes]  # type: ignore[attr-defined]
        self.calendar = calendar

    def _typed_time(self) -> datetime:
        typed = self.cleaned_data
        return datetime.combine(typed["date"], typed["time"], self.calendar.zone)


class RecordForm(OutcomeForm):
    """A collection that no phone recorded, or the correction of a record."""

    fill = forms.IntegerField(label="How full, in %", min_value=0, max_value=100, required=False)
    note = forms.CharField(
        label="Why", max_length=LONGEST_NOTE, help_text="It is kept with your name."
    )

    def __init__(self, data: Any, calendar: Calendar, corrected: Record | None, query: Any) -> None:
        """`query` may give the box and the date to start with."""
        initial = {"box": query.get("box"), "date": query.get("date") or calendar.today()}
        outcomes = list(Record.COLLECTIONS)
        if corrected:
            at, fill = calendar.local(corrected.at), corrected.fill
            initial = {"box": corrected.box, "outcome": corrected.outcome, "date": at.date()}
            initial |= {"time": at.time(), "fill": None if fill is None else round(fill * 100)}
            outcomes.append(Record.Outcome.WITHDRAWN)
        super().__init__(data, calendar, initial, outcomes)
        self.corrected = corrected

    def clean(self) -> None:
        if not self.errors and not self._keeps_time() and self._typed_time() > timezone.now():
            self.add_error("time", "That is still to come.")

    def entry(self) -> Entry:
        typed, corrected = self.cleaned_data, self.corrected
        entry = Entry(
            key=uuid4(),
            box=typed["box"],
            at=self._typed_time(),
            outcome=typed["outcome"],
            fill=None if typed["fill"] is None else typed["fill"] / 100,
            note=typed["note"],
            corrects=corrected.key if corrected else None,
        )
        if corrected and self._keeps_time():
            # The stored time knows which it was, in the hour that the clocks repeat.
            entry = replace(entry, at=corrected.at, round_date=corrected.date)
            if entry.box == corrected.box:
                entry = replace(entry, collection=corrected.collection)
        return entry

    def _keeps_time(self) -> bool:
        was = self.corrected and self.calendar.local(self.corrected.at).replace(microsecond=0)
        return was == self._typed_time()
