"""Splitting a week into the work of each group of depots on each day."""

import hashlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

from routing_app.planning import DAYS, Box, Group, Options, Van, groups_of
from routing_app.planning.problem.nights import day_turns
from routing_app.planning.problem.working_hours import HOUR, road_profile, shifts, working_day
from routing_app.roads import Network, VanProfile, alike_vans
from routing_app.roads.tagging.hours import lane_hours, passage_hours

# A van with no latest return may be out so long after its day begins. More tells Friday's traffic
# from Thursday's by a Saturday morning that no round reaches.
_USUAL_HOURS = 30


class Day(NamedTuple):
    """One weekday's boxes, with that day's loads, and its options."""

    boxes: list[Box]
    options: Options


class Work(NamedTuple):
    """Two with the same `digest` can have the same rounds, whatever their day or area."""

    digest: str
    group: Group


def split_week(
    network: Network, days: Mapping[str, Day], vans: Sequence[Van]
) -> dict[str, list[Work]]:
    """By weekday. A group with nothing to collect is left out."""
    like_days = cache(partial(_like_days, network))
    return {
        key: [Work(_digest(group, like_days), group) for group in _groups(network, day, vans)]
        for key, day in days.items()
    }


def due(group: Group) -> Iterator[tuple[Box, tuple[int | None, ...]]]:
    """Each box that a van must visit, with the posted time of each collection."""
    for box in group.boxes:
        if not box.on_delivery and (times := group.day.turns.posted(box, group.options.day)):
            yield box, times


def working(group: Group) -> list[Van]:
    return [van for van in group.vans if van.works_on(group.options.day)]


def _groups(network: Network, day: Day, vans: Sequence[Van]) -> list[Group]:
    boxes, options = day
    hours = working_day(boxes, options, day_turns(network, boxes, vans, options))
    if any(van.works_on(options.day) for van in vans):
        groups = groups_of(network, boxes, vans, options, day=hours)
    else:
        groups = [Group(boxes, list(vans), options, hours)]
    # Each gets the whole time limit, so that a change at one depot is no change at another.
    return [group._replace(options=options) for group in groups if any(due(group))]


def _digest(group: Group, like_days: Callable[[VanProfile], list[int]]) -> str:
    """Of all that can change the rounds or their cost, and of nothing else."""
    options, vans = group.options, sorted(working(group), key=lambda van: van.name)
    weekday = list(DAYS).index(options.day or "")
    profiles = [road_profile(van, shifts(van, group.day.start, check=False), None) for van in vans]
    hours = max([_USUAL_HOURS, *(one.end_seconds // HOUR + 1 for one in profiles)])
    traffic = options.traffic
    is_limited = any(van.capacity is not None for van in vans)
    matters = (
        sorted(repr(_box(box, times, options, is_limited)) for box, times in due(group)),
        [_van(van) for van in vans],
        [like_days(one)[weekday] for one in profiles],
        group.day.start,
        replace(options, day=None, traffic=None, units="km"),
        traffic and (traffic.hours_from(options.day)[:hours], traffic.classes, traffic.roads),
        traffic and traffic.luck,
    )
    return hashlib.sha256(repr(matters).encode()).hexdigest()


def _box(box: Box, times: Sequence[int | None], options: Options, is_limited: bool) -> tuple:
    windows = [
        None if at is None else (at, box.on_time_until(options.day, at, options.lateness_seconds))
        for at in times
    ]
    load_matters = is_limited or box.seconds_per_load
    bare = replace(
        box,
        name="",
        address="",
        notes="",
        extra=(),
        posted_times=None,
        closed_days=(),
        vans=None,
        load=float(box.load) if load_matters else 0.0,
        first_load=box.first_load if load_matters else None,
        heaviest_load=0.0,
    )
    return bare, windows, box.vans and sorted(box.vans)


def _van(van: Van) -> Van:
    return replace(
        van,
        days=(),
        kwh_per_km=0.0,
        co2_grams_per_km=0.0,
        owning_cost=0.0,
        depot=replace(van.depot, cost_per_week=0.0),
        end_depot=van.end_depot and replace(van.end_depot, cost_per_week=0.0),
    )


def _like_days(network: Network, van: VanProfile) -> list[int]:
    """For each weekday, the first on which the timed road rules treat this van just the same."""
    week = [replace(van, weekday=day) for day in range(len(DAYS))]
    firsts = alike_vans(network, week)
    treatments = [(firsts[one], _open_hours(network, one)) for one in week]
    return [treatments.index(one) for one in treatments]


def _open_hours(network: Network, van: VanProfile) -> list[list[tuple[int, int]]]:
    """When each kind of road and gate is open, within the van's shift."""
    spans = [lane_hours(tags, van, back) for tags in network.way_tag_sets for back in (False, True)]
    spans += [passage_hours(tags, van) for tags in network.node_tag_sets]
    start, end = van.start_seconds, van.end_seconds
    return [
        [(max(a, start), min(b, end)) for a, b in one if a < end and b > start] for one in spans
    ]
