"""The steps to a retiming: plan today, free the times, and give labels back in stages."""

from collections.abc import Sequence
from dataclasses import replace

from routing_app.planning import DAYS, Box, InputError, Options, Rounds, Van, Watch
from routing_app.review.choices import (
    STOPPED_EARLY,
    Steps,
    check_named,
    notes_of,
    plan_from,
    review_options,
)
from routing_app.review.coverage.measuring import Survey
from routing_app.review.times.policy import Policy, has_agreed_times, weekday_times, with_times
from routing_app.review.times.retiming import Choice, Retiming
from routing_app.review.times.windows import WindowPlanner
from routing_app.roads import Network

# The plot's further points, as shares of the labels that pay. Each takes one more search.
_FEWER_LABELS = (0.7, 0.45, 0.2)
# Shares of the time limit, all of which today's plan gets. More finds a larger saving.
_FREE_SHARE, _MENDING_SHARE, _PROVING_SHARE = 0.4, 0.25, 0.15


def propose_times(
    network: Network,
    boxes: Sequence[Box],
    vans: Sequence[Van],
    policy: Policy,
    options: Options | None = None,
    watch: Watch | None = None,
    keep: Rounds | None = None,
    survey: Survey | None = None,
) -> Retiming:
    """Choose rounds and posted times together, for `options.day` or else for Monday.

    It takes about four times the time limit. With `keep`, today's plan keeps those rounds.
    With a `survey`, the new times meet its rule for late boxes. Raises InputError as `Planner`
    does, for a day at the weekend, for an unknown box id, and if that rule cannot be met.
    """
    options, watch = review_options(options), watch or Watch()
    _check(boxes, policy, options.day or "")
    if survey:
        survey.homes.check()
    steps = Steps(watch, 3 + 2 * (1 + len(_FEWER_LABELS)))
    first = steps.next("Planning on today's times")
    planner = WindowPlanner(network, boxes, vans, options, first)
    today = planner.plan(first) if keep is None else planner.keep(keep, first)
    planner.loosen(today, policy)
    notes = _notes(boxes, policy, len(planner.free))
    choices = [Choice({}, today)]

    def prove() -> None:
        step, times = steps.next("Planning on the new times"), planner.new_times()
        if times and all(times != choice.times for choice in choices):
            brief = replace(options, time_limit=options.time_limit * _PROVING_SHARE)
            new = with_times(boxes, times)
            choices.append(
                Choice(times, plan_from(network, new, vans, brief, planner.rounds(), step))
            )

    def search(frees_vans: bool) -> None:
        if planner.free and not steps.is_stopped:
            planner.search(
                _FREE_SHARE, steps.next("Choosing rounds and times together"), frees_vans
            )

    was_stopped = steps.is_stopped  # A saving against a half-made plan would be too large.
    search(frees_vans=True)
    if survey and survey.rule.late:
        planner.hold_late(survey, survey.rule.late, boxes)
    search(frees_vans=False)  # This one knows the traffic at the new hours.
    paying = planner.returnable
    for share in () if was_stopped or not planner.free else (1, *_FEWER_LABELS):
        step = steps.next("Giving back the labels that save the least")
        planner.give_back(round(paying * share))
        planner.search(_MENDING_SHARE, step)
        planner.give_back(planner.returnable)
        prove()
        paying = planner.returnable if share == 1 else paying
        if steps.is_stopped or not planner.returnable:
            break
    if steps.is_stopped:
        notes.append(STOPPED_EARLY)
    watch.stage("Done", 1.0)
    return Retiming.of(boxes, policy, options.objective, choices, notes, survey)


def _check(boxes: Sequence[Box], policy: Policy, day: str) -> None:
    check_named(policy.leave_boxes, boxes)
    if not any(box.posted_times and box.collections(day) for box in boxes):
        raise InputError(f"No box has a posted time on {DAYS[day]}, so none can change")


def _notes(boxes: Sequence[Box], policy: Policy, free: int) -> list[str]:
    """What was left alone or levelled, where a planner might not expect it."""
    open_to_change = [
        times for box in boxes if not policy.leaves(box) and (times := weekday_times(box))
    ]
    counts = {
        "Boxes with no posted time on a weekday get none": sum(not weekday_times(b) for b in boxes),
        "Counters, customers, boxes with a window and boxes that are emptied on delivery keep "
        "their times": sum(map(has_agreed_times, boxes)),
        "Boxes keep their time if no van reaches them on the day planned, or if no other time "
        "keeps to the policy and their dispatch": len(open_to_change) - free,
        "Where a box has several collections a day, only the last can move": sum(
            max(map(len, times)) > 1 for times in open_to_change
        ),
        "Where a box's last collection differs between weekdays, a new label gives them all one "
        "time": sum(len({day[-1] for day in times}) > 1 for times in open_to_change),
    }
    return notes_of(counts)
