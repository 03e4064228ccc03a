"""From the fixes between two halts to timings along the roads."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from routing_app.roads.errors import InputError
from routing_app.roads.graph import Graph
from routing_app.roads.traffic.between import trace_between
from routing_app.roads.traffic.learning.fitting import Timing
from routing_app.roads.traffic.learning.matching import Transition
from routing_app.roads.traffic.learning.tracks import FixRun
from routing_app.roads.traffic.parts import Parts, splitter_of

# Steps are joined into timings of this length. Shorter ones tell single lanes apart better, but a
# fix's error is a larger share of them.
TIMING_METRES = 120
# A plan's drive stands for the driven one if their lengths are this near. More compares more legs,
# and also detours that were made on purpose.
SAME_DISTANCE = 0.15


class ObservedLeg(NamedTuple):
    """The driving from one halt to the next."""

    track: int
    timings: list[Timing]  # Along the roads that were driven, where those are known.
    planned: Timing | None = None  # All of it, along the roads that a plan would take.


def timings_along(graph: Graph, run: FixRun, steps: Sequence[Transition]) -> list[Timing]:
    groups: list[list[Transition]] = []
    for step in steps:
        joins = bool(groups) and groups[-1][-1].last == step.first
        if joins and _metres(groups[-1]) < TIMING_METRES:
            groups[-1].append(step)
        else:
            groups.append([step])
    return [
        _timing(graph, _parts(graph, group), *run.seconds[[group[0].first, group[-1].last]])
        for group in groups
        if _metres(group) > 0
    ]


def as_planned(graph: Graph, run: FixRun) -> Timing | None:
    """None where a plan would go a much shorter or longer way between the run's ends."""
    try:
        drive = trace_between(graph, *run.points[[0, -1]])
    except InputError:
        return None
    if (
        abs(np.hypot(*np.diff(run.xy, axis=0).T).sum() - drive.metres)
        >= SAME_DISTANCE * drive.metres
    ):
        return None
    return _timing(graph, splitter_of(graph).of_drive(drive), *run.seconds[[0, -1]])


def _metres(steps: Sequence[Transition]) -> float:
    return sum(step.metres for step in steps)


def _parts(graph: Graph, steps: Sequence[Transition]) -> Parts:
    lanes = np.concatenate([steps[0].lanes[:1], *(step.lanes[1:] for step in steps)])
    return splitter_of(graph).of_path(lanes, steps[0].start_metres, steps[-1].end_metres)


def _timing(graph: Graph, parts: Parts, start: float, end: float) -> Timing:
    local = datetime.fromtimestamp((start + end) / 2, ZoneInfo(graph.network.time_zone))
    return Timing(parts, 24 * local.weekday() + local.hour, end - start)
