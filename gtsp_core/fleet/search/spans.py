"""Summaries of parts of a route, which join in constant time (time windows with time warp).

A span is (duration, lateness, earliest, latest): the least duration and lateness of a run of stops,
and the times between which it must begin to achieve them.
"""

import numpy as np

from gtsp_core.fleet.search.state import Index, Record
from gtsp_core.kernels.compiling import inlined, kernel

Span = tuple[int, int, int, int]
UP_TO, ONWARD = 0, 1


@inlined
def join(first: Span, travel: int, second: Span) -> Span:
    duration, lateness, earliest, latest = first
    next_duration, next_lateness, next_earliest, next_latest = second
    offset = duration - lateness + travel
    wait = max(next_earliest - offset - latest, 0)
    late = max(earliest + offset - next_latest, 0)
    return (
        duration + travel + wait + next_duration,
        lateness + late + next_lateness,
        max(next_earliest - offset, earliest) - wait,
        min(next_latest - offset, latest) + late,
    )


@inlined
def request_span(request: Record) -> Span:
    return request.service, 0, request.earliest, request.latest


@inlined
def read_span(row: Record) -> Span:
    return row.duration, row.lateness, row.earliest, row.latest


@inlined
def write_span(row: Record, span: Span) -> None:
    row.duration, row.lateness, row.earliest, row.latest = span


@kernel
def update_spans(
    requests: np.ndarray,
    stops: np.ndarray,
    spans: np.ndarray,
    vehicle: Record,
    before: Index,
    after: Index,
) -> None:
    """Bring a route's spans up to date, when all changes lie between `before` and `after`."""
    stop, span = before, read_span(spans[before, UP_TO])
    while stop != vehicle.end:
        travel, stop = stops[stop].time, stops[stop].next
        span = join(span, travel, request_span(requests[stop]))
        write_span(spans[stop, UP_TO], span)
    stop, span = after, read_span(spans[after, ONWARD])
    while stop != vehicle.start:
        stop = stops[stop].previous
        span = join(request_span(requests[stop]), stops[stop].time, span)
        write_span(spans[stop, ONWARD], span)


@kernel
def update_prefixes(
    requests: np.ndarray, stops: np.ndarray, prefixes: np.ndarray, vehicle: Record
) -> None:
    stop = vehicle.start
    while stop != vehicle.end:
        leg, before = stops[stop], prefixes[stop]
        stop = leg.next
        prefix = prefixes[stop]
        prefix.count = before.count + 1
        prefix.cost = before.cost + leg.cost
        prefix.busy = before.busy + leg.time + requests[stop].service
        prefix.load = before.load + requests[stop].load
        prefix.missing = before.missing + leg.missing
