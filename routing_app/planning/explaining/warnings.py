"""What a planner should know of a plan, though it leaves no box out and breaks no limit."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from routing_app.planning.explaining.wording import time_of_day
from routing_app.planning.inputs import DAY_SECONDS
from routing_app.planning.plan import Route
from routing_app.planning.problem.fleet import Fleet
from routing_app.planning.problem.pickups import FleetPickups
from routing_app.roads import Network, VanProfile, alike_vans


def lost_marker_warnings(fleet: Fleet, boxes: Iterable[FleetPickups]) -> Iterator[str]:
    """Closures and changes to pickups that match nothing, for any van."""
    for marker in fleet.reaches[0].router.graph.lost_closures:
        yield f"The closure at {marker.lat:.5f},{marker.lon:.5f} is on no road, and closes nothing"
    for found in boxes:
        box = found.box
        lost = [set(by_site[box.lat, box.lon].lost) for by_site in found.stands.values()]
        if lost and set.intersection(*lost):
            yield (
                f"Box {box.id}: a pickup that was switched off or placed by hand matches none "
                "that these vans can use"
            )


def overrun_warning(network: Network, route: Route, profile: VanProfile) -> str:
    """What to say if a round outlasts `profile` and other road rules hold by then; else empty."""
    end = route.end_seconds
    if end <= profile.end_seconds:
        return ""
    longer = replace(profile, end_seconds=min(end, 7 * DAY_SECONDS))
    if alike_vans(network, [profile, longer])[longer] == profile:
        return ""
    return (
        f"{route.van} is out until {time_of_day(end)}, but its route keeps the timed road rules "
        f"only until {time_of_day(profile.end_seconds)}"
    )
