"""The week as a planner sees it: each day's plan in use, and what could take its place."""

from collections import Counter
from typing import NamedTuple

from django.db.models import Count

from routing_app import planning
from routing_app.day.calendar import Calendar
from routing_app.day.due import posted_on
from routing_app.models import Plan

_PLANS_OFFERED = 15


class WeekDay(NamedTuple):
    key: str
    name: str
    collections: int  # By the boxes as they are now.
    has_posted_times: bool
    plan: Plan | None
    pending: Plan | None
    failed: Plan | None  # The latest plan of this day, if it failed.
    newer: Plan | None
    others: list[Plan]

    @property
    def needs_planning(self) -> bool:
        """Whether its plan in use is out of date, with no fresh one made or on its way."""
        has_fresh = self.pending or (self.newer and not self.newer.is_out_of_date)
        return bool(self.plan and self.plan.is_out_of_date and not has_fresh)


def week_days(calendar: Calendar) -> list[WeekDay]:
    area = calendar.area
    labels = area.boxes.filter(active=True, on_delivery=False).values_list(
        "posted_times", "closed_days"
    )
    boxes = list(labels.order_by().annotate(Count("pk")))
    days = []
    for key, name in planning.DAYS.items():
        times: Counter[tuple[int | None, ...]] = Counter()
        for posted_times, closed_days, count in boxes:
            times[posted_on(posted_times, closed_days, key)] += count
        # A plan for no weekday in particular does for a day on which nothing is posted.
        plans = area.plans.filter(day__in=[key, ""] if set(times) == {(None,)} else [key])
        plan, latest = calendar.week.get(key), plans.filter(day=key).first()
        finished = plans.filter(status=Plan.Status.DONE).exclude(kind=Plan.Kind.DRAFT)
        others = [one for one in finished[:_PLANS_OFFERED] if one != plan]
        newer = (one for one in others if one.day and (not plan or one.pk > plan.pk))
        days.append(
            WeekDay(
                key,
                name,
                collections=sum(len(posted) * count for posted, count in times.items()),
                has_posted_times=any(time is not None for posted in times for time in posted),
                plan=plan,
                pending=plans.filter(day=key, status__in=Plan.PENDING).first(),
                failed=latest if latest and latest.status == Plan.Status.FAILED else None,
                newer=next(newer, None),
                others=others,
            )
        )
    return days
