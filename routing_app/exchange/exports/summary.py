"""A plan in a few lines of plain text."""

from collections import defaultdict
from collections.abc import Sequence

from routing_app.exchange.cells.values import printable
from routing_app.planning import (
    DAYS,
    Bound,
    Candidate,
    Plan,
    Route,
    Unserved,
    compare_plans,
    same_work,
)
from routing_app.planning.plan import Summary
from routing_app.planning.route import DepotCall, PlannedBreak
from routing_app.wording import METRIC, Units, counted, duration, money, time_of_day

_LINES_SHOWN = 10


def describe_plan(plan: Plan, units: Units = METRIC) -> list[str]:
    total = plan.summary
    day = f" on {DAYS[plan.day]}" if plan.day else ""
    lines = [
        f"Served {total.served} of {total.boxes - total.no_collection} boxes{day}: "
        f"{units.distance(total.metres)}, {duration(total.drive_seconds)} of driving on the "
        f"{plan.driving_side}",
        f"Cost {money(total.cost)}" + (f". {describe_bound(plan.bound)}" if plan.bound else ""),
        describe_hours(total),
        *(_route(route, plan.day, units) for route in plan.routes),
    ]
    lines += _depots(plan, units)
    lines += [*filter(None, [plan.method_text]), *describe_reliability(plan)]
    if plan.unused_vans:
        lines.append(f"  Not used: {', '.join(shorten(plan.unused_vans))}")
    for reason in dict.fromkeys(entry.reason for entry in plan.no_collection):
        boxes = shorten([entry.box for entry in plan.no_collection if entry.reason == reason])
        lines.append(f"{reason}: {', '.join(boxes)}")
    lines += _section("Not served:", _reasons(plan.unserved))
    if plan.free_hand_saving is not None:
        changes = [f"{change.van}: {change.text}" for change in plan.changes]
        lines += _section("Changes:", changes) or ["No round changes"]
        lines.append(f"A free hand would save {money(plan.free_hand_saving)}")
    for siting in plan.sitings:
        lines.append(f"Sites for box {siting.box}:")
        lines += [_candidate(site, units) for site in siting.candidates]
    return [printable(line) for line in lines + _section("Warnings:", plan.warnings)]


def describe_hours(total: Summary) -> str:
    overtime = total.overtime_seconds
    return (
        f"{total.vans:,} {'duty' if total.vans == 1 else 'duties'}: "
        f"{duration(total.duration_seconds)} worked, {duration(total.paid_seconds)} paid"
        + (f", {duration(overtime)} of it as overtime" if overtime else "")
    )


def describe_reliability(plan: Plan) -> list[str]:
    """What the times allow for."""
    lines = [f"Traffic: {plan.traffic}" if plan.traffic else "The times are for empty roads"]
    if plan.on_time_share is not None:
        aim = (
            "" if plan.on_time_percent is None else f", against an aim of {plan.on_time_percent:g}%"
        )
        lines.append(f"On time: {plan.on_time_share:.1%} of collections in the simulation{aim}")
    if plan.target_costs:
        costs = ", ".join(f"{percent}% for {money(cost)}" for percent, cost in plan.target_costs)
        lines.append(f"Estimated costs: {costs}")
    if plan.margin_cost is not None:
        lines.append(f"The margin costs about {money(plan.margin_cost)}")
    if tight := [stop.box for route in plan.routes for stop in route.stops if stop.tight]:
        lines.append(f"Tight, with too little time in hand: {', '.join(shorten(tight))}")
    return lines


def _depots(plan: Plan, units: Units) -> list[str]:
    lines = [
        f"  {name}: {total.served} of {total.served + total.unserved} boxes, "
        f"{counted(total.vans, 'van')}, {units.distance(total.metres)}, cost {money(total.cost)}"
        for name, total in plan.depot_summaries.items()
    ]
    return ["By depot:", *lines] if lines[1:] else []


def _reasons(unserved: Sequence[Unserved]) -> list[str]:
    """Boxes with the same reason and remedy share a line."""
    boxes = defaultdict(list)
    for entry in unserved:
        boxes[entry.reason, entry.remedy].append(entry.box)
    return [f"{', '.join(shorten(ids))}: {why}. {remedy}." for (why, remedy), ids in boxes.items()]


