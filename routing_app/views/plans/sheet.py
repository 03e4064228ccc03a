"""What one driver sheet holds: its maps, and the round as a list of entries."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from routing_app.maps import StreetMap, round_pictures
from routing_app.planning import Plan, Route, Step

_MAP = (720, 470)
_SHORT_MAP = (720, 330)
# The short form has a map only where that leaves the sheet on two pages. These follow sheet.css:
# the lines that then fit, what a row and a wrapped line take of them, and a line's letters.
_SHORT_LINES = 76
_WRAPPED_LINE = 0.7
_LETTERS = 78
_MOST_NAMESAKES = 2  # A name that more boxes share tells a driver nothing.


class Entry(NamedTuple):
    """Something that happens at a time, and the way there."""

    kind: str  # leave, stop, unload, rest, break or arrive.
    seconds: int
    steps: tuple[Step, ...] = ()
    what: Any = None  # The Depot, Stop, DepotCall or PlannedBreak.
    number: int = 0
    name: str = ""  # A stop's, if it helps to find the box.

    @property
    def turns(self) -> list[tuple[str, Step]]:
        """Each step with its arrow. The entry itself says what the last one does."""
        return [(_arrow(step), step) for step in self.steps if step.kind != "arrive"]


def sheet_of(plan: Plan, index: int, street_map: StreetMap, short: bool) -> dict[str, Any]:
    route = plan.routes[index]
    entries = list(_entries(route))
    breaches = [breach.message for breach in plan.breaches if breach.van == route.van]
    pictures = []
    if not short or _lines(entries, [*breaches, *plan.warnings]) <= _SHORT_LINES:
        size = _SHORT_MAP if short else _MAP
        pictures = round_pictures(street_map, plan, index, size, close_ups=not short)
    return {
        "number": index + 1,
        "route": route,
        "entries": entries,
        "breaches": breaches,
        "pictures": pictures,
    }


def _entries(route: Route) -> Iterator[Entry]:
    halts = [
        Entry("rest" if call.between_shifts else "unload", call.seconds, call.steps, call)
        for call in route.depot_calls
    ]
    halts += [Entry("break", pause.seconds, (), pause) for pause in route.breaks]
    halts.sort(key=lambda entry: entry.seconds)
    namesakes = Counter(name for name, _ in {(stop.name, stop.box) for stop in route.stops})

    yield Entry("leave", route.start_seconds, (), route.depot)
    for position, stop in enumerate(route.stops):
        yield from (halt for halt in halts if halt.what.position == position)
        helps = stop.name != stop.address and namesakes[stop.name] <= _MOST_NAMESAKES
        name = stop.name if helps or not stop.address else ""
        yield Entry("stop", stop.seconds, stop.steps, stop, position + 1, name)
    yield from (halt for halt in halts if halt.what.position == len(route.stops))
    if not route.ends_at_last_box:
        yield Entry("arrive", route.end_seconds, route.home_steps, route.end_depot or route.depot)


def _arrow(step: Step) -> str:
    """Its name in arrows.html. A roundabout and a U-turn are drawn there for the driving side."""
    if step.kind in ("turn", "keep"):
        is_slight = step.kind == "keep" or step.text.startswith("Bear")
        shape = "slight" if is_slight else "sharp" if step.text.startswith("Turn sharp") else "turn"
        return f"{shape}-{step.side}"
    return step.kind


def _lines(entries: list[Entry], notices: list[str]) -> float:
    """About how long the short form is."""
    lines = float(len(entries) + sum(math.ceil(len(text) / _LETTERS / 1.5) for text in notices))
    for entry in (entry for entry in entries if entry.kind == "stop"):
        stop = entry.what
        words = stop.address or stop.pickup.street, entry.name, stop.box, stop.notes
        marks = stop.tight, stop.crosses_street, stop.posted_seconds is not None
        letters = sum(len(one) + 2 for one in words) + 18 * sum(marks)
        lines += letters // _LETTERS * _WRAPPED_LINE
    return lines
