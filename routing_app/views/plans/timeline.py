"""Each van's day against the posted times, as SVG paths. A path is far quicker than many tags."""

from collections import defaultdict
from typing import Any

from routing_app.models import Plan, Route, Stop

_WIDTH = 1000
_TICK_MINUTES = (5, 10, 15, 30, 60, 120, 240, 480)
_MOST_TICKS = 7


def timeline(plan: Plan, routes: list[Route]) -> dict[str, Any]:
    """`ticks` are (seconds, percent across); `lanes` are (route, paths by what they show)."""
    if not routes:
        return {}
    stops = Stop.objects.filter(route__plan=plan).order_by()
    times = list(stops.values_list("route", "box", "seconds", "wait_seconds", "posted_seconds"))
    posted_times = (posted for *_, posted in times if posted is not None)
    first = min([*(route.start_seconds for route in routes), *posted_times])
    last = max(route.end_seconds for route in routes)
    fitting = (
        minutes * 60 for minutes in _TICK_MINUTES if last - first < minutes * 60 * _MOST_TICKS
    )
    step = next(fitting, (last - first) // _MOST_TICKS)
    first, last = first // step * step, (last // step + 1) * step

    def x(seconds: int) -> str:
        return f"{(seconds - first) * _WIDTH / (last - first):.1f}"

    late = {(one["van"], one["box"]) for one in plan.findings["breaches"] if one["kind"] == "late"}
    vans = {route.pk: route.van for route in routes}
    paths: dict[int, dict[str, str]] = {route.pk: defaultdict(str) for route in routes}
    for route_id, box, seconds, wait, posted in times:
        lane, at = paths[route_id], x(seconds)
        lane["stops"] += f"M{at} 18v14"
        if wait:
            lane["waits"] += f"M{x(seconds - wait)} 25H{at}"
        if posted is not None:
            lane["late" if (vans[route_id], box) in late else "delays"] += f"M{x(posted)} 5L{at} 18"
            lane["posted"] += f"M{x(posted)} 5v0"
    for route in routes:
        paths[route.pk]["round"] = f"M{x(route.start_seconds)} 25H{x(route.end_seconds)}"
    ticks = range(first, last + 1, step)
    return {
        "ticks": [(tick, f"{(tick - first) / (last - first):.2%}") for tick in ticks],
        "grid": "".join(f"M{x(tick)} 0v38" for tick in ticks),
        "lanes": [(route, paths[route.pk]) for route in routes],
    }
