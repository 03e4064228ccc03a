"""Trim a round that breaks rules to one that the search can start from."""

from collections.abc import Collection, Sequence

from gtsp_core import FleetProblem, Schedule, Visit
from routing_app.planning.solving.fixed_order import retimed
from routing_app.planning.solving.legs import route_of
from routing_app.roads.abandoning import checkpoint
from routing_app.roads.large_tables import page_out


def within_rules(
    problem: FleetProblem, van: int, visits: Sequence[Visit], pinned: Collection[int] = ()
) -> list[int]:
    """A round's route, less those unpinned stops that must go for it to keep every rule."""
    checkpoint()
    page_out()
    kept = [visit for visit in visits if problem.clusters[visit.cluster].allows(van)]
    while (schedule := retimed(problem, van, kept)).breaches:
        checkpoint()
        kept = list(schedule.visits)
        del kept[culprit(schedule, pinned)]
    return route_of(problem.vehicles[van], schedule)


def culprit(schedule: Schedule, pinned: Collection[int]) -> int:
    """The place of the stop to drop: the first that is late, or else the last."""
    clusters = [visit.cluster for visit in schedule.visits]
    named = [clusters.index(one.cluster) for one in schedule.breaches if one.cluster is not None]
    trouble = min(named, default=len(clusters) - 1)
    loose = [at for at, cluster in enumerate(clusters) if cluster not in pinned]
    return max((at for at in loose if at <= trouble), default=loose[0] if loose else trouble)
