"""A finished proposal of boxes: today's and the proposed ones, each with a real plan."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, Self

from routing_app.exchange import format_posted_times
from routing_app.planning import Box, Plan
from routing_app.planning.inputs import MAX_NAME_LENGTH
from routing_app.review.boxes.policy import BoxPolicy
from routing_app.review.choices import describe_saving, figures_of
from routing_app.review.coverage.measuring import Survey
from routing_app.wording import counted


@dataclass(frozen=True)
class BoxChoice:
    boxes: tuple[Box, ...]
    plan: Plan

    @classmethod
    def of(cls, boxes: Sequence[Box], plan: Plan) -> Self:
        """A box with a choice of kerbs gets the one that the plan took."""
        at = {s.box: (s.lat, s.lon) for route in plan.routes for s in route.stops}
        settled = (
            replace(box, lat=at[box.id][0], lon=at[box.id][1], sites=()) if box.sites else box
            for box in boxes
        )
        return cls(tuple(settled), plan)

    def without(self, other: "BoxChoice") -> list[Box]:
        """Its boxes that the other lacks, in the order of its rounds."""
        theirs = {box.id for box in other.boxes}
        stops = {s.box: s for route in self.plan.routes for s in route.stops if s.box not in theirs}
        boxes = {box.id: box for box in self.boxes}
        return [
            replace(boxes[id], address=stop.address[:MAX_NAME_LENGTH])
            for id, stop in stops.items()
            if id in boxes
        ]


@dataclass(frozen=True)
class BoxReview:
    """The first choice is today's boxes. There is a second unless those are the best."""

    survey: Survey
    policy: BoxPolicy
    choices: tuple[BoxChoice, ...]
    notes: tuple[str, ...]
    used_ids: frozenset[str]

    @classmethod
    def of(
        cls,
        survey: Survey,
        policy: BoxPolicy,
        choices: Sequence[BoxChoice],
        notes: Sequence[str],
        used_ids: Collection[str],
    ) -> Self | None:
        """None if no choice meets the rule."""
        today, targets = choices[0], survey.rule.targets
        holding = [one for one in choices if all(survey.holds(t, one.boxes) for t in targets)]
        if not holding:
            return None

        def cost(one: BoxChoice) -> float:
            return one.plan.summary.cost + policy.daily_cost(
                len(one.boxes), len(one.without(today))
            )

        best = min(holding, key=cost)
        kept = (today, best) if best.without(today) or today.without(best) else (today,)
        ids = frozenset(used_ids) | {box.id for box in today.boxes}
        return cls(survey, policy, kept, tuple(notes), ids)

    @property
    def best(self) -> BoxChoice:
        return self.choices[-1]

    def to_json(self) -> dict[str, Any]:
        choices = [self._choice_to_json(choice) for choice in self.choices]
        return {
            "summary": choices[-1]["summary"],
            "recommended": len(choices) - 1,
            "notes": [*self.notes, *self.best.plan.warnings],
            "coverage": self.survey.basis(),
            "choices": choices,
        }

    def _choice_to_json(self, choice: BoxChoice) -> dict[str, Any]:
        today, policy = self.choices[0], self.policy
        free_ids = (id for number in count(1) if (id := f"NEW-{number}") not in self.used_ids)
        gone = today.without(choice)
        new = [replace(box, id=next(free_ids)) for box in choice.without(today)]
        upkeep = policy.daily_cost(len(choice.boxes)), policy.daily_cost(len(today.boxes))
        figures = figures_of(choice.plan, today.plan, policy.new_box_cost * len(new), upkeep)
        changes = [self._change("remove", box) for box in gone]
        changes += [self._change("add", box) for box in new]
        summary = "Keep today's boxes: they meet the rule, and no cheaper ones were found that do."
        if changes:
            parts = {"removing": gone, "adding": new}
            what = " and ".join(
                f"{verb} {counted(len(some), 'box', 'boxes')}"
                for verb, some in parts.items()
                if some
            )
            summary = f"{what.capitalize()} meets the rule, and {describe_saving(figures)}."
        elif self.choices[1:]:
            summary = "These are today's boxes."
        return figures | {
            "boxes": len(choice.boxes),
            "rounds_cost": choice.plan.summary.cost,
            "summary": summary,
            "coverage": self.survey.measure(choice.boxes),
            "changes": changes,
            "edits": {box.id: {"active": False} for box in gone},
            "additions": {box.id: _values(box) for box in new},
        }

    def _change(self, change: str, box: Box) -> dict[str, Any]:
        near = self.survey.distances.within((box.lat, box.lon), self.survey.rule.metres)
        return {
            "change": change,
            "id": box.id,
            "name": box.name,
            "address": box.address,
            "lat": box.lat,
            "lon": box.lon,
            "posted_times": _label(box),
            "homes": int(self.survey.homes.counts[near].sum()),
        }


def _label(box: Box) -> str:
    return format_posted_times(box.posted_times) if box.posted_times else ""


def _values(box: Box) -> dict[str, Any]:
    """With no address, so that a stored box is described by wherever it is moved to."""
    names = "lat", "lon", "service_seconds", "load", *["depot"] * bool(box.depot)
    return {name: getattr(box, name) for name in names} | {"posted_times": _label(box)}
