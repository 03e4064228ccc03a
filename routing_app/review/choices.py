"""What both kinds of proposal share: their steps, the figures of a choice, and its list."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from routing_app.exchange.exports.tables import Sheet, check_format, write_csv, write_xlsx
from routing_app.planning import Box, InputError, Options, Plan, Rounds, Van, Watch, planner_for
from routing_app.review.coverage.rule import WEEKDAYS
from routing_app.roads import Network
from routing_app.wording import counted, money

# What is paid once must earn that back in so many weekdays: a year's.
PAYBACK_DAYS = 250
LIST_FORMATS = ("csv", "xlsx")
STOPPED_EARLY = "The search was stopped early, so a full one may find another saving."
# By kind of proposal: the name of its list of changes, and the list's columns.
LISTS = {
    "times": ("labels", "id name address lat lon old_time new_time old_label new_label"),
    "boxes": ("box-changes", "change id name address lat lon posted_times homes"),
}


class Steps:
    """Shows several searches, one after another, as one job."""

    def __init__(self, watch: Watch, count: int) -> None:
        self._watch, self._count, self._begun = watch, count, 0

    @property
    def is_stopped(self) -> bool:
        return self._watch.is_cancelled

    def next(self, words: str) -> Watch:
        done, self._begun = self._begun, self._begun + 1

        def tell(_: str, share: float) -> None:
            self._watch.stage(words, min((done + share) / self._count, 1))

        tell(words, 0)
        return Watch(tell, self._watch.cancel)


def review_options(options: Options | None) -> Options:
    """For a weekday, by default Monday. Even rounds would spend a saving on balance."""
    options = options or Options()
    if options.day not in (None, *WEEKDAYS):
        raise InputError("A proposal is for Monday to Friday, so plan one of those days")
    aim = "cost" if options.objective == "even" else options.objective
    return replace(options, day=options.day or WEEKDAYS[0], objective=aim, bound=False)


def check_named(ids: Sequence[str], boxes: Sequence[Box]) -> None:
    if unknown := set(ids) - {box.id for box in boxes}:
        raise InputError(f"The policy names box {min(unknown)}, but there is no such box")


def plan_from(
    network: Network,
    boxes: Sequence[Box],
    vans: Sequence[Van],
    options: Options,
    rounds: Rounds,
    watch: Watch,
) -> Plan:
    """A real plan, searched on from a proposal's rounds. They stay if sound and better."""
    planner = planner_for(network, boxes, vans, options, watch)
    given = planner.score(rounds)
    found = planner.replan(given, watch=watch)
    if given.breaches:
        return found
    return min(found, given, key=lambda plan: _rank_with_target(plan, options.objective))


def _rank_with_target(plan: Plan, objective: str) -> tuple:
    return -plan.summary.stops, plan.misses_target, rank_of(plan, objective)


def rank_of(plan: Plan, objective: str, more_cost: float = 0) -> tuple[int, int, float]:
    """Less is better."""
    total = plan.summary
    return -total.stops, total.vans if objective == "vehicles" else 0, total.cost + more_cost


def figures_of(
    plan: Plan, today: Plan, spent: float, upkeep: tuple[float, float] = (0, 0)
) -> dict[str, Any]:
    """`spent` is paid once. `upkeep` is what the boxes cost a day, with this choice and today."""
    total, before = plan.summary, today.summary
    cost, cost_today = round(total.cost + upkeep[0], 2), round(before.cost + upkeep[1], 2)
    saving = round(cost_today - cost, 2)
    return {
        "cost": cost,
        "vans": total.vans,
        "metres": total.metres,
        "duration_seconds": total.duration_seconds,
        "paid_seconds": total.paid_seconds,
        "collections": total.collections,
        "stops": total.stops,
        "saving": saving,
        "saving_share": round(saving / cost_today, 4) if cost_today else 0.0,
        "vans_freed": before.vans - total.vans,
        "one_off_cost": round(spent, 2),
        "payback_days": math.ceil(spent / saving) if saving > 0 else None,
    }


def describe_saving(figures: Mapping[str, Any]) -> str:
    """Such as "saves 12.00 a day (3.0%), with 5 vans instead of 7"."""
    saving, vans = figures["saving"], figures["vans"]
    text = f"saves {money(saving)}" if saving >= 0 else f"costs {money(-saving)} more"
    text += f" a day ({abs(figures['saving_share']):.1%})"
    if freed := figures["vans_freed"]:
        text += f", with {counted(vans, 'van')} instead of {vans + freed}"
    return text


def notes_of(counts: Mapping[str, int]) -> list[str]:
    """Each text that holds for some boxes, with how many."""
    return [f"{text} ({counted(n, 'box', 'boxes')})." for text, n in counts.items() if n]


def export_changes(kind: str, changes: Sequence[Mapping[str, Any]], file_kind: str) -> bytes:
    """From the "changes" of a choice in a proposal's result."""
    check_format(file_kind, LIST_FORMATS)
    name, headings = LISTS[kind]
    sheet = Sheet(headings.split(), changes)
    return write_csv(sheet) if file_kind == "csv" else write_xlsx({name.capitalize(): sheet})
