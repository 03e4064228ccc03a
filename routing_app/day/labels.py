"""What each box's label said at any moment, worked out backwards from the history of changes."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import UTC, datetime
from functools import cached_property
from typing import Any, NamedTuple, Self
from uuid import UUID

from django.db.models import Q, QuerySet

from routing_app.models import Area
from routing_app.models.box_change import Thing
from routing_app.planning.inputs import BOX

_MOST_NAMED = 500  # Past this many boxes, reading them all is quicker than naming each.
_DELETED = " (deleted)"
_ALWAYS = datetime.min.replace(tzinfo=UTC)


class Label(NamedTuple):
    ref: str = ""
    name: str = ""
    address: str = ""
    notes: str = ""
    active: bool = True
    posted_times: str = ""
    closed_days: str = ""
    kind: str = BOX
    late_minutes: int | None = None
    on_delivery: bool = False
    lat: float = 0
    lon: float = 0
    sites: Sequence[Sequence[float]] = ()

    @property
    def place(self) -> str:
        return self.address or self.name

    def with_values(self, values: dict[str, Any]) -> "Label":
        return self._replace(**{name: values[name] for name in self._fields if name in values})


class Span(NamedTuple):
    """From when on a box had a label. With none, it was not yet entered, or deleted."""

    since: datetime
    label: Label | None


class Labels:
    """Of the boxes with these keys, or of all. Deleted boxes are known too."""

    def __init__(self, area: Area, keys: Collection[UUID] | None = None) -> None:
        self._named = keys if keys is not None and len(keys) <= _MOST_NAMED else None
        boxes = self.only(area.boxes.all(), "key")
        changes = self.only(area.box_changes.filter(thing=Thing.BOX))
        labels: dict[UUID, Label | None] = {
            key: Label(*values) for key, *values in boxes.values_list("key", *Label._fields)
        }
        spans = defaultdict(list)
        for key, when, before in changes.values_list("box_key", "created_at", "before"):
            spans[key].append(Span(when, labels.get(key)))
            labels[key] = (labels.get(key) or Label()).with_values(before) if before else None
        self._spans: dict[UUID, list[Span]] = {
            key: [Span(_ALWAYS, first), *reversed(spans[key])]
            for key, first in labels.items()
            if (keys is None or key in keys) and (first or any(one.label for one in spans[key]))
        }

    @classmethod
    def of_refs(cls, area: Area, refs: Collection[str]) -> Self:
        """Of the boxes that have one of these ids, or once had."""
        if len(refs) > _MOST_NAMED:
            return cls(area)
        changes = area.box_changes.filter(
            Q(ref__in=refs) | Q(before__has_key="ref"), thing=Thing.BOX
        )
        rows = changes.order_by().values_list("box_key", "ref", "before")
        keys = {key for key, ref, before in rows if ref in refs or before["ref"] in refs}
        return cls(area, keys | set(area.boxes.filter(ref__in=refs).values_list("key", flat=True)))

    def __iter__(self) -> Iterator[UUID]:
        return iter(self._spans)

    def only(self, rows: QuerySet, column: str = "box_key") -> QuerySet:
        """The rows of these boxes. Where those are many, it leaves the others' in."""
        return rows if self._named is None else rows.filter(**{f"{column}__in": self._named})

    def knows(self, ref: str) -> bool:
        return ref in self._holders

    def find(self, ref: str, moment: datetime) -> UUID:
        """The box that had this id then. If none had, the last before it, or else the first."""
        holders = sorted(self._holders[ref])
        return next((key for since, key in reversed(holders) if since <= moment), holders[0][1])

    @cached_property
    def names(self) -> dict[UUID, str]:
        """Each box's id of today. A deleted box keeps its last, unless another has taken it."""
        present = {key: one.ref for key, spans in self._spans.items() if (one := spans[-1].label)}
        gone = {key: self.latest(key).ref for key in self if key not in present}
        return with_deleted(present, gone, marks_all=False)

    def spans(self, key: UUID) -> list[Span]:
        """The oldest first."""
        return self._spans[key]

    def entered(self, key: UUID) -> datetime:
        return next(since for since, label in self._spans[key] if label)

    def latest(self, key: UUID) -> Label:
        return next(label for _, label in reversed(self._spans[key]) if label)

    def at(self, key: UUID, moment: datetime) -> Label:
        """Once it is deleted, its last label. Before it was entered, its first."""
        spans = self._spans[key]
        earlier = (label for since, label in reversed(spans) if label and since <= moment)
        return next(earlier, None) or next(label for _, label in spans if label)

    @cached_property
    def _holders(self) -> dict[str, list[tuple[datetime, UUID]]]:
        holders = defaultdict(list)
        for key, spans in self._spans.items():
            for since, label in spans:
                if label:
                    holders[label.ref].append((since, key))
        return dict(holders)


def boxes_called(area: Area, ref: str) -> list[UUID]:
    """The box that has this id. If none has, those that once had."""
    ref = ref.replace("\0", "")
    present = list(area.boxes.filter(ref=ref).values_list("key", flat=True))
    return present or list(Labels.of_refs(area, {ref.removesuffix(_DELETED)}))


def with_deleted(
    present: Mapping[UUID, str], gone: Mapping[UUID, str], marks_all: bool = True
) -> dict[UUID, str]:
    """Names by key, no two alike. `gone` has the last names of what is deleted."""
    names, taken = dict(present), set(present.values())
    for key, last in sorted(gone.items()):
        name = last + _DELETED if marks_all else last
        while name in taken:
            name += _DELETED
        names[key] = name
        taken.add(name)
    return names
