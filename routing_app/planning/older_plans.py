"""What a plan.json of release 0.1 or 0.2 lacks, worked out from what it has.

Those releases stored some things only as sentences. Theirs can no longer change, so this is the one
place where code may read a sentence.
"""

from collections.abc import Iterator
from typing import Any

_STEP_OPENINGS = {"Bear ": "slight", "Turn sharp ": "sharp", "Drive on out of ": "beyond_tunnel"}
_AFTER_A_VAN = {
    " is out until ": "road_hours",
    " must turn round, but ": "beyond_the_map",
    " costs so much more ": "rough_cost",
}


def with_drives(route: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Release 0.1 stored no time for each drive. It had no traffic, and nothing between stops."""
    left = route["start_seconds"]
    for stop in route["stops"]:
        drive = stop["seconds"] - stop.get("wait_seconds", 0) - left
        yield {"drive_seconds": drive, "free_seconds": drive} | stop
        left = stop["seconds"] + stop["service_seconds"]


def with_modifier(step: dict[str, Any]) -> dict[str, Any]:
    if "modifier" in step:
        return step
    found = (one for words, one in _STEP_OPENINGS.items() if step["text"].startswith(words))
    return step | {"modifier": next(found, "")}


def warning_details(message: str) -> dict[str, Any]:
    """Only a warning that a move can outdate gets its kind."""
    if message.startswith("Nobody works as long as "):
        return {"kind": "long_rounds", "message": message}
    for words, kind in _AFTER_A_VAN.items():
        if words in message:
            return {"kind": kind, "message": message, "vans": [message.rpartition(words)[0]]}
    return {"kind": "", "message": message}
