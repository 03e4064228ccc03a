"""A shift as a list of steps, which are its stops and its calls, with their totals and spans.

Stop s is step s, and the call after it is step s + the number of stops. A call or the end closes a
trip. Spans are `firm` while breaks are being placed. Afterwards they forget how late a break may
start, since an insertion that delays one mostly just moves it to an earlier drive.
"""

import numpy as np

from gtsp_core.fleet.search.pricing import read_arc, surcharge
from gtsp_core.fleet.search.spans import UP_TO, Span, join, read_span, request_span, write_span
from gtsp_core.fleet.search.state import UNLIMITED, Day, Index, Model, Record, State, as_index
from gtsp_core.kernels.compiling import inlined, kernel

# Besides UP_TO: from a step to the arrival that closes its trip, and from that arrival to the end.
IN_TRIP, BEYOND = 1, 2
Merit = tuple[int, int]  # Lateness, and duration.


@inlined
def call_after(state: State, day: Day | None, stop: Index) -> int:
    """The vehicle's unload node at which it calls after `stop`, counted from 1, or 0 for none."""
    if day is None:
        return 0
    index = state.stops[stop].vehicle
    shift = day.shifts[index]
    owed = int(shift.ends_with_call and state.stops[stop].next >= len(state.pool))
    if state.routes[index].count == 0:
        return owed
    return max(min(int(state.stops[stop].call), shift.unload_count), owed)


@inlined
def last_step(state: State, day: Day, stop: Index) -> Index:
    """The step from which the vehicle drives to the next stop."""
    return as_index(stop + len(state.stops)) if call_after(state, day, stop) else as_index(stop)


@inlined
def read_distance(day: Day, profile: Index, tail: Index, head: Index) -> int:
    return int(day.distances[profile, tail, head]) if len(day.distances) else 0


@inlined
def excess(amount: int, limit: int) -> int:
    return max(amount - limit, 0)


@inlined
def until(latest: int) -> Span:
    return 0, 0, 0, latest


@inlined
def merit_of(span: Span) -> Merit:
    return span[1], span[0]


@inlined
def better(one: Merit, other: Merit) -> Merit:
    return other if other < one else one  # Numba's min takes no tuples.


@kernel
def _paused_drive(breaks: np.ndarray, taken: int, drive: int, firm: bool) -> Span:
    """A drive with the breaks whose bits are set in `taken`. It fills any wait for them."""
    span, busy = until(UNLIMITED), drive
    for at in range(len(breaks)):
        if taken >> at & 1:
            pause = breaks[at]
            latest = pause.latest if firm else UNLIMITED
            span = join(span, 0, (pause.duration, 0, pause.earliest, latest))
            busy += pause.duration
    duration, lateness, earliest, latest = span
    longer = max(duration, busy)
    return longer, lateness, max(earliest + duration - longer, 0), latest


@inlined
def cross(
    first: Span, drive: int, breaks: np.ndarray, taken: int, firm: bool, second: Span
) -> Span:
    if taken:
        first, drive = join(first, 0, _paused_drive(breaks, taken, drive, firm)), 0
    return join(first, drive, second)


@inlined
def onward(day: Day, step: Index, due: int) -> Span:
    """From `step` to the end, for a vehicle that comes to it with a load that is `due`."""
    row = day.steps[step]
    beyond = join(until(min(due, row.due_on)), 0, read_span(day.spans[row.closing, BEYOND]))
    return join(read_span(day.spans[step, IN_TRIP]), 0, beyond)


@inlined
def _append(day: Day, model: Model, index: Index, tail: Index, head: Index, closes: bool) -> None:
    """Link a step whose node and request are set, and carry the trip's load and due time to it."""
    vehicle, total = model.vehicles[index], day.totals[index]
    before, step = day.steps[tail], day.steps[head]
    before.next, step.previous, before.breaks, step.ruined = head, tail, 0, False
    arc = read_arc(model.arcs, vehicle, before.node, step.node)
    before.cost, before.drive, before.missing = arc
    before.distance = read_distance(day, vehicle.profile, before.node, step.node)
    total.cost += before.cost
    total.missing += before.missing
    total.distance += before.distance
    step.load_up, step.due_up = before.load_up + step.load, min(before.due_up, step.due)
    step.closes = closes
    if closes:
        total.overload += excess(step.load_up, vehicle.capacity)
        step.load_up, step.due_up = 0, UNLIMITED


@kernel
def lay_steps(model: Model, state: State, day: Day, index: Index) -> None:
    """List a route's steps, without breaks, and add up all but its time."""
    vehicle, shift, total = model.vehicles[index], day.shifts[index], day.totals[index]
    total.cost = total.missing = total.distance = total.overload = 0
    stop = step = vehicle.start
    while stop != vehicle.end:
        call = call_after(state, day, stop)
        if call > 0:
            tail, step = step, last_step(state, day, stop)
            day.steps[step].node = day.unload_nodes[index, call - 1]
            day.steps[step].service = shift.unload_time
            _append(day, model, index, tail, step, True)
        stop = state.stops[stop].next
        day.steps[stop].node = state.stops[stop].node
        _append(day, model, index, step, stop, stop == vehicle.end)
        total.cost += surcharge(model.requests[stop], vehicle)
        step = stop
    total.missing += shift.is_open and day.steps[day.steps[step].previous].due_up < UNLIMITED


@kernel
def update_step_spans(day: Day, vehicle: Record, breaks: np.ndarray, firm: bool) -> Span:
    """Returns the whole shift's span."""
    steps, spans = day.steps, day.spans
    step, span = vehicle.start, request_span(steps[vehicle.start])
    write_span(spans[step, UP_TO], span)
    while step != vehicle.end:
        tail, step = steps[step], steps[step].next
        service, _, earliest, latest = request_span(steps[step])
        if steps[step].closes:
            latest = min(latest, tail.due_up)
        span = cross(span, tail.drive, breaks, tail.breaks, firm, (service, 0, earliest, latest))
        write_span(spans[step, UP_TO], span)
    _close_trip(day, step, request_span(steps[step]))
    while step != vehicle.start:
        head, step = step, steps[step].previous
        row = steps[step]
        rest = onward(day, head, UNLIMITED) if row.closes else read_span(spans[head, IN_TRIP])
        rest = cross(request_span(row), row.drive, breaks, row.breaks, firm, rest)
        if row.closes:
            _close_trip(day, step, rest)
        else:
            write_span(spans[step, IN_TRIP], rest)
            row.closing, row.load_on = steps[head].closing, steps[head].load_on + row.load
            row.due_on = min(steps[head].due_on, row.due)
    return span


@inlined
def _close_trip(day: Day, step: Index, beyond: Span) -> None:
    row = day.steps[step]
    row.closing, row.load_on, row.due_on = step, 0, UNLIMITED
    write_span(day.spans[step, IN_TRIP], until(UNLIMITED))
    write_span(day.spans[step, BEYOND], beyond)
