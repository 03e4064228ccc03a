"""The steps of learning, from tracks to a profile and its report."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import compress
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from routing_app.roads.errors import InputError
from routing_app.roads.graph import Graph
from routing_app.roads.network import METRES_PER_DEGREE, Network
from routing_app.roads.traffic.between import Position, trace_between, usual_graph
from routing_app.roads.traffic.learning.fitting import (
    Factors,
    Timing,
    Timings,
    fit,
    typical_factors,
)
from routing_app.roads.traffic.learning.halts import between_halts, shortest_halt, stands_in
from routing_app.roads.traffic.learning.legs import ObservedLeg, as_planned, timings_along
from routing_app.roads.traffic.learning.matching import Matcher
from routing_app.roads.traffic.learning.reporting import describe_errors, describe_hours
from routing_app.roads.traffic.learning.tracks import GAP_SECONDS, FixRun, Track, runs_of
from routing_app.roads.traffic.parts import Parts, splitter_of
from routing_app.roads.traffic.profile import HOUR_SECONDS, ClassFactors, RoadFactor, Traffic
from routing_app.wording import counted

LEFT_OUT = 5  # One track in this many judges the fit. Fewer judges more surely a poorer fit.
PLANNED_LEGS = 600  # At most this many legs are planned afresh. More is surer, and slower.
# The allowance for drivers' own routes starts from this much driving just as planned. Less trusts
# a few legs more.
PRIOR_PLANNED_SECONDS = 1800
# With fixes further apart than this, the report warns that halts can hide between them.
SPARSE_SECONDS = 30
# A timed drive that is this many times quicker or slower than on empty roads is taken for a slip.
# More keeps real jams, and also a driver's lunch.
UNLIKELY_FACTOR = 5
LEAST_ROAD_EFFECT = 0.03  # Less keeps more roads' factors, in a larger profile.

Progress = Callable[[float, str], None]


class ObservedDrive(NamedTuple):
    """A drive known only by its ends, such as that between two records of collections."""

    start: Position
    end: Position
    hour: int  # Of the week, from Monday's midnight, halfway through.
    taken_seconds: float  # Without the time spent at either end.
    free_seconds: float | None = None  # On empty roads, by this van's own way and speed.


class Learned(NamedTuple):
    """Neither part holds a track, a date or a vehicle's name."""

    traffic: Traffic
    report: tuple[str, ...]


def learn_traffic(
    network: Network,
    tracks: Sequence[Track] = (),
    drives: Sequence[ObservedDrive] = (),
    progress: Progress | None = None,
    boxes: Sequence[Position] = (),
) -> Learned:
    """Raises InputError if there is no driving on this map to learn from.

    `progress` hears the share done and the step, and may raise to stop the work. Standing at any
    of `boxes`, or at one of the map's own, is a halt however short it is.
    """
    tell = progress or (lambda share, step: None)
    tell(0, "Preparing the roads")
    graph = usual_graph(network)
    report: list[str] = []
    tracked = _matched_legs(graph, _moving_runs(network, tracks, boxes, report), tell, report)
    timed = _observed_legs(graph, drives, len(tracks), tell, report)
    legs = tracked + timed
    if not legs:
        why = "There is no driving on this map's roads to learn from."
        if tracks:
            why += f" Tracks must lie on the map, with a fix at least every {GAP_SECONDS} s."
        raise InputError(" ".join((why, *report)))
    prior = typical_factors(len(graph.lanes.open))
    if timed:  # Records cover few hours, and the next plan may start in another.
        known = _timings(timed, 1)
        prior = prior._replace(
            hours=prior.hours * known.seconds.sum() / known.expected(prior).sum()
        )
    allowance, errors = 1.0, []
    if tracked:  # A timed drive's time is an estimate itself, and so cannot judge the fit.
        tell(0.8, "Testing the fit")
        kept, left_out = _set_aside(tracked)
        allowance = _allowance(kept, fit(_timings(kept + timed, 1), prior))
        errors = _errors(left_out, fit(_timings(kept + timed, allowance), prior))
    tell(0.9, "Fitting the factors")
    timings = _timings(legs, allowance)
    factors = fit(timings, prior)
    roads = _road_factors(graph, factors.lanes)
    source = (
        f"Learned from {timings.seconds.sum() / HOUR_SECONDS / allowance:,.1f} hours of driving. "
        f"{describe_hours(timings)}"
    )
    report += [source, f"Lanes with enough passes for a factor of their own: {len(roads):,}."]
    if round(allowance, 2) != 1:
        report.append(
            f"The factors are multiplied by {allowance:.2f}, because drivers do not take exactly "
            "the roads that a plan does."
        )
    hours = factors.hours.round(3).reshape(-1, 24).tolist()
    classes = ClassFactors(*factors.classes.round(3).tolist())
    return Learned(Traffic(hours, source, classes, roads), (*report, *errors))


