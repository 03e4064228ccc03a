"""Rounds that someone else has drawn up, matched to the day's collections."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Self

from routing_app.planning.explaining.findings import Findings
from routing_app.planning.plan import Breach
from routing_app.planning.problem.day_problem import DayProblem

# Each van's stops in order: a box's id, or its id and which collection of the day, from 1.
Stops = Sequence[str | tuple[str, int]]
Rounds = Mapping[str, Stops]


class NamedRounds(dict[str, Stops]):
    """Rounds with their `names`, by van. One listed under a name that no van has asks for a van."""

    names: dict[str, str]
    addresses: Mapping[str, str] = MappingProxyType({})  # By box, to tell of those that have gone.

    @classmethod
    def of(cls, rounds: Iterable[tuple[str, Stops, str]]) -> Self:
        """From each round's van, stops and name."""
        made = cls()
        made.names = {}
        for van, stops, name in rounds:
            made[van], made.names[van] = stops, name
        return made

    def boxes(self, van: str) -> set[str]:
        return {stop if isinstance(stop, str) else stop[0] for stop in self[van]}


def clusters_by_box(day: DayProblem) -> dict[str, dict[int, int]]:
    """Each box's clusters, by the number of the collection."""
    clusters: dict[str, dict[int, int]] = defaultdict(dict)
    for (box, collection), cluster in day.clusters.items():
        clusters[box][collection] = cluster
    return clusters


def match_rounds(
    rounds: Rounds, day: DayProblem, findings: Findings
) -> tuple[dict[str, list[int]], list[Breach]]:
    """Each van's clusters, and a breach for each stop that is none.

    A stop that names no collection gets the box's first one that no other stop has.
    """
    free = clusters_by_box(day)
    reasons = findings.by_box()
    stops = [(van, stop) for van, listed in rounds.items() for stop in listed]
    matched: dict[int, int] = {}
    skipped = []
    for at, (van, stop) in sorted(enumerate(stops), key=lambda item: isinstance(item[1][1], str)):
        box, collection = (stop, min(free.get(stop) or [0])) if isinstance(stop, str) else stop
        if collection in free.get(box, ()):
            matched[at] = free[box].pop(collection)
            continue
        if box in reasons:
            kind, cause = reasons[box].kind, reasons[box].reason
        elif box in free:
            kind, cause = "repeated", "It is listed more often than it is emptied that day"
        else:
            kind, cause = "unknown_box", "There is no box with this id"
        skipped.append(Breach(kind, van, box, f"Box {box} is left out of {van}'s round. {cause}"))
    orders: dict[str, list[int]] = {van: [] for van in rounds}
    for at in sorted(matched):
        orders[stops[at][0]].append(matched[at])
    return orders, skipped
