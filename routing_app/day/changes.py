"""How each van's work of a date differs from the plan that the date began with, in words."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from routing_app.day.calendar import Calendar
from routing_app.day.rounds import Day
from routing_app.day.stages import Stages, open_dates
from routing_app.day.tally import key_of
from routing_app.models import Plan
from routing_app.models.plans.rounds import StopKey


def differs_today(plan: Plan) -> bool:
    """Whether the plan is in use now, but is not driven as it stands."""
    calendar = Calendar(plan.area)
    stages = Stages(calendar, open_dates(calendar)[0])
    return stages.plan == plan and bool(stages.events or changes_by_van(Day(stages)))


def changes_by_van(day: Day) -> dict[str, str]:
    """They name every box, however many there are. A van with no changes is left out."""
    first = day.stages.all[0]
    planned = {route.van: route for route in day.restated(first)}
    had = {key_of(stop): van for van, route in planned.items() for stop in route.stops}
    has = {key: visit.van for key, visit in day.made.items()} | day.holders
    changes = {}
    for van in day.van_keys:
        route, before = day.routes.get(van), planned.get(van)
        old = [key_of(stop) for stop in before.stops] if before else []
        new = [key_of(stop) for stop in day.left_of(route)] if route else []
        gained = [key for key in new if had.get(key) != van]
        lost = [key for key in old if key in day.to_do and has.get(key) != van]
        sentences = []
        if route and (not before or before.round != route.round):
            sentences.append(f"Drives round {route.round}.")
        for other, boxes in _by_van(day, gained, had):
            is_one = len({key[0] for key in gained if key not in had}) == 1
            source = f" from {other}" if other else f", which {'is' if is_one else 'are'} new"
            sentences.append(f"Gains {boxes}{source}.")
        for other, boxes in _by_van(day, lost, has):
            sentences.append(
                f"Loses {boxes}" + (f" to {other}." if other else ", now in no round.")
            )
        if dropped := list(_not_due(day, van, {box for box, _ in old})):
            sentences.append(f"Leaves out {'; '.join(dropped)}, as no collection is due there.")
        for key in {key[0]: key for key in new if key in day.moved}.values():
            way = day.moved[key].in_words(day.calendar.area.units)
            sentences.append(f"{_named(key[0], day.place(key))} has moved {way}.")
        for name, move in day.moved_depots(route).items() if route else ():
            sentences.append(f"{name} has moved {move.in_words(day.calendar.area.units)}.")
        if [key for key in old if key in new] != [key for key in new if key in old]:
            sentences.append("The order has changed.")
        if sentences:
            changes[van] = " ".join(sentences)
    return changes


def _by_van(
    day: Day, keys: Sequence[StopKey], vans: Mapping[StopKey, str]
) -> list[tuple[str, str]]:
    grouped: dict[str, dict[str, str]] = defaultdict(dict)
    for key in keys:
        grouped[vans.get(key, "")][key[0]] = _named(key[0], day.place(key))
    return [(van, "; ".join(boxes.values())) for van, boxes in grouped.items()]


def _not_due(day: Day, van: str, kept: set[str]) -> Iterator[str]:
    first = day.stages.all[0]
    stops = {s.box: s for route in first.routes_of(day.van_keys[van]) for s in route.stops}
    for ref, stop in stops.items():
        if (name := day.labels.names.get(first.keys.boxes[ref], ref)) not in kept:
            yield _named(name, stop.address)


def _named(box: str, place: str) -> str:
    return f"{place} ({box})" if place else box
