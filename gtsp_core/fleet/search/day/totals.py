"""Timing a shift in full, and pricing its vehicle's day, which the first of its routes carries."""

import math

from gtsp_core.fleet.search.day.breaks import place_breaks
from gtsp_core.fleet.search.day.steps import excess, lay_steps, update_step_spans
from gtsp_core.fleet.search.pricing import price
from gtsp_core.fleet.search.state import Day, Index, Model, Record, State
from gtsp_core.kernels.compiling import inlined, kernel

# Cost, overload, missing arcs, distance, duration and lateness.
Figures = tuple[int, int, int, int, int, int]


@inlined
def read_figures(row: Record) -> Figures:
    return row.cost, row.overload, row.missing, row.distance, row.duration, row.lateness


@inlined
def added(a: Figures, b: Figures) -> Figures:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3], a[4] + b[4], a[5] + b[5]


@inlined
def is_driven(state: State, day: Day, index: Index) -> bool:
    """Whether the shift is part of its vehicle's day, if it has one."""
    return state.routes[index].count > 0 or day.shifts[index].leads_to_depot


@inlined
def _lateness(shift: Record, distance: int, lateness: int) -> int:
    """Too long a distance counts as the time that it takes."""
    return lateness + math.ceil(excess(distance, shift.max_distance) * shift.pace)


@inlined
def price_figures(model: Model, state: State, day: Day, index: Index, figures: Figures) -> float:
    cost, overload, missing, distance, duration, lateness = figures
    vehicle, lateness = model.vehicles[index], _lateness(day.shifts[index], distance, lateness)
    load = vehicle.capacity + overload
    return price(vehicle, state.dials, cost, load, missing, duration, lateness)


@kernel
def time_shift(model: Model, state: State, day: Day | None, index: Index) -> None:
    if day is None:
        return
    vehicle, total = model.vehicles[index], day.totals[index]
    breaks = day.breaks[index, : day.shifts[index].break_count]
    lay_steps(model, state, day, index)
    lateness, duration = place_breaks(day, vehicle, breaks)
    whole = update_step_spans(day, vehicle, breaks, False)
    total.lateness, total.duration = (lateness, duration) if len(breaks) else (whole[1], whole[0])
    _reprice_day(model, state, day, day.shifts[index].first)


@inlined
def _reprice_day(model: Model, state: State, day: Day, first: Index) -> None:
    shift, whole, route, tally = (
        day.shifts[first],
        day.wholes[first],
        state.routes[first],
        state.tally,
    )
    figures, count = (0, 0, 0, 0, 0, 0), 0
    for index in range(first, shift.last + 1):
        count += state.routes[index].count
        if is_driven(state, day, index):
            figures = added(figures, read_figures(day.totals[index]))
    whole.cost, whole.overload, whole.missing, whole.distance = figures[:4]
    whole.duration, whole.lateness = figures[4:]
    is_used, is_idle = count > 0, count == 0 and shift.required
    overtime = _lateness(shift, whole.distance, whole.lateness)
    overtime += excess(whole.duration, model.vehicles[first].max_duration)
    broken = is_used and overtime + whole.overload + whole.missing > 0
    new_price = price_figures(model, state, day, first, figures) if is_used else 0.0
    tally.change += new_price - route.price
    tally.broken += int(broken) - int(route.broken)
    tally.idle += int(is_idle) - int(whole.is_idle)
    whole.is_used, whole.is_idle = is_used, is_idle
    route.price, route.broken, route.duration = new_price, broken, whole.duration * is_used
    for index in range(first, shift.last + 1):
        state.routes[index].lateness = overtime * is_used


@inlined
def arc_costs(state: State, day: Day | None, index: int) -> int:
    """All of the vehicle's cost but the fixed one and time, or -1 if this route carries none."""
    if day is None:
        return state.routes[index].cost if state.routes[index].count > 0 else -1
    return day.wholes[index].cost if day.wholes[index].is_used else -1


@inlined
def overload_and_missing(
    model: Model, state: State, day: Day | None, index: int
) -> tuple[int, int]:
    if day is None:
        route = state.routes[index]
        return excess(route.load, model.vehicles[index].capacity), route.missing
    return day.totals[index].overload, day.totals[index].missing
