"""What the plan page's scripts know of the rounds, and draw the timeline from."""

from collections.abc import Sequence
from typing import Any

from routing_app import exchange, planning
from routing_app.exchange.exports.map_data import plan_drawing
from routing_app.models import Plan
from routing_app.wording import time_of_day


def rounds_data(plan: Plan, result: planning.Plan) -> dict[str, Any]:
    """`result` is the plan's outcome, which the caller may have at hand."""
    late = {(one.van, one.box) for one in result.breaches if one.kind == "late"}
    pinned = plan.pinned()

    def stop_data(van: str, stop: planning.Stop) -> dict[str, Any]:
        pin = pinned.get((stop.box, stop.collection))
        return {
            "box": stop.box,
            "collection": stop.collection,
            "place": stop.address or stop.name or stop.box,
            "time": time_of_day(stop.seconds, result.day),
            "seconds": stop.seconds,
            "drive": stop.drive_seconds,
            "wait": stop.wait_seconds,
            "posted": stop.posted_seconds,
            "late": (van, stop.box) in late and stop.seconds > (stop.latest_seconds or 0),
            "tight": stop.tight,
            "pin": "" if pin is None else "place" if pin else "van",
        }

    lanes = [
        {
            "van": route.van,
            "depot": route.depot.name,
            "start": route.start_seconds,
            "end": route.end_seconds,
            "breaks": _spans(route.breaks),
            "calls": _spans([call for call in route.depot_calls if not call.between_shifts]),
            "rests": _spans([call for call in route.depot_calls if call.between_shifts]),
            "stops": [stop_data(route.van, stop) for stop in route.stops],
        }
        for route in result.routes
    ]
    drawing = plan_drawing(result, exchange.UNITS[plan.area.units], plan.road_map.bounds)
    return {"drawing": drawing, "lanes": lanes, "day": result.day}


def _spans(halts: Sequence[Any]) -> list[tuple[int, int]]:
    return [(halt.seconds, halt.end_seconds) for halt in halts]
