"""Why the search or the given rounds leave a collection out, and what would help."""

from collections.abc import Sequence

from gtsp_core import Reason
from routing_app.planning.explaining.wording import amount, deadline, span, time_of_day
from routing_app.planning.inputs import Box, Van
from routing_app.planning.plan import Unserved
from routing_app.planning.problem.collections import Collection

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
    return Unserved(box.id, box.name, box.lat, box.lon, reason, remedy, kind, collection)


def in_no_round(collection: Collection) -> Unserved:
    reason, remedy = "It is in no round", "Give it to a van"
    return left_out(collection.box, "no_round", reason, remedy, collection.number)


def out_of_reach(collection: Collection, van: str) -> Unserved:
    reason, remedy = f"{van} cannot drive to it", "Give it to another van"
    return left_out(collection.box, "no_arc", reason, remedy, collection.number)


def explain(reason: Reason, collection: Collection, vans: Sequence[Van]) -> Unserved:
    """The engine's reason."""
    if reason.vehicle is None or reason.needed is None or reason.limit is None:
        text, remedy = _WITHOUT_FIGURES[reason.kind]
    else:
        words = _even_alone if reason.alone else _too_busy
        text, remedy = words(reason.kind, vans[reason.vehicle], reason.needed, reason.limit)
        if collection.posted is not None and reason.kind != "load":
            text = f"posted {time_of_day(collection.posted)}, but {text}"
    sentence = text[0].upper() + text[1:]
    return left_out(collection.box, reason.kind, sentence, remedy, collection.number)


def _even_alone(kind: str, van: Van, needed: int, limit: int) -> tuple[str, str]:
    """More vans like these would not help."""
    soonest, latest = time_of_day(needed, round_up=True), time_of_day(limit)
    if kind == "load":
        return (
            f"its load is {amount(needed)}, and the largest van that may serve it, {van.name}, "
            f"holds {amount(limit)}",
            f"Use a van that holds at least {amount(needed)}",
        )
    if kind == "return":
        return (
            f"the best placed van, {van.name}, must be back by {latest} ({deadline(van, limit)}) "
            f"and could not be before {soonest}",
            f"Move {deadline(van, limit)} to {soonest} or later, or have the box emptied earlier",
        )
    if kind == "duration":
        return (
            f"a round for this box alone takes {van.name} {span(needed)}, "
            f"and its shift is limited to {span(limit)}",
            f"Allow a shift of {span(needed)}, or start a van from a nearer depot",
        )
    return (
        f"no van that may serve it can be there before {soonest}, and it is late after {latest}",
        f"Start {van.name} {span(needed - limit)} earlier, or allow that much more lateness",
    )


def _too_busy(kind: str, van: Van, needed: int, limit: int) -> tuple[str, str]:
    """A van with nothing else to do could serve it."""
    over = span(needed - limit)
    if kind == "load":
        return (
            f"the vans are full: {van.name} would carry {amount(needed)}, "
            f"and holds {amount(limit)}",
            f"Add a van, or give {van.name} room for {amount(needed - limit)} more",
        )
    if kind == "return":
        return (
            f"the vans are out of time: {van.name} would be back at "
            f"{time_of_day(needed, round_up=True)}, after {time_of_day(limit)} "
            f"({deadline(van, limit)})",
            f"Add a van, or let {van.name} come back {over} later",
        )
    if kind == "duration":
        return (
            f"the shifts are full: {van.name} would be out for {span(needed)}, "
            f"and its shift is limited to {span(limit)}",
            f"Add a van, or lengthen the shift of {van.name} by {over}",
        )
    victim = "it" if kind == "window" else "another box"
    return (
        f"the vans are busy then: at best, {van.name} would reach {victim} {over} too late",
        f"Add a van, or allow {over} more lateness",
    )