def describe_saving(given: Plan, plan: Plan, units: Units = METRIC) -> list[str]:
    """How `plan` compares with the `given` rounds."""
    change = compare_plans(given, plan)
    before = change.before
    moved = sum(None not in (box.before, box.after) for box in change.boxes)
    verb = "saves" if change.cost_change <= 0 else "costs an extra"
    lines = [
        f"The given rounds serve {before.served} boxes: {units.distance(before.metres)}, "
        f"{duration(before.drive_seconds)} of driving, cost {money(before.cost)}",
        f"  {describe_hours(before)}",
        f"The plan {verb} {money(abs(change.cost_change))} ({abs(change.saving_share):.1%}), "
        f"and moves {counted(moved, 'stop')} to another van",
    ]
    if not same_work(change.boxes):
        lines.append("The two do not serve the same boxes, so this is not like for like")
    broken = _section("The given rounds break:", [breach.message for breach in given.breaches])
    return [printable(line) for line in lines + broken]


def describe_bound(bound: Bound) -> str:
    of_longest = bound.measure == "longest_round" and not bound.optimal
    return f"The {'longest round' if of_longest else 'plan'} is {bound.text}"


def shorten(lines: Sequence[str]) -> list[str]:
    more = len(lines) - _LINES_SHOWN
    return [*lines[:_LINES_SHOWN], *([f"and {more:,} more"] if more > 0 else [])]


def _section(title: str, lines: Sequence[str]) -> list[str]:
    return [title, *(f"  {line}" for line in shorten(lines))] if lines else []


def _route(route: Route, day: str | None, units: Units) -> str:
    waiting = f", {duration(route.wait_seconds)} of it waiting" if route.wait_seconds >= 30 else ""
    load = f", load {route.load:.12g}" if route.load else ""
    start, end = (time_of_day(time, day) for time in (route.start_seconds, route.end_seconds))
    halts = "".join(f", {halt}" for halt in describe_halts(route, day))
    if route.paid_seconds != route.duration_seconds:
        load += f", paid for {duration(route.paid_seconds)}"
    halts += ", ends at its last box" * route.ends_at_last_box
    chance = (
        ""
        if route.on_time_chance is None
        else f", all on time on {route.on_time_chance:.0%} of days"
    )
    return (
        f"  {route.title}: {counted(len(route.stops), 'stop')}, {units.distance(route.metres)}, "
        f"{start} to {end} ({duration(route.duration_seconds)}{waiting}){load}, "
        f"cost {money(route.cost)}{halts}{chance}"
    )


def describe_halts(route: Route, day: str | None, position: int | None = None) -> list[str]:
    """The round's breaks and calls at a depot in turn, or only those after so many stops."""
    halts: list[PlannedBreak | DepotCall] = [*route.breaks, *route.depot_calls]
    return [
        f"{_halt_word(halt)} {time_of_day(halt.seconds, day)} "
        f"to {time_of_day(halt.end_seconds, day)}"
        for halt in sorted(halts, key=lambda halt: halt.seconds)
        if position in (None, halt.position)
    ]


def _halt_word(halt: PlannedBreak | DepotCall) -> str:
    if isinstance(halt, PlannedBreak):
        return "break"
    if halt.mail_centre:
        return f"at {halt.depot}"
    if halt.between_shifts:
        return "off duty"
    return "unloading and a break" if halt.wait_seconds else "unloading"


def _candidate(site: Candidate, units: Units) -> str:
    chosen = " (chosen)" if site.chosen else ""
    return f"  {site.lat:.5f},{site.lon:.5f}{chosen}: {describe_site(site, units)}"


def describe_site(site: Candidate, units: Units) -> str:
    if site.added_seconds is None or site.added_metres is None or site.added_cost is None:
        return site.reason
    return (
        f"Adds {site.added_seconds / 60:.1f} min, {units.distance(site.added_metres)} "
        f"and a cost of {money(site.added_cost)} to {site.van}"
    )
