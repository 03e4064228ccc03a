"""Reaching the share of collections on time that was asked for, by a price on lateness."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from gtsp_core import Risk, Schedule
from routing_app.planning.problem.scales import UNITS_PER_SECOND
from routing_app.planning.solving.exact import Departures, ExactTiming
from routing_app.planning.solving.legs import route_of
from routing_app.planning.solving.long_waits import with_waits_at_depot

# The range of the price, as multiples of the first. A lower floor takes more risks for pennies
# where the target is easily met, and a higher ceiling pays more to reach one that is hard.
LEAST_PRICE, MOST_PRICE = 1 / 8, 64
# The price where the target is out of reach, likewise. More comes closer to it, at more cost.
CONSOLING_PRICE = 4
_PRICES = np.geomspace(LEAST_PRICE, MOST_PRICE, 73)
# Halving the late collections takes a price that is 2 to this power times as high.
PRICE_POWER = 1.5
GREATEST_RISE = 6  # Of the price, from one search to the next. More overshoots further.
SHOWN_TARGETS = (95, 97, 99)
_ROUNDING = 0.0005  # A share is shown to a tenth of a percent, and is judged as it is shown.


class Landing(NamedTuple):
    """The lowest price at which these rounds leave soon enough, and what comes of it."""

    price: float
    cost: float  # In the engine's units, with the price of overruns.
    late: float  # Collections on an average day.
    allowed: float
    counted: int  # The collections that have a deadline.

    @property
    def excess(self) -> float:
        return max(self.late - self.allowed, 0)


@dataclass(frozen=True)
class Punctuality:
    """Judges rounds by the simulation, and remembers them."""

    timing: ExactTiming
    _known: dict[tuple, Departures] = field(default_factory=dict, init=False)

    def at_price(self, schedules: Sequence[Schedule], price: float) -> Landing:
        margin = self.timing.margin._replace(late_price=price)
        cost, late, counted = 0.0, 0.0, 0
        for one in self._departures(schedules):
            best = one.best(margin)
            cost += one.costs[best] + margin.overrun_price * UNITS_PER_SECOND * one.overruns[best]
            late, counted = late + one.late[best], counted + one.counted
        may_be_late = 1 - self.timing.day.options.on_time_percent / 100 + _ROUNDING
        return Landing(price, float(cost), float(late), may_be_late * counted, counted)

    def landing(self, schedules: Sequence[Schedule]) -> Landing:
        first = self.timing.margin.late_price
        at = bisect_left(
            _PRICES, True, key=lambda factor: not self.at_price(schedules, first * factor).excess
        )
        factor = _PRICES[at] if at < len(_PRICES) else CONSOLING_PRICE
        return self.at_price(schedules, first * float(factor))

    def merit(self, schedules: Sequence[Schedule]) -> tuple[bool, float]:
        """Whether they miss the target, and their cost with a price on how far."""
        landing = self.landing(schedules)
        missing = CONSOLING_PRICE * self.timing.margin.late_price * landing.excess
        return landing.excess > 0, landing.cost + missing * UNITS_PER_SECOND

    def landed(self, schedules: Sequence[Schedule]) -> tuple[list[Schedule], float]:
        """The rounds with the departures that reach the target, and the price that gives them.

        Leaving sooner meets other traffic, so the price rises until the retimed rounds reach it.
        """
        if not (first := self.timing.margin.late_price):
            return [self.timing.of(*pair) for pair in enumerate(schedules)], 0
        landing = self.landing(schedules)
        price, step = landing.price, float(_PRICES[1] / _PRICES[0])
        while True:
            timing = self.timing.at_price(price)
            timed = [timing.leaving(one) for one in self._departures(schedules)]
            driven = [with_waits_at_depot(timing.day, *pair) for pair in enumerate(timed)]
            late = sum(timing.overdue(*pair).late[0] for pair in enumerate(driven))
            if landing.excess or late <= landing.allowed or price >= first * MOST_PRICE:
                return timed, price
            price, step = min(price * step, first * MOST_PRICE), step**1.5

    def next_price(self, schedules: Sequence[Schedule], price: float) -> float:
        """For a search that should land nearer to the target than that which gave `schedules`."""
        found, first = self.at_price(schedules, price), self.timing.margin.late_price
        if not found.allowed:
            return price
        rise = min((found.late / found.allowed) ** PRICE_POWER, GREATEST_RISE)
        return min(max(price * rise, first * LEAST_PRICE), first * MOST_PRICE)

    def seconds_short(self, schedules: Sequence[Schedule]) -> int:
        """How much later every collection's deadline would have to be to reach the target."""
        overdue = [
            stop[0]
            for pair in enumerate(schedules)
            for stop in self.timing.overdue(*pair).stops.values()
        ]
        share = self.timing.day.options.on_time_percent / 100
        return max(math.ceil(np.quantile(overdue, share)), 0) if overdue else 0

    def other_targets(self, schedules: Sequence[Schedule], price: float) -> dict[int, float]:
        """An estimate of what each would add to the cost, in the engine's units.

        Each late collection less costs the going price, which rises as they get fewer.
        """
        found, first = self.landing(schedules), self.timing.margin.late_price
        if not found.allowed or found.excess:
            return {}
        has_room = price <= first * LEAST_PRICE  # Then more lateness would save nothing.
        extra = {}
        for percent in SHOWN_TARGETS:
            ratio = found.late / (found.counted * (1 - percent / 100 + _ROUNDING))
            ratio = max(ratio, 1 if has_room else 1e-9)
            rise = (ratio ** (PRICE_POWER - 1) - 1) / (PRICE_POWER - 1)
            is_own = percent == self.timing.day.options.on_time_percent
            extra[percent] = 0 if is_own else price * UNITS_PER_SECOND * found.late * rise
        return extra

    def _departures(self, schedules: Sequence[Schedule]) -> list[Departures]:
        found = []
        for van, schedule in enumerate(schedules):
            route = route_of(self.timing.problem.vehicles[van], schedule)
            if (key := (van, *route)) not in self._known:
                self._known[key] = self.timing.departures(van, route)
            found.append(self._known[key])
        return found


def risk_of(timing: ExactTiming) -> Risk:
    """For the engine, whose problem has the timing's margin built in."""
    day, margin = timing.day, timing.margin
    luck = day.options.luck
    return Risk(
        late_cost=margin.late_price * UNITS_PER_SECOND,
        overrun_cost=margin.overrun_price * UNITS_PER_SECOND,
        grace=margin.reserve,
        day_spread=luck.day_spread,
        arc_spread=luck.drive_spread,
        service_spread=luck.emptying_spread,
        late_start=luck.late_start_seconds,
        hold_up_rate=luck.hold_ups_per_hour / 3600,
        hold_up_chance=luck.hold_ups_per_stop,
        hold_up=luck.hold_up_seconds,
        longest=[one.max_duration for one in day.problem.vehicles],
        exempt=timing.held_to_a_time,
    )
