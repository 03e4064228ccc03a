"""A week's figures in words, for the page and the workbook alike."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from routing_app.review.costing.figures import WEEKS_A_YEAR, Figures
from routing_app.wording import Units, counted

Result = Mapping[str, Any]  # Of a finished costing.

_SHARES = {
    "on_time_share": "on time",
    "overall": "of homes near a box",
    "late": "of homes near a late box",
}
_NOTABLE_FALL = 0.005  # Of one of those. Less makes the answer longer, and hides less in the table.
# These are 0 until the vans are given a figure, and going electric would then seem to add to them.
_RATED = {"kwh": "energy", "co2_kg": "CO2"}


class Line(NamedTuple):
    """A figure is multiplied by `scale`. An `optional` one is shown only if a week has it."""

    key: str
    label: str
    places: int = 0
    scale: float = 1
    optional: bool = False

    def of(self, figures: Figures) -> float | None:
        value = figures.get(self.key)
        return None if value is None else round(value * self.scale, self.places)

    def words(self, figures: Figures) -> str:
        value = self.of(figures)
        return "–" if value is None else f"{value:,.{self.places}f}"

    def change(self, live: Figures, figures: Figures) -> str:
        """It is empty where there is none."""
        if None in (before := live.get(self.key), after := figures.get(self.key)):
            return ""
        if self.key in _RATED and not before:
            return ""
        more = round((after - before) * self.scale, self.places)  # type: ignore[operator]
        return signed(more, self.places) if more else ""


def lines(units: Units) -> list[Line]:
    return [
        Line("year_cost", "Cost a year"),
        Line("cost", "Cost a week", 2),
        Line("vans_cost", "Of which owning vans", 2, optional=True),
        Line("depots_cost", "Of which depots", 2, optional=True),
        Line("duties", "Duties a week"),
        Line("paid_seconds", "Paid hours a week", 1, 1 / 3600),
        Line("vans", "Vans owned"),
        Line("vans_out", "Vans out on the busiest day"),
        Line("metres", f"Distance a week, {units.long}", 0, 1 / units.metres_per_long),
        Line("kwh", "Energy a week, kWh", optional=True),
        Line("co2_kg", "CO2 a week, kg", 1, optional=True),
        Line("collections", "Collections a week"),
        Line("on_time_share", "On time, %", 1, 100, optional=True),
        Line("unserved", "Boxes unserved"),
        Line("overall", "Homes near a box, %", 1, 100, optional=True),
        Line("late", "Homes near a late box, %", 1, 100, optional=True),
        Line("changed", "Drivers whose rounds change", optional=True),
    ]


def in_all(result: Result) -> Figures:
    against = result["against_live"]
    changed = len(against["changed_vans"]) if against else None
    more = {"year_cost": result["year"]["cost"], "changed": changed}
    return result["week"] | result["coverage"] | more


def by_depot(result: Result) -> list[Figures]:
    """In a scenario, the drivers whose rounds change are counted at their live depot."""
    against, covered = result["against_live"], result["coverage"].get("depots", {})
    rows = {row["depot"]: row | covered.get(row["depot"], {}) for row in result["depots"]}
    for one in against["depots"] if against else ():
        closed = {"depot": one["live"], "is_closed": True, "cost": 0}
        rows[one["name"] or f" {one['live']}"] = rows.get(one["name"], closed) | one
    return [row | {"year_cost": row["cost"] * WEEKS_A_YEAR} for row in rows.values()]


def signed(number: float, places: int = 0) -> str:
    return f"{number:+,.{places}f}".replace("-", "−") if number else "0"


def verdict(result: Result, live: Result) -> str:
    """What a scenario does to the year, and what a reader must not overlook in that."""
    against, cost = result["against_live"], live["year"]["cost"]
    more, noise = against["year_cost"], against["noise"] * WEEKS_A_YEAR
    size = f"{abs(more):,.0f} a year" + (f" ({abs(more) / cost:.1%})" if cost else "")
    if not more:
        said = "Costs the same."
    elif against["is_within_noise"]:
        said = (
            f"No clear difference in cost: {signed(more)} a year is within the search's noise of "
            f"{noise:,.0f}."
        )
    else:
        said = f"Costs {size} more" if more > 0 else f"Saves {size}"
        said += f", give or take {noise:,.0f}." if round(noise) else "."
    if result["is_behind"]:
        said += " It lacks later changes to the live area, and those are in this difference."
    return " ".join([said, *_caveats(in_all(result), in_all(live))])


def _caveats(week: Figures, live: Figures) -> Iterator[str]:
    unserved, made = (week[key] - live[key] for key in ("unserved", "collections"))
    if unserved > 0:
        yield f"It leaves {counted(unserved, 'more box', 'more boxes')} unserved."
    elif made:
        more = "more" if made > 0 else "fewer"
        yield f"It makes {counted(abs(made), f'{more} collection')} a week."
    for key, what in _RATED.items():
        if week.get(key) and not live[key]:
            yield f"The live vans have no figure for {what}, so that cannot be compared."
    for key, what in _SHARES.items():
        if None not in (week[key], live[key]) and live[key] - week[key] >= _NOTABLE_FALL:
            yield f"The share {what} falls from {live[key]:.1%} to {week[key]:.1%}."
