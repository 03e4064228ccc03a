"""How far drives, emptyings and departures differ from the usual."""

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import NamedTuple

from routing_app.roads.choices import check_range
from routing_app.wording import counted


class Figure(NamedTuple):
    label: str
    form: str
    # Higher lets a slip of the keyboard pass; lower refuses a city that really is so fickle.
    most: float
    # It is learned from these, and the typical figure weighs as much as `prior_count` of them.
    evidence: tuple[str, ...]
    prior_count: int


FIGURES = {
    "day_spread": Figure("Days vary by", "{:.0%}", 1, ("day",), 4),
    "drive_spread": Figure("Drives vary by", "{:.0%}", 1.5, ("drive",), 40),
    "emptying_spread": Figure("Emptyings vary by", "{:.0%}", 1.5, ("emptying",), 40),
    "late_start_seconds": Figure("Vans leave late by", "{:.0f} s", 3600, ("departure",), 5),
    "hold_ups_per_hour": Figure(
        "Hold-ups in an hour of driving", "{:.2f}", 10, ("hour of driving", "hours of driving"), 8
    ),
    "hold_ups_per_stop": Figure("Stops that bring a hold-up", "{:.1%}", 1, ("stop",), 100),
    "hold_up_seconds": Figure("A hold-up lasts", "{:.0f} s", 7200, ("hold-up",), 3),
}


@dataclass(frozen=True)
class Luck:
    """The defaults are typical. Raises InputError if a figure is out of range.

    A spread is the standard deviation of the log of a factor whose mean is 1. The two kinds of
    delay are means of exponential distributions, and come on top of the usual times.
    """

    day_spread: float = 0.10  # One factor for all the drives of a day.
    drive_spread: float = 0.25  # A further factor for each drive.
    emptying_spread: float = 0.40  # A factor for each emptying.
    late_start_seconds: float = 120  # How long after its planned time a van leaves.
    hold_ups_per_hour: float = 0.1  # For each hour of driving.
    hold_up_seconds: float = 480
    hold_ups_per_stop: float = 0  # Further ones on the way to each stop, however short that is.

    def __post_init__(self) -> None:
        for one in fields(self):
            check_range(f"luck's '{one.name}'", getattr(self, one.name), 0, FIGURES[one.name].most)


class Described(NamedTuple):
    label: str
    value: str
    typical: str
    basis: str


def within_range(**figures: float) -> Luck:
    kept = {name: float(min(one, FIGURES[name].most)) for name, one in figures.items()}
    return Luck(**{name: round(one, 3) for name, one in kept.items()})


def describe_luck(luck: Luck, basis: Iterable[tuple[str, int]]) -> list[Described]:
    """`basis` has how much each figure was learned from."""
    counts, lines = dict(basis), []
    for name, figure in FIGURES.items():
        value, typical, count = getattr(luck, name), getattr(Luck, name), counts.get(name)
        if count is None:
            words = "Assumed." if value == typical else "Given in a file."
        elif count < figure.prior_count:
            words = f"Mostly assumed: the records show {counted(count, *figure.evidence)}."
        else:
            words = f"Learned from {counted(count, *figure.evidence)}."
        shown = figure.form.format
        lines.append(Described(figure.label, shown(value), shown(typical), words))
    return lines
