"""An area's dates: its clock, and the day of the week and the plan that each date runs by."""

from datetime import UTC, date, datetime, time, timedelta
from functools import cached_property
from zoneinfo import ZoneInfo

from routing_app import planning
from routing_app.models import Area, Plan, PlanInUse, SpecialDate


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
    def _begins(self) -> dict[str, int | None]:
        in_use = PlanInUse.objects.filter(area=self.area)
        return dict(in_use.values_list("day", "plan__findings__day_begins_seconds"))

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

    def begins(self, when: date) -> int:
        """With night rounds, a date's work runs from this time of day until that of the next."""
        return self._begins.get(self.day(when) or "") or 0

    def round_date(self, moment: datetime) -> date:
        """The date whose rounds are out at that moment."""
        when = self.local(moment).date()
        before = when - timedelta(1)
        return before if self.seconds(when, moment) < self.begins(before) else when
