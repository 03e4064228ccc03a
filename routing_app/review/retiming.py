"""A finished retiming: its choices, each with a real plan, and the list for relabelling."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from routing_app.exchange import format_posted_times, format_time
from routing_app.exchange.exports.tables import Sheet, check_format, write_csv, write_xlsx
from routing_app.planning import Box, Plan
from routing_app.review.policy import Policy, relabelled, with_times

LABEL_FORMATS = ("csv", "xlsx")
_LABEL_HEADINGS = "id name address lat lon old_time new_time old_label new_label"


@dataclass(frozen=True)
class Choice:
    """New times by box id, and the plan that was made on them."""

    times: Mapping[str, int]
    plan: Plan


@dataclass(frozen=True)
class Retiming:
    """The first choice is today's times. Each later one changes more labels, for a better plan."""

    boxes: tuple[Box, ...]
    policy: Policy
    choices: tuple[Choice, ...]
    recommended: int
    notes: tuple[str, ...]

    @classmethod
    def of(
        cls,
        boxes: Sequence[Box],
        policy: Policy,
        objective: str,
        choices: Sequence[Choice],
        notes: Sequence[str],
    ) -> Self:
        """Drops the choices that others beat, or that miss a collection that is made today."""

        def rank(choice: Choice, label_cost: float = 0) -> tuple[int, int, float]:
            total = choice.plan.summary
            vans = total.vans if objective == "vehicles" else 0
            return -total.stops, vans, total.cost + label_cost * len(choice.times)

        kept, *others = [choices[0]], *sorted(choices[1:], key=lambda c: (len(c.times), rank(c)))
        for choice in others:
            holds = not choice.plan.breaches and _made(kept[0].plan) <= _made(choice.plan)
            if holds and rank(choice) < rank(kept[-1]):
                kept.append(choice)
        best = min(range(len(kept)), key=lambda at: rank(kept[at], policy.daily_label_cost))
        return cls(tuple(boxes), policy, tuple(kept), best, tuple(notes))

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
            "choices": choices,
        }

    def _choice_to_json(self, choice: Choice) -> dict[str, Any]:
        today, total = self.choices[0].plan.summary, choice.plan.summary
        saving, spent = (
            round(today.cost - total.cost, 2),
            self.policy.label_cost * len(choice.times),
        )
        changes = self._changes(choice)
        figures = {
            "labels": len(changes),
            "cost": total.cost,
            "vans": total.vans,
            "metres": total.metres,
            "duration_seconds": total.duration_seconds,
            "collections": total.collections,
            "stops": total.stops,
            "saving": saving,
            "saving_share": round(saving / today.cost, 4) if today.cost else 0.0,
            "vans_freed": today.vans - total.vans,
            "labels_cost": round(spent, 2),
            "payback_days": math.ceil(spent / saving) if saving > 0 else None,
        }
        return figures | {
            "summary": _summary(figures, today.vans, today.stops),
            "changes": changes,
            "edits": {one["id"]: {"posted_times": one["new_label"]} for one in changes},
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
    check_format(kind, LABEL_FORMATS)
    sheet = Sheet(_LABEL_HEADINGS.split(), changes)
    return write_csv(sheet) if kind == "csv" else write_xlsx({"Labels": sheet})


def _made(plan: Plan) -> set[tuple[str, int]]:
    return {(stop.box, stop.collection) for route in plan.routes for stop in route.stops}


def _summary(figures: Mapping[str, Any], vans_today: int, stops_today: int) -> str:
    labels, saving, vans = figures["labels"], figures["saving"], figures["vans"]
    if not labels:
        return "Keep today's times: no change was found that pays for its labels."
    text = f"Changing {labels:,} {'label' if labels == 1 else 'labels'} "
    text += f"{'saves' if saving >= 0 else 'costs'} {abs(saving):,.2f} a day"
    text += f" ({abs(figures['saving_share']):.1%})"
    if vans != vans_today:
        text += f", with {vans} {'van' if vans == 1 else 'vans'} instead of {vans_today}"
    if more := figures["stops"] - stops_today:
        text += f", and makes {more:,} more of the day's collections"
    return f"{text}."
