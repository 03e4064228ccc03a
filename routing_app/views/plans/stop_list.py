"""The list beside a plan's map: each round's stops, with its calls and breaks between them."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from django.core.paginator import Paginator

from routing_app.models import Plan, Route, Stop
from routing_app.planning.inputs import BOX
from routing_app.planning.route import posted_words
from routing_app.wording import amount, duration, short_duration, time_of_day

_STOPS_A_PAGE = 250  # More shows more of a large plan at once, and is slower to follow a move.
FAULTS = {"late": "Late", "not_allowed": "Wrong van", "dispatch": "Misses its dispatch"}

_Row = dict[str, Any]


def stop_list(plan: Plan, routes: list[Route], only: Route | None, number: int) -> dict[str, Any]:
    """The page that has the `number`th stop of `only`, or of all the rounds one after another."""
    listed = [only] if only else routes
    stops = Stop.objects.filter(route__in=listed).order_by("route__number", "number")
    page = Paginator(stops, _STOPS_A_PAGE).get_page((max(number, 1) - 1) // _STOPS_A_PAGE + 1)
    by_id, rows = {route.pk: route for route in listed}, _Rows(plan)
    rounds = [
        (by_id[route_id], list(rows.of(by_id[route_id], list(its_stops))))
        for route_id, its_stops in groupby(page, lambda stop: stop.serializable_value("route"))
    ]
    return {"only": only, "stop_page": page, "rounds": rounds}


class _Rows:
    """Rows hold finished words, as a template takes far longer to make them."""

    def __init__(self, plan: Plan) -> None:
        self._day, self._pinned = plan.day or None, plan.pinned()
        self._faults: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
        for breach in plan.findings["breaches"]:
            if words := FAULTS.get(breach["kind"]):
                self._faults[breach["van"], breach["box"]][breach["kind"]] = words

    def of(self, route: Route, stops: list[Stop]) -> Iterator[_Row]:
        between = self._between_stops(route)
        before = None
        for stop in stops:
            events = between[stop.number - 1]
            yield from events
            yield self._stop(route, stop, None if events else before)
            before = stop
        if stops[-1].number == route.stop_count:
            yield from between[route.stop_count]

    def _between_stops(self, route: Route) -> dict[int, list[_Row]]:
        """All else that the van does, by how many stops come before it."""
        events = [(0, route.start_seconds, "depot", f"Leave {route.depot}")]
        for one in route.breaks:
            length = duration(one["end_seconds"] - one["seconds"])
            events.append((one["position"], one["seconds"], "break", f"Break of {length}"))
        for call in route.depot_calls:
            events.append((call["position"], call["seconds"], "depot", self._call(call)))
        last = "End at the last box" if route.ends_at_last_box else f"Arrive at {route.end_depot}"
        events.append((route.stop_count, route.end_seconds, "depot", last))
        rows = defaultdict(list)
        for position, seconds, kind, words in sorted(events, key=lambda event: event[:2]):
            rows[position].append({"event": kind, "words": words, "time": self._time(seconds)})
        return rows

    def _call(self, call: dict[str, Any]) -> str:
        leaves = self._time(call["end_seconds"])
        if call["between_shifts"]:
            return f"Off duty at {call['depot']} until {leaves}"
        load = f" {amount(call['load'])}" if call["load"] else ""
        if call.get("mail_centre"):
            return f"Hand in{load or ' the mail'} at {call['depot']}, and leave at {leaves}"
        pause = " take a break there," if call.get("wait_seconds") else ""
        return f"Unload{load} at {call['depot']},{pause} and leave at {leaves}"

    def _stop(self, route: Route, stop: Stop, before: Stop | None) -> _Row:
        place = stop.address or stop.name or stop.box
        side = "side unknown" if stop.side_unknown else f"{stop.kerb} kerb"
        details = [
            stop.box if stop.box != place else "",
            "" if stop.takes is None else f"takes {amount(stop.takes)} of a split load",
            f"{side}, {stop.street or 'unnamed road'}",
            "crosses the street" if stop.crosses_street else "",
            f"load {amount(stop.load)}" if stop.load else "",
            f"for the {self._time(stop.dispatch_seconds)} dispatch"
            if stop.dispatch_seconds
            else "",
            stop.name if stop.name != place else "",
        ]
        return {
            "box": stop.box,
            "collection": str(stop.collection),
            "number": str(stop.number),
            "same_halt": before is not None and _is_same_halt(before, stop),
            "place": place,
            "details": " · ".join(filter(None, details)),
            "notes": stop.notes,
            "time": self._time(stop.seconds),
            "posted": self._posted(stop),
            "badges": list(self._badges(route, stop)),
        }

    def _posted(self, stop: Stop) -> str:
        if stop.posted_seconds is None:
            return ""
        wait = f", waits {short_duration(stop.wait_seconds)}" if stop.wait_seconds else ""
        return f"{'' if stop.own_deadline else 'posted '}{posted_words(stop, self._day)}{wait}"

    def _badges(self, route: Route, stop: Stop) -> Iterator[tuple[str, str]]:
        for kind, words in self._faults.get((route.van, stop.box), {}).items():
            # A breach names the box, whose other collections may be on time.
            if kind != "late" or stop.seconds > (stop.latest_seconds or 0):
                yield "failed", words
        if stop.kind != BOX:
            yield "plain", stop.kind.capitalize()
        if stop.tight:
            yield "warning", "Tight"
        if (pin := self._pinned.get((stop.box, stop.collection))) is not None:
            yield "plain", "Pinned here" if pin else "Pinned to van"

    def _time(self, seconds: int) -> str:
        return time_of_day(seconds, self._day)


def _is_same_halt(before: Stop, stop: Stop) -> bool:
    if stop.drive_seconds is None:  # Release 0.1 did not store it.
        return (stop.lat, stop.lon) == (before.lat, before.lon)
    return stop.drive_seconds == 0
