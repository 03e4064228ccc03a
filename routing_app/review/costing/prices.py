"""What each box costs: what a day, and then the week, would save without it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.cluster.hierarchy import linkage

from routing_app.planning import Plan, Planner, Van, Watch
from routing_app.roads import Network
from routing_app.wording import DAYS, counted, listed, money

MOST_TOGETHER = 6  # Boxes that are priced as neighbours. More finds larger hamlets, and is slower.
# Neighbours lie so many times nearer to one another than to the next box. Less prices more groups.
APART = 1.4
# They are named if they save so many times what they do one by one, and this much more in a week.
NOTABLE_TIMES, NOTABLE_MONEY = 1.5, 0.05


class Price(NamedTuple):
    """What a day saves without all these boxes, and how many duties go with them."""

    boxes: list[str]
    money: float
    duties: int


class Guarantee(NamedTuple):
    """A duty that is paid for more than it works, so that a box's time saves no pay."""

    cost: float
    boxes: list[str]


class DayPrices(NamedTuple):
    """Each box in a round has a price of its own, and may be in some with its neighbours."""

    prices: list[Price]
    guarantees: list[Guarantee]
    unserved: list[str]


def price_day(
    network: Network, planner: Planner | None, plan: Plan, vans: Sequence[Van], watch: Watch
) -> DayPrices:
    """`plan` is one of the planner's. With no planner, it has no rounds."""
    places = {stop.box: (stop.lat, stop.lon) for route in plan.routes for stop in route.stops}
    ids = sorted(places)
    groups = _neighbours(network.project(np.array([places[id] for id in ids]))) if ids[1:] else []
    sets = [[id] for id in ids] + [[ids[at] for at in group] for group in groups]
    found = planner.savings(plan, sets, watch) if planner else []
    signing_on = {van.name: van.sign_on_seconds for van in vans}
    prices = [Price(boxes, *saving) for boxes, saving in zip(sets, found, strict=True)]
    # A box without which a duty goes has that in its own price.
    own = {one.boxes[0] for one in prices[: len(ids)] if one.duties}
    guarantees = [
        Guarantee(route.cost, sorted({stop.box for stop in route.stops} - own))
        for route in plan.routes
        if route.paid_seconds > route.duration_seconds + signing_on[route.van]
    ]
    return DayPrices(prices, guarantees, sorted({one.box for one in plan.unserved}))


def _neighbours(points: np.ndarray) -> list[list[int]]:
    """The small groups that stand apart from the rest. They go by place, so days share them."""
    members, spreads, groups = [[at] for at in range(len(points))], [0.0] * len(points), []
    for *joined, gap, _ in linkage(points, "single").tolist():
        halves = [int(one) for one in joined]
        groups += [members[one] for one in halves if gap > APART * spreads[one]]
        members.append(sorted(members[halves[0]] + members[halves[1]])[: MOST_TOGETHER + 1])
        spreads.append(gap)
    return [group for group in groups if 1 < len(group) <= MOST_TOGETHER]


def price_week(
    ids: Iterable[str], days: Mapping[str, Iterable[DayPrices]]
) -> dict[str, dict[str, Any]]:
    """By box. Each day has the prices of its parts."""
    prices: dict[str, dict[str, list[Price]]] = defaultdict(lambda: defaultdict(list))
    guarantees, unserved = defaultdict(list), defaultdict(list)
    for day, part in ((day, part) for day, parts in days.items() for part in parts):
        for price in part.prices:
            for box in price.boxes:
                prices[box][day].append(price)
        for duty in part.guarantees:
            for box in duty.boxes:
                guarantees[box].append((day, duty.cost))
        for box in part.unserved:
            unserved[box].append(day)

    def saving(boxes: Sequence[str]) -> float:
        """On a day when they were not priced together, they save what the most of them do."""
        inside = set(boxes).issuperset
        return sum(
            max((p.money for box in boxes for p in prices[box][day] if inside(p.boxes)), default=0)
            for day in days
        )

    alone = {box: saving([box]) for box in ids}

    def together(box: str) -> dict[str, Any] | None:
        """The group that adds the most for each of its boxes."""
        groups = sorted({tuple(price.boxes) for own in prices[box].values() for price in own})
        found = [(group, saving(group), sum(map(alone.__getitem__, group))) for group in groups]
        notable = [one for one in found if one[1] > NOTABLE_TIMES * max(one[2], 0) + NOTABLE_MONEY]
        if not notable:
            return None
        group, cost, _ = max(notable, key=lambda one: (one[1] - one[2]) / len(one[0]))
        return {"boxes": [one for one in group if one != box], "week_cost": round(cost, 2)}

    return {
        box: {
            "week_cost": round(cost, 2) or 0.0,  # Never -0.0.
            "served_days": [day for day in days if prices[box][day]],
            "duties": sum(
                one.duties for own in prices[box].values() for one in own if one.boxes == [box]
            ),
            "with_neighbours": together(box),
            "with_duty": _duty(guarantees[box]) if box in guarantees else None,
            "unserved_days": unserved[box],
        }
        for box, cost in alone.items()
    }


def _duty(duties: Sequence[tuple[str, float]]) -> dict[str, Any]:
    days, costs = zip(*duties, strict=True)
    return {"days": list(dict.fromkeys(days)), "week_cost": round(sum(costs), 2)}


def remarks(box: Mapping[str, Any]) -> list[str]:
    """What a box's figure alone does not say, in sentences."""
    found = []
    if box["week_cost"] < -NOTABLE_MONEY:
        found.append(
            "The rounds cost more without it, as when a van may take a short cut only to reach it."
        )
    if count := box["duties"]:
        found.append(f"Without it, {counted(count, 'duty', 'duties')} a week would go.")
    if group := box["with_neighbours"]:
        others, saving = listed(group["boxes"]), money(group["week_cost"])
        found.append(f"More is saved only together with {others}: {saving} in all.")
    if duty := box["with_duty"]:
        found.append(
            f"On {_days(duty['days'])} its time is in guaranteed hours, which are "
            f"saved only once the whole duty goes: {money(duty['week_cost'])} a week."
        )
    if days := box["unserved_days"]:
        found.append(f"It goes unserved on {_days(days)}.")
    elif not box["served_days"]:
        found.append("No van is sent to it.")
    return found


def _days(days: Sequence[str]) -> str:
    """Three or more in a row are given by their ends."""
    names, first = [DAYS[day] for day in days], list(DAYS).index(days[0])
    is_run = len(days) > 2 and list(days) == list(DAYS)[first : first + len(days)]
    return f"{names[0]} to {names[-1]}" if is_run else listed(names)
