"""Money and loads as the engine's whole numbers, and how much that rounding can matter."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from statistics import median_low

from routing_app.planning.inputs import Van

# What a second of an ordinary van costs. More tells closer rates apart, but the cost of a long
# drive then comes nearer to the limit of int32.
UNITS_PER_SECOND = 1000
FINER_IF_EXACT = 8  # The scale may be this much finer, if every hourly cost is then whole.
TYPICAL_KMH = 30  # Only sets that scale: higher leaves more room for costs per km, and rounds more.
# In units. Dearer vans are drawn together below these, in their order, so that the engine's sums
# fit. They then still cost far more than any ordinary van.
LARGEST_FIXED_COST, LARGEST_RATE = 2 * 10**9, 10**5
KEPT_SHARE = 0.05  # Costs up to this share of those limits are never changed.
LOAD_UNITS, LARGEST_LOAD_IN_UNITS = 1000, 10**9


def running_rate(van: Van) -> float:
    """About what a second of driving costs."""
    return (van.cost_per_hour + van.cost_per_km * TYPICAL_KMH) / 3600


class Money:
    """The scale suits the ordinary van, whatever the currency, and however dear another is."""

    def __init__(self, vans: Sequence[Van]) -> None:
        rates = [rate for van in vans if (rate := running_rate(van))]
        self._dearest_fixed = max(van.fixed_cost for van in vans)
        self._dearest_rate = max(rates, default=0)
        ordinary = median_low(rates) / UNITS_PER_SECOND if rates else 0
        self.units = 1 / max(ordinary or self._dearest_fixed / LARGEST_FIXED_COST, 1e-15)
        hourly = [one for van in vans for one in (van.cost_per_hour, van.overtime_per_hour) if one]
        if step := _common_step(hourly):
            whole = math.ceil(self.units * step / 3600) * 3600 / step
            self.units = float(whole) if whole <= FINER_IF_EXACT * self.units else self.units

    def fixed(self, van: Van) -> int:
        return round(
            van.fixed_cost * self._scale(van.fixed_cost, self._dearest_fixed, LARGEST_FIXED_COST)
        )

    def per_second(self, van: Van) -> int:
        """Never nothing, or any route would do for a van that costs nothing to run."""
        return max(round(van.cost_per_hour * self._running_scale(van) / 3600), 1)

    def per_overtime_second(self, van: Van) -> int:
        rate = round(van.overtime_per_hour * self._running_scale(van) / 3600)
        return max(min(rate, LARGEST_RATE), self.per_second(van))

    def per_metre(self, van: Van) -> float:
        return van.cost_per_km * self._running_scale(van) / 1000

    def is_understated(self, van: Van) -> bool:
        """Whether the van is too dear to be weighed exactly against the others."""
        fixed_scale = self._scale(van.fixed_cost, self._dearest_fixed, LARGEST_FIXED_COST)
        return min(fixed_scale, self._running_scale(van)) < self.units

    def least(self, cost: float, vans: Sequence[Van], stops: int) -> float:
        """The least money that a plan can cost, if it costs the engine `cost`."""
        trips = stops + len(vans) if any(van.cost_per_km for van in vans) else 0
        rounded_up = sum(max(self.fixed(van) - van.fixed_cost * self.units, 0) for van in vans)
        shares = (van.cost_per_hour * self.units / 3600 / self.per_second(van) for van in vans)
        # Each drive's cost is within a unit, and a call at a depot can follow any stop.
        return max(cost - 2 * trips - rounded_up, 0) * min(1, *shares) / self.units

    def _running_scale(self, van: Van) -> float:
        return self._scale(running_rate(van), self._dearest_rate, LARGEST_RATE)

    def _scale(self, cost: float, dearest: float, largest: int) -> float:
        if not cost or dearest * self.units <= largest:
            return self.units
        return min(self.units, largest * (KEPT_SHARE + (1 - KEPT_SHARE) * cost / dearest) / cost)


class Loads:
    """Exact if any scale fits. Otherwise loads round up and room down, so no van is overfilled."""

    def __init__(self, amounts: Iterable[float]) -> None:
        amounts = {amount for amount in amounts if amount}
        finest = int(LARGEST_LOAD_IN_UNITS / max(amounts, default=1))
        exact = math.lcm(LOAD_UNITS, *(_fraction(amount).denominator for amount in amounts))
        self.is_exact = exact <= finest
        self.units = exact if self.is_exact else finest

    def load(self, amount: float) -> int:
        return math.ceil(_fraction(amount) * self.units)

    def room(self, amount: float) -> int:
        return math.floor(_fraction(amount) * self.units)

    def amount(self, units: int) -> float:
        return float(f"{units / self.units:.9g}")


def _fraction(value: float) -> Fraction:
    """What was meant: a tenth or a third, and not the nearest binary number."""
    simple = Fraction(value).limit_denominator(10_000)
    return simple if math.isclose(simple, value, rel_tol=1e-15) else Fraction(str(value))


def _common_step(values: Sequence[float]) -> Fraction:
    fractions = [_fraction(value) for value in values]
    below = math.lcm(*(one.denominator for one in fractions))
    return Fraction(math.gcd(*(int(one * below) for one in fractions)), below)
