"""The methods that can make a plan: where each applies, and what a plan says of it."""

from collections.abc import Iterator, Sequence

from gtsp_core.transforms.nodeset import MOST_NODES
from routing_app.planning.inputs import METHODS, Box, Options, Van
from routing_app.planning.problem.collections import Collection
from routing_app.roads import InputError

ANY_DAY = ("auto", "search")  # The others solve the day as one tour.
MOST_DYNAMIC_BOXES = 21  # With the vans. Each one more doubles the table, which is 2 GiB at most.
GIVEN, BY_HAND = "given", "by_hand"
_MADE_BY = {
    "search": "Made by the search",
    "tour": "Made by the one-tour search",
    "nodesets": "Made by the one-tour search on Noon–Bean nodesets",
    GIVEN: "The rounds were given, and only the pickups were chosen",
    BY_HAND: "Changed by hand",
}


def check_method(boxes: Sequence[Box], vans: Sequence[Van], options: Options) -> None:
    """Raises InputError if the method does not apply. It needs no roads, so it is instant."""
    if options.method in ANY_DAY:
        return
    boxes = [box for box in boxes if not box.on_delivery]
    if obstacle := one_tour_obstacle(boxes, vans, options):
        raise _refusal(options.method, obstacle)
    count = sum(bool(box.collections(options.day)) for box in boxes) + len(_working(vans, options))
    if options.method == "dynamic" and count > MOST_DYNAMIC_BOXES:
        limit = f"it takes at most {MOST_DYNAMIC_BOXES} boxes and vans together, not {count:,}"
        raise _refusal(options.method, limit)


def check_size(method: str, vans: int, collections: Sequence[Collection]) -> None:
    """Once the pickups are known, and before the drives are measured."""
    copies = vans + sum(len(one.nodes) * len(one.vans) for one in collections)
    if method not in ANY_DAY and vans > 1 and copies > MOST_NODES:
        raise _refusal(
            method,
            f"a copy of each pickup for each van makes {copies:,} nodes, "
            f"and it takes at most {MOST_NODES:,}",
        )


def check_keeping(method: str) -> None:
    if method not in ANY_DAY:
        raise _refusal(method, "it starts afresh, and keeps no earlier rounds")


def _refusal(method: str, obstacle: str) -> InputError:
    return InputError(
        f"The method '{method}' cannot make this plan, because {obstacle}. The automatic method can"
    )


def one_tour_obstacle(boxes: Sequence[Box], vans: Sequence[Van], options: Options) -> str | None:
    """Why the day is not one tour, or None. A tour has costs, but no clock and no load."""
    vans = _working(vans, options)
    if options.objective != "cost" and vans[1:]:
        return "one tour can aim only at the lowest cost, and not at even rounds or the fewest vans"
    due = [box for box in boxes if box.collections(options.day) and not box.on_delivery]
    rule = next(_rules(due, vans, options), None)
    return rule and f"{rule}, which one tour cannot keep to"


def _working(vans: Sequence[Van], options: Options) -> list[Van]:
    return [v for v in vans if v.name not in options.vans_left_out and v.works_on(options.day)]


def _rules(boxes: Sequence[Box], vans: Sequence[Van], options: Options) -> Iterator[str]:
    for box in boxes:
        if any(time is not None for time in box.collections(options.day)):
            yield f"box {box.id} has a posted time"
        if box.dispatch_seconds is not None:
            yield f"box {box.id} has a dispatch"
    load = sum(box.load_of(1) for box in boxes)
    for van in vans:
        unloads = bool(van.unloads_at)
        has = {
            "an end to its shift": van.shift_end_seconds is not None,
            "a longest shift": van.max_shift_seconds is not None,
            "a cut-off at its depot": van.last_depot.cutoff_seconds is not None,
            "dispatches at its depot": van.last_depot.dispatch_seconds,
            "a mail centre": van.depot.mail_centre or van.last_depot.mail_centre,
            "dispatches at its first depot": van.depot.dispatch_seconds,
            "a capacity": van.capacity is not None and (van.capacity < load or unloads),
            "a break": van.breaks,
            "a range": van.range_km is not None,
            "guaranteed hours, time to sign on or overtime": van.has_pay_rules,
            "no depot to return to": van.ends_at_last_box,
        }
        yield from (f"{van.name} has {rule}" for rule, holds in has.items() if holds)


def describe_method(method: str) -> str:
    return _MADE_BY[method]


def describe_outcome(options: Options, made_by: str, vans: int, proved: bool) -> str:
    """What made a fresh plan. It claims no more than that method solved."""
    if made_by == "tour" and proved:  # A tiny day needs no search at all.
        text = "Solved exactly as one tour"
    elif made_by in _MADE_BY:
        text = _MADE_BY[made_by]
    else:
        text = f"Method: {METHODS[made_by]}{', on Noon–Bean nodesets' * (vans > 1)}"
        text += "" if proved else ". It stopped before it had a proof, with the best rounds so far"
    if made_by == "search" and options.method not in ANY_DAY:
        return f"{text}, because '{options.method}' found no tour for all the boxes and vans"
    if proved and made_by != "search" and options.traffic is not None:
        text += ". No rounds cost less on the drive times as estimated for one hour of the day"
    return text
