"""What a planner should know of a plan, though it leaves no box out and breaks no limit."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from routing_app.planning.inputs import DAYS, Box, Van
from routing_app.planning.plan import PlanWarning
from routing_app.planning.problem.day_problem import DayProblem
from routing_app.planning.problem.fleet import Fleet
from routing_app.planning.problem.pickups import FleetPickups
from routing_app.planning.route import Route
from routing_app.planning.solving.long_days import USUAL_WORKING_DAY
from routing_app.roads import VanProfile, alike_vans
from routing_app.wording import DAY_SECONDS, counted, duration, listed, time_of_day

LONG_ROUNDS = "long_rounds"
LONGEST_WORKING_DAY = 12 * 3600


def lost_marker_warnings(fleet: Fleet, boxes: Iterable[FleetPickups]) -> Iterator[PlanWarning]:
    """Closures and changes to pickups that match nothing, for any van."""
    for marker in fleet.reaches[0].router.graph.lost_closures:
        at = f"{marker.lat:.5f},{marker.lon:.5f}"
        yield PlanWarning("lost_closure", f"The closure at {at} is on no road, and closes nothing")
    for found in boxes:
        box = found.box
        lost = [set(by_site[box.lat, box.lon].lost) for by_site in found.stands.values()]
        if lost and set.intersection(*lost):
            yield PlanWarning(
                "lost_pickup",
                f"Box {box.id}: a pickup that was switched off or placed by hand matches none "
                "that these vans can use",
                boxes=(box.id,),
            )


def posted_time_warnings(
    fleet: Fleet, boxes: Sequence[Box], day: str | None
) -> Iterator[PlanWarning]:
    """Posted times that this plan does not keep."""
    if day is None:
        if count := sum(any(box.posted_times or ()) for box in boxes):
            yield PlanWarning(
                "posted_times_ignored",
                f"This plan ignores the posted times of {counted(count, 'box', 'boxes')}, "
                "so it may empty them too early. Choose a day of the week to keep them",
            )
        return
    begins = {box.id: fleet.day.turns.of(box.id)[0] for box in boxes}
    first = {box.id: box.collections(day)[:1] for box in boxes if box.posted_times}
    if early := [box for box, times in first.items() if times and (times[0] or 0) < begins[box]]:
        eve, turn = list(DAYS.values())[list(DAYS).index(day) - 1], max(begins[b] for b in early)
        yield PlanWarning(
            "night_before",
            f"Collections before {time_of_day(turn)} on {DAYS[day]} are on {eve} night's "
            f"rounds, and not in this plan: {listed(early)}",
            boxes=tuple(early),
        )


def mail_centre_warnings(fleet: Fleet, described: Sequence[Van]) -> Iterator[PlanWarning]:
    """Vans that take their mail to a place that neither of their depots names."""
    named = {van.name: (van.depot.mail_depot, van.last_depot.mail_depot) for van in described}
    guessed = (v.last_depot for v in fleet.vans if v.last_depot.mail_depot not in named[v.name])
    for depot in dict.fromkeys(guessed):
        yield PlanWarning(
            "mail_centre_assumed",
            f"{depot.name} has no dispatches and no mail centre, so its vans take their mail to "
            f"{depot.mail_centre}, with whose vans they share boxes",
        )


def day_warnings(day: DayProblem) -> Iterator[PlanWarning]:
    """What the day's problem had to leave aside."""
    if lost := min(roads.times.lost_roads if roads.times else 0 for roads in day.roads):
        yield PlanWarning(
            "lost_traffic",
            f"The traffic profile has factors for {counted(lost, 'road')} that these vans "
            "cannot use or this map does not have",
        )
    undue = [
        collection.box.id
        for collection, cluster in zip(day.collections, day.problem.clusters, strict=True)
        if cluster.due is None
        and day.fleet.has_dispatches
        and any(day.fleet.mail_depots[van].dispatch_seconds for van in collection.vans)
    ]
    if undue:
        message = f"These boxes are posted too late for any dispatch: {listed(undue)}"
        yield PlanWarning("no_dispatch", message, boxes=tuple(undue))


def route_warnings(day: DayProblem, routes: Sequence[Route]) -> Iterator[PlanWarning]:
    places = {van.name: at for at, van in enumerate(day.fleet.vans)}
    for route in routes:
        if (at := places.get(route.van)) is not None:
            yield from _overrun(day, route, day.fleet.profiles[at])
            yield from _tight_turns(route)
            if day.money.is_understated(day.fleet.vans[at]):
                yield PlanWarning(
                    "rough_cost",
                    f"{route.van} costs so much more than the others' driving that the search "
                    "weighed its cost only roughly",
                    vans=(route.van,),
                )
    yield from long_round_warnings(routes)


def long_round_warnings(routes: Sequence[Route]) -> Iterator[PlanWarning]:
    too_long = [route for route in routes if route.duration_seconds > LONGEST_WORKING_DAY]
    if too_long:
        work = sum(route.drive_seconds + route.service_seconds for route in too_long)
        needed = max(math.ceil(work / USUAL_WORKING_DAY), 2)
        rounds = listed([f"{route.van} ({duration(route.duration_seconds)})" for route in too_long])
        yield PlanWarning(
            LONG_ROUNDS,
            f"Nobody works as long as {rounds}. In shifts of {USUAL_WORKING_DAY // 3600} hours, "
            f"that work needs at least {needed} vans. Add vans, and limit their shifts",
            vans=tuple(route.van for route in too_long),
        )


def _tight_turns(route: Route) -> Iterator[PlanWarning]:
    if turns := [step for _, steps in route.legs() for step in steps if step.modifier == "tight"]:
        yield PlanWarning(
            "tight_turn",
            f"{route.van} is over 3.5 t, and must turn round {counted(len(turns), 'time')} with no "
            f"turning place, first at {turns[0].lat:.5f},{turns[0].lon:.5f}. Check that it has "
            "room, or send a smaller van",
            vans=(route.van,),
        )


def _overrun(day: DayProblem, route: Route, profile: VanProfile) -> Iterator[PlanWarning]:
    """If a round outlasts `profile`, and other road rules hold by then."""
    end, weekday = route.end_seconds, day.options.day
    if end <= profile.end_seconds:
        return
    longer = replace(profile, end_seconds=min(end, 7 * DAY_SECONDS))
    if alike_vans(day.fleet.network, [profile, longer])[longer] != profile:
        yield PlanWarning(
            "road_hours",
            f"{route.van} is out until {time_of_day(end, weekday)}, but its route keeps the timed "
            f"road rules only until {time_of_day(profile.end_seconds, weekday)}",
            vans=(route.van,),
        )
