"""An area's dates: its clock, and the day of the week and the plan that each date runs by."""

from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

from routing_app import planning
from routing_app.models import Area, Plan, PlanInUse, SpecialDate
from routing_app.models.plans.inputs import Keys


class Calendar:
    """It reads the week once, so make a new one for each request."""

    def __init__(self, area: Area) -> None:
        self.area, self.zone = area, ZoneInfo(area.time_zone)

    @cached_property
    def week(self) -> dict[str, Plan]:
        in_use = dict(PlanInUse.objects.filter(area=self.area).values_list("day", "plan"))
        plans = self.area.plans.in_bulk(in_use.values())
        return {day: plans[plan] for day, plan in in_use.items()}

    @cached_property
    def special(self) -> dict[date, SpecialDate]:
        return {one.date: one for one in SpecialDate.objects.filter(area=self.area)}

    @cached_property
    def _turns(self) -> dict[str, planning.DayTurns]:
        keys = "day_begins_seconds", "day_ends_seconds", "box_turns"
        in_use = PlanInUse.objects.filter(area=self.area)
        rows = in_use.values_list("day", *(f"plan__findings__{key}" for key in keys))
        turns = {day: planning.DayTurns.stored(*stored) for day, *stored in rows}
        return {day: self._under_todays_ids(day, one) for day, one in turns.items()}

    def _under_todays_ids(self, day: str, turns: planning.DayTurns) -> planning.DayTurns:
        if not turns.by_box:
            return turns
        now = self.week[day].keys().renamed(Keys.of(self.area)).boxes
        return replace(turns, by_box={now[b]: one for b, one in turns.by_box.items() if b in now})

    def today(self) -> date:
        return self.area.today()

    def local(self, moment: datetime) -> datetime:
        return moment.astimezone(self.zone)

    def moment(self, when: date, seconds: float) -> datetime:
        """When the clocks first show `seconds` after that date's midnight. In UTC, to add to."""
        midnight = datetime.combine(when, time(), self.zone)
        return (midnight + timedelta(seconds=seconds)).astimezone(UTC)

    def seconds(self, when: date, moment: datetime) -> int:
        """The inverse of `moment`."""
        return round(
            (self.local(moment) - datetime.combine(when, time(), self.zone)).total_seconds()
        )

    def day(self, when: date) -> str | None:
        """The day of the week whose posted times hold, or None if there is no collection."""
        if when in self.special:
            return self.special[when].runs_as or None
        return list(planning.DAYS)[when.weekday()]

    def plan(self, when: date) -> Plan | None:
        return self.week.get(self.day(when) or "")

    def turns(self, when: date) -> planning.DayTurns:
        """With night rounds, where that date's work begins, and where it ends on the next.

        Two dates always agree on the night between them, even if their plans do not.
        """
        (begins, own_begins), (ends, own_ends) = self._night(when - timedelta(1)), self._night(when)
        by_box = {
            box: (own_begins.get(box, begins), own_ends.get(box, ends))
            for box in own_begins | own_ends
        }
        return planning.DayTurns(begins, ends, by_box)

    def _night(self, evening: date) -> tuple[int, dict[str, int]]:
        """Its usual turn, and those by box: from the evening's plan, or else the morning's."""
        before, after = self.day(evening), self.day(evening + timedelta(1))
        if before in self._turns:
            turns = self._turns[before]
            return turns.ends, {box: ends for box, (_, ends) in turns.by_box.items()}
        if before and after in self._turns:
            turns = self._turns[after]
            return turns.begins, {box: begins for box, (begins, _) in turns.by_box.items()}
        return 0, {}

    def begins(self, when: date) -> int:
        return self.turns(when).begins

    def round_date(self, moment: datetime) -> date:
        """The date whose rounds are out at that moment."""
        when = self.local(moment).date()
        return when - timedelta(1) if self.seconds(when, moment) < self.begins(when) else when
