"""The steps to a proposal of boxes: plan today, find sites, search, and plan on what was chosen."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from routing_app.planning import Box, InputError, Options, Plan, Planner, Van, Watch, planner_for
from routing_app.planning.inputs import BOX
from routing_app.planning.solving.fixed_order import best_schedule
from routing_app.review.boxes.moves import Cover
from routing_app.review.boxes.policy import BoxPolicy
from routing_app.review.boxes.result import BoxChoice, BoxReview
from routing_app.review.boxes.searching import BoxSearch
from routing_app.review.boxes.sites import find_sites, with_depots
from routing_app.review.choices import (
    STOPPED_EARLY,
    Steps,
    check_named,
    notes_of,
    plan_from,
    review_options,
)
from routing_app.review.coverage.measuring import Survey
from routing_app.review.coverage.sets import sets_of
from routing_app.review.sketch import Sketch
from routing_app.roads import Network
from routing_app.wording import counted

# Shares of the time limit: for today's plan, for each search, and for the plan after each.
_TODAY_SHARE, _SEARCH_SHARE, _PROVING_SHARE = 0.3, 0.9, 0.15
# The second starts from the first one's best. More guards against a sketch that misleads, and
# makes a proposal slower.
_SEARCHES = 2
_STOPPED = "The search was stopped before it found boxes that meet the rule."


def propose_boxes(
    network: Network,
    boxes: Sequence[Box],
    vans: Sequence[Van],
    survey: Survey,
    policy: BoxPolicy,
    options: Options | None = None,
    watch: Watch | None = None,
    sites: Sequence[Box] | None = None,
    used_ids: Collection[str] = (),
) -> BoxReview:
    """Choose boxes and rounds together, so that the survey's rule holds at the least cost.

    `sites` replace those that would be found. No new box gets one of `used_ids`. Raises InputError
    as `Planner` does, for too few homes, and if the rule cannot be met.
    """
    options, watch = replace(review_options(options), objective="cost"), watch or Watch()
    survey.homes.check()
    check_named(policy.protected_boxes, boxes)
    boxes = [replace(box, sites=()) for box in boxes]  # Each is judged where it stands.
    like = policy.new_box(boxes, survey.rule, options.day or "")
    steps = Steps(watch, 3 + 2 * _SEARCHES)

    def brief(share: float) -> Options:
        return replace(options, time_limit=options.time_limit * share)

    step = steps.next("Planning today's boxes")
    today = planner_for(network, boxes, vans, brief(_TODAY_SHARE), step).plan(step)
    if steps.is_stopped:  # A saving against a half-made plan would be too large.
        raise InputError(_STOPPED)
    emptied = _emptied(today)
    standing = [box for box in boxes if box.id not in emptied]
    steps.next("Finding sites for new boxes")
    if sites is None:
        sites = find_sites(network, survey, boxes, vans, options.rules, like)
    step = steps.next("Measuring the drives and the walks")
    offered = [*(box for box in boxes if box.id in emptied), *with_depots(sites, boxes)]
    chooser = _Chooser(network, offered, standing, vans, survey, policy, options, today, step)
    choices, tried = [BoxChoice(tuple(boxes), today)], 0
    for _ in range(_SEARCHES):
        chooser.search.run(options.time_limit * _SEARCH_SHARE, steps.next("Choosing the boxes"))
        chosen, step = chooser.chosen(), steps.next("Planning the chosen boxes")
        every, tried = [*standing, *chosen], len(chosen)
        if every:
            plan = plan_from(network, every, vans, brief(_PROVING_SHARE), chooser.rounds(), step)
            if not plan.breaches and {box.id for box in chosen} <= _emptied(plan):
                choices.append(BoxChoice.of(every, plan))
        if steps.is_stopped:
            break
    notes = _notes(boxes, standing, policy) + [STOPPED_EARLY] * steps.is_stopped
    review = BoxReview.of(survey, policy, choices, notes, used_ids)
    if review is None:
        raise InputError(
            _STOPPED
            if steps.is_stopped
            else f"The rule needs about {counted(tried, 'box', 'boxes')}, and no rounds were found "
            "on which these vans empty them all in time. Add a van, allow more minutes late, or "
            "ease the rule."
        )
    watch.stage("Done", 1.0)
    return review


class _Chooser:
    """Sets up the search among the `offered` boxes, from today's rounds, and reads its answer."""

    def __init__(
        self,
        network: Network,
        offered: Sequence[Box],
        standing: Sequence[Box],
        vans: Sequence[Van],
        survey: Survey,
        policy: BoxPolicy,
        options: Options,
        today: Plan,
        watch: Watch,
    ) -> None:
        posed = Planner(network, offered, vans, options, watch).posed()
        counts = Counter(posed.boxes)
        self._boxes = boxes = [box for box in offered if box.id in counts]
        self._vans = posed.vans
        self._stops = [(box.id, at + 1) for box in boxes for at in range(counts[box.id])]
        old, spared = _emptied(today), np.array(list(map(policy.spares, boxes)), bool)
        new = sum(box.id not in old for box in boxes)
        at_best = f"with a new box at each of the {new:,} sites that were tried"
        staying = [*standing, *filter(policy.spares, boxes)]
        sets = sets_of(survey, survey.rule.targets, staying, boxes, at_best)
        prices = np.array([policy.daily_cost(1, box.id not in old) for box in boxes], float)
        first_stop = np.cumsum([0, *(counts[box.id] for box in boxes)])
        self._cover = Cover.of(sets, first_stop, prices * posed.units_per_money, spared)
        clusters = {stop: at for at, stop in enumerate(self._stops)}
        orders = {
            route.van: [clusters[s.box, s.collection] for s in route.stops if s.box in old]
            for route in today.routes
        }
        schedules = [
            best_schedule(posed.problem, at, orders.get(van, ()))
            for at, van in enumerate(self._vans)
        ]
        self._sketch = Sketch.of(posed.problem, schedules)
        places = network.project(np.array([(box.lat, box.lon) for box in boxes]).reshape(-1, 2))
        self.search = BoxSearch(self._sketch, self._cover, places, options.seed)

    def chosen(self) -> list[Box]:
        return [self._boxes[at] for at in np.flatnonzero(self._cover.is_chosen)]

    def rounds(self) -> dict[str, list[tuple[str, int]]]:
        return {
            van: [self._stops[stop] for stop in self._sketch.stops(at)]
            for at, van in enumerate(self._vans)
        }


def _emptied(plan: Plan) -> set[str]:
    """The boxes that have collections, all of which are made."""
    stops = {stop.box for route in plan.routes for stop in route.stops}
    return stops - {one.box for one in plan.unserved}


def _notes(boxes: Sequence[Box], standing: Sequence[Box], policy: BoxPolicy) -> list[str]:
    return notes_of(
        {
            "Protected boxes stay": len(policy.protected_boxes),
            "Counters and customers stay": sum(box.kind != BOX for box in boxes),
            "Well-used boxes stay": sum(map(policy.is_well_used, boxes)),
            "Boxes with too few recorded fills are not taken to be well used": sum(
                box.id not in policy.fills for box in boxes
            ),
            "Boxes that today's plan does not empty stay, and count as cover": len(standing),
        }
    )
