"""Why the search or the given rounds leave a collection out, and what would help."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from gtsp_core import Reason, Schedule
from gtsp_core.fleet import reasons as engine_reasons
from routing_app.planning.explaining.breaches import deadline
from routing_app.planning.explaining.remedies import common_remedy
from routing_app.planning.explaining.timed_roads import spans_in_words
from routing_app.planning.inputs import Box, Van
from routing_app.planning.plan import Unserved
from routing_app.planning.problem.collections import Collection
from routing_app.planning.problem.day_problem import DayProblem
from routing_app.planning.shares import MOST_VISITS
from routing_app.planning.solving.passes import routes_of, unserved
from routing_app.wording import UNITS, amount, span, time_of_day

_NO_VAN_RETURNS = (
    "Its mail is for a dispatch, and every van that may serve it ends at its last box",
    "Let a van return to the depot, or call there to unload",
)
_WITHOUT_FIGURES = {
    "no_vehicle": ("No van in this plan may serve it", "Allow another van to serve it"),
    "no_arc": (
        "No van that may serve it can drive to it and on to the end of its round",
        "Check that roads join the box to the start and end depots",
    ),
    "stopped": (
        "The search was stopped before it had found this box a place",
        "Plan again with more time",
    ),
}


def left_out(box: Box, kind: str, reason: str, remedy: str = "", collection: int = 1) -> Unserved:
    return Unserved(box.id, box.name, box.lat, box.lon, reason, remedy, kind, collection, box.depot)


def in_no_round(collection: Collection) -> Unserved:
    reason, remedy = "It is in no round", "Give it to a van"
    return left_out(collection.box, "no_round", reason, remedy, collection.number)


def out_of_reach(collection: Collection, van: str) -> Unserved:
    reason, remedy = f"{van} cannot drive to it", "Give it to another van"
    return left_out(collection.box, "no_arc", reason, remedy, collection.number)


def explain_unserved(
    day: DayProblem, schedules: Sequence[Schedule], has_time: bool = True
) -> list[Unserved]:
    """Collections with one cause share one remedy, if there is time to look for it."""
    problem = day.problem
    left = unserved(problem, schedules)
    reasons = engine_reasons.explain_unserved(
        problem, routes_of(problem, schedules), schedules, left
    )
    groups = defaultdict(list)
    for reason in reasons:
        # Both say that the vans are busy at that hour.
        groups[reason.kind.replace("other_windows", "window"), reason.alone].append(reason)
    entries = []
    for group in groups.values():
        remedy = common_remedy(day, schedules, group) if has_time and group[1:] else ""
        for reason in group:
            entry = _explain(day, reason)
            entries.append(replace(entry, remedy=remedy) if remedy else entry)
    return entries


def _explain(day: DayProblem, reason: Reason) -> Unserved:
    collection = day.collections[reason.cluster]
    if collection.hours and reason.kind == "no_vehicle":
        return _outside_hours(day, collection)
    if reason.vehicle is None or reason.needed is None or reason.limit is None:
        text, remedy = _WITHOUT_FIGURES[reason.kind]
        has_dispatch = day.problem.clusters[reason.cluster].due is not None
        vans = (day.fleet.vans[van] for van in collection.vans)
        if reason.kind == "no_arc" and has_dispatch and all(van.ends_at_last_box for van in vans):
            text, remedy = _NO_VAN_RETURNS
    else:
        miss = _Miss(day, day.fleet.vans[reason.vehicle], reason.needed, reason.limit)
        window = collection.box.window(day.options.day, collection.posted or 0)
        if window and reason.kind == "window":
            miss.easing = f"have it close {miss.over} later"
        text, remedy = (miss.even_alone if reason.alone else miss.too_busy)(reason.kind)
        if collection.posted is not None and reason.kind not in ("load", "distance"):
            posted = time_of_day(collection.posted, day.options.day)
            text = f"open {window}, but {text}" if window else f"posted {posted}, but {text}"
    if shares := collection.fellows:
        text += (
            f". This is one of {len(shares)} visits, for {amount(collection.box.load)} of its load"
        )
    if reason.kind in ("return", "duration", "distance") and reason.vehicle is not None:
        centre = day.fleet.vans[reason.vehicle].last_depot.mail_centre
        text += centre and f". That includes handing in the mail at {centre}"
    kind = "dispatch" if reason.kind == "due" else reason.kind
    return left_out(collection.box, kind, text[0].upper() + text[1:], remedy, collection.number)


def _outside_hours(day: DayProblem, collection: Collection) -> Unserved:
    van, spans = next(iter(collection.hours.items()))
    spans = [one for one in spans if one[0] < day.fleet.profiles[van].end_seconds]
    reason = "The roads to it are never open for long enough"
    if spans:
        reason = f"The roads to it let a van empty it only {spans_in_words(spans)}"
    remedy = "Post it, and give a van a shift, within the hours when they are open"
    return left_out(collection.box, "road_hours", reason, remedy, collection.number)


class _Miss:
    """The van that comes nearest, what it would need, and its limit."""

    def __init__(self, day: DayProblem, van: Van, needed: int, limit: int) -> None:
        self.van, self.needed, self.limit, self.over = van, needed, limit, span(needed - limit)
        self.soonest = time_of_day(needed, day.options.day, round_up=True)
        self.latest = time_of_day(limit, day.options.day)
        centre = van.last_depot.mail_centre
        self.dispatch = f"the dispatch at {self.latest}" + (centre and f" from {centre}")
        self.easing = f"allow {self.over} more lateness"
        units = UNITS[day.options.units]
        self.distance, self.range = units.needed(needed), units.limit(1000 * (van.range_km or 0))
        self.load, self.room, self.excess = (
            f"{day.loads.amount(load):.12g}" for load in (needed, limit, needed - limit)
        )

    def even_alone(self, kind: str) -> tuple[str, str]:
        """More vans like these would not help."""
        name, soonest, latest = self.van.name, self.soonest, self.latest
        needed, limit, end = self.needed, self.limit, deadline(self.van, self.limit)
        return {
            "load": (
                f"its load is {self.load}, and the largest van that may serve it, {name}, "
                f"holds {self.room}",
                f"Use a van that holds at least {self.load}. With more vans, or a depot at which "
                f"to unload, it is split over up to {MOST_VISITS} visits",
            ),
            "return": (
                f"the best placed van, {name}, must be back by {latest} ({end}) "
                f"and could not be before {soonest}",
                f"Move {end} to {soonest} or later, or have the box emptied earlier",
            ),
            "duration": (
                f"a round for this box alone takes {name} {span(needed)}, "
                f"and its shift is limited to {span(limit)}",
                f"Allow a shift of {span(needed)}, or start a van from a nearer depot",
            ),
            "distance": (
                f"a round for this box alone is {self.distance}, "
                f"and {name} has a range of {self.range}",
                "Use a van with a longer range, or start one from a nearer depot",
            ),
            "due": (
                f"its mail is for {self.dispatch}, and could not be in before {soonest}",
                "Give the box a later dispatch, or have it emptied earlier",
            ),
            "break": (
                f"the driver of {name} could then not have their break in time",
                f"Let the break begin {self.over} later, or add a van with another break",
            ),
        }.get(kind) or (
            f"no van that may serve it can be there before {soonest}, "
            f"and it is late after {latest}",
            f"Start {name} {self.over} earlier, or {self.easing}",
        )

    def too_busy(self, kind: str) -> tuple[str, str]:
        """A van with nothing else to do could serve it."""
        name, over, needed, limit = self.van.name, self.over, self.needed, self.limit
        victim = "it" if kind == "window" else "another box"
        reason, instead = {
            "load": (
                f"the vans are full: {name} would carry {self.load}, and holds {self.room}",
                f"give {name} room for {self.excess} more",
            ),
            "return": (
                f"the vans are out of time: {name} would be back at {self.soonest}, "
                f"after {self.latest} ({deadline(self.van, limit)})",
                f"let {name} come back {over} later",
            ),
            "duration": (
                f"the shifts are full: {name} would be out for {span(needed)}, "
                f"and its shift is limited to {span(limit)}",
                f"lengthen the shift of {name} by {over}",
            ),
            "distance": (
                f"the vans are out of range: {name} would drive {self.distance} "
                f"of its {self.range}",
                f"give {name} a range of {self.distance}",
            ),
            "due": (
                f"the vans are busy then: {name} would miss {self.dispatch} by {over}",
                "give the box a later dispatch",
            ),
            "break": (
                f"the vans are busy then: the break of {name} would begin {over} too late",
                "let the break begin that much later",
            ),
        }.get(kind) or (
            f"the vans are busy then: at best, {name} would reach {victim} {over} too late",
            self.easing,
        )
        return reason, f"Add a van, or {instead}"
