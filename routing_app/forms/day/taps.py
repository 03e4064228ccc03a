"""Putting a held tap right, in order to place it."""

from typing import Any

from routing_app.day.calendar import Calendar
from routing_app.forms.day.records import OutcomeForm
from routing_app.models import HeldTap, Record


class PlacingForm(OutcomeForm):
    def __init__(self, data: Any, calendar: Calendar, tap: HeldTap) -> None:
        initial: dict[str, Any] = {"box": tap.box, "outcome": tap.outcome, "date": tap.round_date}
        if tap.at:
            at = calendar.local(tap.at).replace(microsecond=0)
            initial |= {"date": at.date(), "time": at.time()}
        offered = [one for one in Record.Outcome if one in (*Record.COLLECTIONS, tap.outcome)]
        super().__init__(data, calendar, initial, offered)

    def changes(self) -> dict[str, Any]:
        typed = self.cleaned_data
        changes: dict[str, Any] = {
            name: typed[name] for name in ("box", "outcome") if name in self.changed_data
        }
        if {"date", "time"} & set(self.changed_data):
            changes["at"] = self._typed_time()
        return changes
