"""Putting a held tap right, in order to place it."""

from datetime import datetime
from typing import Any

from django import forms

from routing_app.day.calendar import Calendar
from routing_app.forms.fields import date_field
from routing_app.models import HeldTap, Record


class PlacingForm(forms.Form):
    box = forms.CharField(label="Box's id", max_length=100)
    outcome = forms.ChoiceField(widget=forms.RadioSelect)
    date = date_field("Date")
    time = forms.TimeField(widget=forms.TimeInput({"type": "time", "step": 1}, format="%H:%M:%S"))

    def __init__(self, data: Any, calendar: Calendar, tap: HeldTap) -> None:
        initial: dict[str, Any] = {"box": tap.box, "outcome": tap.outcome, "date": tap.round_date}
        if tap.at:
            at = calendar.local(tap.at).replace(microsecond=0)
            initial |= {"date": at.date(), "time": at.time()}
        super().__init__(data, initial=initial)
        offered = [one for one in Record.Outcome if one in (*Record.COLLECTIONS, tap.outcome)]
        self.fields["outcome"].choices = [(one.value, one.label) for one in offered]  # type: ignore[attr-defined]
        self.calendar = calendar

    def changes(self) -> dict[str, Any]:
        typed = self.cleaned_data
        changes: dict[str, Any] = {
            name: typed[name] for name in ("box", "outcome") if name in self.changed_data
        }
        if {"date", "time"} & set(self.changed_data):
            changes["at"] = datetime.combine(typed["date"], typed["time"], self.calendar.zone)
        return changes
