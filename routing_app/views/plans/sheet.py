"""What one driver sheet holds: its maps, and the round as a list of entries."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from routing_app.maps import StreetMap, round_pictures
from routing_app.maps.pictures import Picture
from routing_app.places.words import is_common, standard, words_of
from routing_app.planning import Plan, Route, Stop
from routing_app.planning.inputs import BOX
from routing_app.roads import Step

_MAP_WIDTH, _MAP_HEIGHT = 720, 560
# The short form's map takes the room that its pages have left. These follow sheet.css, in rows.
_PAGE_ROWS = 51  # Of Letter, which is shorter than A4.
_HEAD_ROWS = 8
_CODE_ROWS = 8
_LEAST_MAP_ROWS = 13
_WRAPPED_LINE_ROWS = 0.75
_ROW_PIXELS = 18
_ROW_LETTERS = 76
_MOST_NAMESAKES = 2  # A name that more boxes share tells a driver nothing.


class SheetEntry(NamedTuple):
    """Something that happens at a time, and the way there."""

    kind: str  # leave, resume, stop, unload, rest, break, wait or arrive.
    seconds: int
    steps: tuple[Step, ...] = ()
    what: Any = None  # The Depot, Stop, DepotCall or PlannedBreak.
    number: int = 0
    name: str = ""  # A stop's, if it helps to find the box.
    close_ups: tuple[Picture, ...] = ()  # Those in which it is the first stop.

    @property
    def turns(self) -> list[tuple[str, Step]]:
        """Each step with its arrow. The entry itself says what the last one does."""
        return [(_arrow(step), step) for step in self.steps if step.kind != "arrive"]

    @property
    def street(self) -> str:
        """The one to stop on, unless the address leaves no doubt of it."""
        stop: Stop = self.what
        street = stop.pickup.street
        is_corner = any(other.street != street for other in stop.unused_pickups)
        is_plain = _is_on(stop.address or street, street)
        return "" if is_plain and not is_corner else street or "the unnamed road"


def sheet_of(
    plan: Plan,
    index: int,
    street_map: StreetMap,
    short: bool,
    has_code: bool,
    changes: str | None = None,
) -> dict[str, Any]:
    """`changes` are what is new to the driver, if not those that the plan has."""
    route = plan.routes[index]
    if changes is None:
        changes = " ".join(change.text for change in plan.changes if change.van == route.van)
    entries = list(_entries(route))
    if all(depot.name != route.depot.name for depot in plan.depots):
        entries[0] = entries[0]._replace(kind="resume")
    breaches = [breach.message for breach in plan.breaches if breach.van == route.van]
    warnings = [warning.message for warning in plan.warnings_for(route.van)]
    rows = _rows(entries, [*breaches, *warnings, changes]) + _CODE_ROWS * has_code
    height = _short_map_height(rows) if short else _MAP_HEIGHT
    whole = None
    if height:
        size = _MAP_WIDTH, height
        whole, *close_ups = round_pictures(street_map, plan, index, size, close_ups=not short)
        entries = [
            entry._replace(close_ups=tuple(c for c in close_ups if c["first"] == entry.number))
            if entry.kind == "stop"
            else entry
            for entry in entries
        ]
    return {
        "number": index + 1,
        "route": route,
        "entries": entries,
        "breaches": breaches,
        "warnings": warnings,
        "changes": changes,
        "map": whole,
    }


def _entries(route: Route) -> Iterator[SheetEntry]:
    halts = [
        SheetEntry("rest" if call.between_shifts else "unload", call.seconds, call.steps, call)
        for call in route.depot_calls
    ]
    halts += [SheetEntry("break", pause.seconds, (), pause) for pause in route.breaks]
    halts.sort(key=lambda entry: entry.seconds)
    namesakes = Counter(name for name, _ in {(stop.name, stop.box) for stop in route.stops})

    yield SheetEntry("leave", route.start_seconds, (), route.depot)
    for position, stop in enumerate(route.stops):
        yield from (halt for halt in halts if halt.what.position == position)
        is_news = stop.name not in (stop.address, stop.pickup.street)
        helps = is_news and namesakes[stop.name] <= _MOST_NAMESAKES
        name = stop.name if helps or not stop.address else ""
        steps = stop.steps
        if stop.has_long_wait:  # The drive comes first.
            yield SheetEntry("wait", stop.arrival_seconds, steps, stop, position + 1)
            steps = ()
        yield SheetEntry("stop", stop.seconds, steps, stop, position + 1, name)
    yield from (halt for halt in halts if halt.what.position == len(route.stops))
    if not route.ends_at_last_box:
        yield SheetEntry(
            "arrive", route.end_seconds, route.home_steps, route.end_depot or route.depot
        )


def _is_on(address: str, street: str) -> bool:
    """As "12 SW Mill St" and "Mill Street near High Street" are on Southwest Mill Street."""
    head = re.split(",| near ", address)[0]
    said, own = ({standard(word) for word in words_of(text)} for text in (head, street))
    return all(map(is_common, own - said)) and all(word[0].isdigit() for word in said - own)


def _arrow(step: Step) -> str:
    """Its name in arrows.html. A U-turn is drawn there for the driving side."""
    if step.side:
        shape = "slight" if step.kind == "keep" else step.modifier or "turn"
        return f"{shape}-{step.side}"
    return step.kind


def _rows(entries: list[SheetEntry], notices: list[str]) -> float:
    """About how long the short form is with no map."""
    rows: float = _HEAD_ROWS + len(entries) + math.ceil(len(" ".join(notices)) / _ROW_LETTERS)
    for entry in (entry for entry in entries if entry.kind == "stop"):
        stop = entry.what
        words = stop.address or stop.pickup.street, entry.name, stop.box, stop.notes
        street = len(f"Stop on {entry.street}") if entry.street else 0
        marks = stop.tight, stop.crosses_street, stop.posted_seconds is not None
        letters = sum(len(one) + 2 for one in words) + street + 18 * sum(marks)
        letters += 10 * sum((stop.own_deadline, stop.kind != BOX, stop.takes is not None))
        rows += letters // _ROW_LETTERS * _WRAPPED_LINE_ROWS
    return rows


def _short_map_height(rows: float) -> int:
    """Nothing, where the map alone would need a third page."""
    pages = math.ceil((rows + _LEAST_MAP_ROWS) / _PAGE_ROWS)
    if rows <= 2 * _PAGE_ROWS and pages > 2:
        return 0
    return min(int((pages * _PAGE_ROWS - rows) * _ROW_PIXELS), _MAP_HEIGHT)
