"""What to say of the roads and gates on a round that are open at some hours only."""

from collections.abc import Iterator, Sequence

from gtsp_core import Schedule
from routing_app.planning.plan import Breach
from routing_app.planning.problem.day_problem import DayProblem
from routing_app.planning.solving.legs import Leg, legs_of
from routing_app.roads.drives.timed import TimedPart, timed_parts
from routing_app.roads.tagging.hours import Span
from routing_app.wording import DAY_SECONDS, time_of_day


def hours_note(day: DayProblem, van: int, leg: Leg) -> str:
    """For the driver, who must not wait for the stop inside a street that is still shut."""
    return ". ".join(dict.fromkeys(_open(part, leg.reached) for part in _parts(day, van, leg)))


def hours_breaches(day: DayProblem, van: int, schedule: Schedule) -> Iterator[Breach]:
    """One for each street that the van is in outside its hours."""
    if not day.fleet.reaches[van].router.graph.is_timed:
        return
    name = day.fleet.vans[van].name
    found: dict[str, Breach] = {}
    for leg in legs_of(day, day.problem, van, schedule):
        for part in _parts(day, van, leg):
            # A van that has time in hand may wait before the street, or after it.
            soonest, latest = leg.leaving, leg.reached - leg.drive
            enters, leaves = part.entered * leg.drive, part.left * leg.drive
            if not any(
                max(soonest, opens - enters) <= min(latest, closes - leaves)
                for opens, closes in part.hours
            ):
                at = round(soonest + enters)
                words = f"{_open(part, at)}, and {name} is there at {time_of_day(at)}"
                found.setdefault(part.street, Breach("road_hours", name, "", words))
    yield from found.values()


def spans_in_words(spans: Sequence[Span]) -> str:
    return " and ".join(f"from {time_of_day(a)} to {time_of_day(b)}" for a, b in spans)


def _parts(day: DayProblem, van: int, leg: Leg) -> Iterator[TimedPart]:
    graph, profile = day.fleet.reaches[van].router.graph, day.fleet.profiles[van]
    return timed_parts(graph, profile, day.roads[van].drive(leg.tail, leg.head))


def _open(part: TimedPart, at: int) -> str:
    midnight = at - at % DAY_SECONDS
    today = [(a, b) for a, b in part.hours if a < midnight + DAY_SECONDS and b > midnight]
    street = part.street or "A road with no name"
    return f"{street} is open only {spans_in_words(today)}" if today else f"{street} is shut"
