"""A finished retiming: its choices, each with a real plan, and the list for relabelling."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from routing_app.exchange import format_posted_times, format_time
from routing_app.planning import Box, InputError, Plan
from routing_app.review.choices import (
    describe_saving,
    export_changes,
    figures_of,
    rank_of,
)
from routing_app.review.coverage.measuring import Survey
from routing_app.review.times.policy import Policy, relabelled, with_times
from routing_app.wording import counted


@dataclass(frozen=True)
class Choice:
    """New times by box id, and the plan that was made on them."""

    times: Mapping[str, int]
    plan: Plan


@dataclass(frozen=True)
class Retiming:
    """The first choice is today's times. Each later one changes more labels, for a better plan.

    With a `survey`, all but today's meet its rule for late boxes.
    """

    boxes: tuple[Box, ...]
    policy: Policy
    choices: tuple[Choice, ...]
    recommended: int
    notes: tuple[str, ...]
    survey: Survey | None = None

    @classmethod
    def of(
        cls,
        boxes: Sequence[Box],
        policy: Policy,
        objective: str,
        choices: Sequence[Choice],
        notes: Sequence[str],
        survey: Survey | None = None,
    ) -> Self:
        """Drops the choices that others beat, or that miss a collection that is made today."""

        def rank(choice: Choice, label_cost: float = 0) -> tuple[int, int, float]:
            return rank_of(choice.plan, objective, label_cost * len(choice.times))

        def meets_rule(choice: Choice) -> bool:
            if survey is None or survey.rule.late is None:
                return True
            return survey.holds(survey.rule.late, with_times(boxes, choice.times))

        today, *others = choices
        made, kept = today.plan.collections_made(), [today] * meets_rule(today)
        for choice in sorted(others, key=lambda one: (len(one.times), rank(one))):
            holds = not choice.plan.breaches and made <= choice.plan.collections_made()
            if holds and (not kept or rank(choice) < rank(kept[-1])) and meets_rule(choice):
                kept.append(choice)
        if not kept:
            raise InputError(
                "No times were found that meet the rule for late boxes and still let these vans "
                "make today's collections. Add a van, ease the rule, or search for longer."
            )
        best = min(kept, key=lambda one: rank(one, policy.daily_label_cost))
        kept = [today, *(one for one in kept if one is not today)]
        return cls(tuple(boxes), policy, tuple(kept), kept.index(best), tuple(notes), survey)

    @property
    def best(self) -> Choice:
        """The choice that saves the most once its labels are paid for."""
        return self.choices[self.recommended]

    def new_boxes(self) -> list[Box]:
        """All the boxes, with the times of the best choice."""
        return with_times(self.boxes, self.best.times)

    def to_json(self) -> dict[str, Any]:
        choices = [self._choice_to_json(choice) for choice in self.choices]
        return {
            "summary": choices[self.recommended]["summary"],
            "recommended": self.recommended,
            "notes": [*self.notes, *self.best.plan.warnings],
            "coverage": self.survey.basis() if self.survey else None,
            "choices": choices,
        }

    def _choice_to_json(self, choice: Choice) -> dict[str, Any]:
        today, changes = self.choices[0].plan, self._changes(choice)
        figures = figures_of(choice.plan, today, self.policy.label_cost * len(changes))
        summary = "Keep today's times: no change was found that pays for its labels."
        if changes:
            labels = counted(len(changes), "label")
            summary = f"Changing {labels} {describe_saving(figures)}"
            if more := figures["stops"] - today.summary.stops:
                summary += f", and makes {more:,} more of the day's collections"
            summary += "."
        elif self.recommended:
            summary = "These are today's times."
        boxes = with_times(self.boxes, choice.times)
        return figures | {
            "labels": len(changes),
            "summary": summary,
            "coverage": self.survey.measure(boxes) if self.survey else None,
            "changes": changes,
            "edits": {one["id"]: {"posted_times": one["new_label"]} for one in changes},
            "additions": {},
        }

    def _changes(self, choice: Choice) -> list[dict[str, Any]]:
        """In the order of the new rounds, which is a good order in which to relabel."""
        stops = {stop.box: stop for route in choice.plan.routes for stop in route.stops}
        order = {box: at for at, box in enumerate(stops)}
        boxes = [box for box in self.boxes if box.id in choice.times]
        return [
            {
                "id": box.id,
                "name": box.name,
                "address": stops[box.id].address if box.id in stops else box.address,
                "lat": box.lat,
                "lon": box.lon,
                "old_seconds": (old := box.collections(choice.plan.day)[-1]),
                "new_seconds": (new := choice.times[box.id]),
                "old_time": format_time(old),
                "new_time": format_time(new),
                "old_label": format_posted_times(box.posted_times or ()),
                "new_label": format_posted_times(relabelled(box, new).posted_times or ()),
            }
            for box in sorted(boxes, key=lambda box: order.get(box.id, len(order)))
        ]


def export_labels(changes: Sequence[Mapping[str, Any]], kind: str) -> bytes:
    """The list for relabelling, from the "changes" of a choice in `Retiming.to_json`."""
    return export_changes("times", changes, kind)