def _moving_runs(
    network: Network, tracks: Sequence[Track], boxes: Sequence[Position], report: list[str]
) -> list[tuple[int, FixRun]]:
    """The runs between halts, each with its track's number."""
    cleaned = [runs_of(network, track) for track in tracks]
    runs = [(number, run) for number, (its, _) in enumerate(cleaned) for run in its]
    if not runs:
        return []
    known = [*boxes, *((box.lat, box.lon) for box in network.post_boxes)]
    tree = KDTree(network.project(np.reshape(known, (-1, 2))))
    stands = [list(stands_in(run, tree)) for _, run in runs]
    fix_seconds = float(np.median(np.concatenate([np.diff(run.seconds) for _, run in runs])))
    limit = shortest_halt([stand for its in stands for stand in its], fix_seconds)
    halts = [[s for s in its if s.at_end or s.at_box or s.seconds >= limit] for its in stands]
    report.append(
        f"Read {counted(len(tracks), 'track')}, and left out "
        f"{counted(sum(bad for _, bad in cleaned), 'bad fix', 'bad fixes')} and "
        f"{counted(sum(map(len, halts)), 'halt')}. Standing for less than {limit:.0f} s "
        f"counted as traffic{', except at a box' if known else ''}."
    )
    if fix_seconds > SPARSE_SECONDS:
        report.append(
            f"The fixes are about {fix_seconds:.0f} s apart. A halt between two of them counts as "
            "driving, which makes the roads seem slow."
        )
    return [
        (number, moving)
        for (number, run), its in zip(runs, halts, strict=True)
        for moving in between_halts(run, its)
    ]


def _matched_legs(
    graph: Graph, runs: Sequence[tuple[int, FixRun]], tell: Progress, report: list[str]
) -> list[ObservedLeg]:
    matcher, legs = Matcher(graph), []
    stride = len(runs) // PLANNED_LEGS + 1
    for at, (track, run) in enumerate(runs):
        tell(0.05 + 0.65 * at / len(runs), "Matching the tracks to the roads")
        if timings := timings_along(graph, run, matcher.steps(run.xy)):
            legs.append(
                ObservedLeg(track, timings, None if at % stride else as_planned(graph, run))
            )
    if runs:
        matched = sum(one.seconds for leg in legs for one in leg.timings)
        share = matched / sum(np.ptp(run.seconds) for _, run in runs)
        report.append(f"{share:.0%} of the driving was matched to the map's roads.")
    return legs


def _observed_legs(
    graph: Graph, drives: Sequence[ObservedDrive], first: int, tell: Progress, report: list[str]
) -> list[ObservedLeg]:
    @cache
    def traced(start: Position, end: Position) -> Parts | None:
        try:
            return splitter_of(graph).of_drive(trace_between(graph, start, end))
        except InputError:
            return None

    legs = []
    for at, one in enumerate(drives):
        tell(0.7 + 0.1 * at / len(drives), "Tracing the timed drives")
        parts = traced(one.start, one.end)
        if parts is None or not (free := parts.seconds.sum()):
            continue
        factor = one.taken_seconds / (one.free_seconds or free)
        if 1 / UNLIKELY_FACTOR < factor < UNLIKELY_FACTOR:
            legs.append(ObservedLeg(first + at, [], Timing(parts, one.hour, free * factor)))
    if drives:
        report.append(
            f"Read {counted(len(drives), 'timed drive')}, and left out {len(drives) - len(legs):,} "
            "with no way on the map or an unlikely time."
        )
    return legs


def _set_aside(legs: Sequence[ObservedLeg]) -> tuple[list[ObservedLeg], list[ObservedLeg]]:
    """Whole tracks where there are enough, so that no driver's day judges itself."""
    track = np.unique([leg.track for leg in legs], return_inverse=True)[1]
    groups = track if track.max() + 1 >= LEFT_OUT else np.arange(len(legs))
    count = groups.max() + 1
    # Drawn by lot, since every fifth track could be the same van, or the same weekday.
    chosen = np.random.default_rng(0).permutation(count)[: count // LEFT_OUT]
    is_out = np.isin(groups, chosen)
    return list(compress(legs, ~is_out)), list(compress(legs, is_out))


def _timings(legs: Sequence[ObservedLeg], allowance: float) -> Timings:
    along = [one._replace(seconds=one.seconds * allowance) for leg in legs for one in leg.timings]
    return Timings(along + [leg.planned for leg in legs if leg.planned and not leg.timings])


def _allowance(legs: Sequence[ObservedLeg], factors: Factors) -> float:
    """How much longer the drivers' routes take than a plan's, which are the quickest on paper."""
    driven = planned = float(PRIOR_PLANNED_SECONDS)
    for leg in legs:
        if leg.planned and leg.timings:
            along = Timings(leg.timings)
            driven += along.expected(factors).sum()
            share = along.seconds.sum() / leg.planned.seconds
            planned += Timings([leg.planned]).expected(factors).sum() * share
    return driven / planned


def _errors(left_out: Sequence[ObservedLeg], factors: Factors) -> list[str]:
    planned = [[leg.planned] for leg in left_out if leg.planned]
    along = [leg.timings for leg in left_out]
    return [
        *describe_errors("routed from start to end as a plan would", planned, factors),
        *describe_errors("along the roads that were driven", along, factors),
    ] or ["There is too little driving to leave any out of the fit, so its error is not known."]


def _road_factors(graph: Graph, factors: np.ndarray) -> tuple[RoadFactor, ...]:
    network, roads = graph.network, []
    for lane in np.flatnonzero(np.abs(factors - 1) >= LEAST_ROAD_EFFECT).tolist():
        line = shapely.linestrings(network.node_points[network.nodes_of(lane)])
        points = shapely.get_coordinates(shapely.simplify(line, 1 / METRES_PER_DEGREE)).round(6)
        roads.append(RoadFactor(tuple(map(tuple, points.tolist())), round(float(factors[lane]), 2)))
    return tuple(roads)
