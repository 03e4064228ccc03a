"""The steps to a retiming: plan today, free the times, and give labels back in stages."""

from collections.abc import Sequence
from dataclasses import replace

from routing_app.planning import DAYS, Box, InputError, Options, Planner, Rounds, Van, Watch
from routing_app.review.policy import WEEKDAYS, Policy, weekday_times, with_times
from routing_app.review.retiming import Choice, Retiming
from routing_app.review.windows import WindowPlanner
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
) -> Retiming:
    """Choose rounds and posted times together, for `options.day` or else for Monday.

    It takes about four times the time limit. With `keep`, today's plan keeps those rounds.
    Raises InputError as `Planner` does, for a day at the weekend, and for an unknown box id.
    """
    options, watch = options or Options(), watch or Watch()
    # Even rounds would spend on balance what the new times save.
    aim = "cost" if options.objective == "even" else options.objective
    options = replace(options, day=options.day or WEEKDAYS[0], objective=aim, bound=False)
    _check(boxes, policy, options)
    steps = _Steps(watch)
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
            real = Planner(network, with_times(boxes, times), vans, brief, step)
            choices.append(Choice(times, real.replan(real.score(planner.rounds()), watch=step)))

    if planner.free and not steps.is_stopped:
        for _ in range(2):  # The second search knows the traffic at the new hours.
            planner.search(_FREE_SHARE, steps.next("Choosing rounds and times together"))
        paying = len(planner.free)
        for share in (1, *_FEWER_LABELS):
            step = steps.next("Giving back the labels that save the least")
            planner.give_back(round(paying * share), step)
            planner.search(_MENDING_SHARE, step)
            planner.give_back(len(planner.free), step)
            prove()
            paying = len(planner.free) if share == 1 else paying
            if steps.is_stopped or not planner.free:
                break
    if steps.is_stopped:
        notes.append("The search was stopped early, so a full one may find another saving.")
    watch.stage("Done", 1.0)
    return Retiming.of(boxes, policy, options.objective, choices, notes)


class _Steps:
    """Shows the searches, one after another, as one job."""

    _COUNT = 3 + 2 * (1 + len(_FEWER_LABELS))

    def __init__(self, watch: Watch) -> None:
        self._watch, self._begun = watch, 0

    @property
    def is_stopped(self) -> bool:
        return bool(self._watch.cancel and self._watch.cancel.is_set())

    def next(self, words: str) -> Watch:
        done, self._begun = self._begun, self._begun + 1

        def tell(_: str, share: float) -> None:
            self._watch.stage(words, (done + share) / self._COUNT)

        tell(words, 0)
        return Watch(tell, self._watch.cancel)


def _check(boxes: Sequence[Box], policy: Policy, options: Options) -> None:
    if options.day not in WEEKDAYS:
        raise InputError("New times are for Monday to Friday, so plan one of those days")
    if unknown := set(policy.leave_boxes) - {box.id for box in boxes}:
        raise InputError(f"The policy names box {min(unknown)}, but there is no such box")
    if not any(box.posted_times and box.collections(options.day) for box in boxes):
        raise InputError(f"No box has a posted time on {DAYS[options.day]}, so none can change")


def _notes(boxes: Sequence[Box], policy: Policy, free: int) -> list[str]:
    """What was left alone or levelled, where a planner might not expect it."""
    open_to_change = [
        times for box in boxes if not policy.leaves(box) and (times := weekday_times(box))
    ]
    counts = {
        "Boxes with no posted time on a weekday get none": sum(not weekday_times(b) for b in boxes),
        "Boxes keep their time if no van reaches them on the day planned, or if no other time "
        "keeps to the policy and their dispatch": len(open_to_change) - free,
        "Where a box has several collections a day, only the last can move": sum(
            max(map(len, times)) > 1 for times in open_to_change
        ),
        "Where a box's last collection differs between weekdays, a new label gives them all one "
        "time": sum(len({day[-1] for day in times}) > 1 for times in open_to_change),
    }
    return [
        f"{text} ({count:,} {'box' if count == 1 else 'boxes'})."
        for text, count in counts.items()
        if count
    ]
