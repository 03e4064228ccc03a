"""Trim a round that breaks rules to one that the search can start from."""

from collections.abc import Collection, Sequence

from gtsp_core import FleetProblem, Schedule, Visit
from routing_app.planning.solving.fixed_order import late_seconds, retimed


def within_rules(
    problem: FleetProblem, van: int, visits: Sequence[Visit], pinned: Collection[int]
) -> list[int]:
    """The nodes of a round, less those unpinned stops that must go for it to keep every rule."""
    kept = [visit for visit in visits if problem.clusters[visit.cluster].allows(van)]
    while True:
        schedule = retimed(problem, van, kept)
        kept = list(schedule.visits)
        trouble = _first_trouble(problem, van, schedule)
        if trouble is None:
            return [visit.node for visit in kept]
        loose = [at for at, visit in enumerate(kept) if visit.cluster not in pinned]
        del kept[max((at for at in loose if at <= trouble), default=loose[0] if loose else trouble)]


def _first_trouble(problem: FleetProblem, van: int, schedule: Schedule) -> int | None:
    """The first late stop, or the last stop of a round that is too long or too heavy."""
    vehicle, visits = problem.vehicles[van], schedule.visits
    for at, visit in enumerate(visits):
        if late_seconds(problem, visit):
            return at
    figures = (
        (vehicle.capacity, visits[-1].load if visits else 0),
        (vehicle.latest, schedule.end),
        (vehicle.max_duration, schedule.duration),
    )
    over = any(limit is not None and value > limit for limit, value in figures)
    return len(visits) - 1 if over else None
