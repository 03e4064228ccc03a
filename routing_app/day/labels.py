"""What each box's label said at any moment, worked out backwards from the history of changes."""

from collections import defaultdict
from collections.abc import Collection
from datetime import UTC, datetime
from typing import Any, NamedTuple

from routing_app.models import Area

MOST_NAMED = 500  # Past this many boxes, reading them all is quicker than naming each.
_ALWAYS = datetime.min.replace(tzinfo=UTC)


class Label(NamedTuple):
    name: str = ""
    address: str = ""
    active: bool = True
    posted_times: str = ""
    closed_days: str = ""

    def with_values(self, values: dict[str, Any]) -> "Label":
        return self._replace(**{name: values[name] for name in self._fields if name in values})


class Labels:
    """Of the boxes with these ids, or of all. Deleted and renamed boxes are known too."""

    def __init__(self, area: Area, refs: Collection[str] | None = None) -> None:
        # For each id, the newest first: from when on it had which label, or was no box's.
        self._spans: dict[str, list[tuple[datetime, Label | None]]] = defaultdict(list)
        self._renamed: dict[str, str] = {}  # From an id that is no box's now to what it became.
        if refs is None or len(refs) > MOST_NAMED or not self._read(area, refs):
            self._read(area, None)

    def __contains__(self, ref: str) -> bool:
        return ref in self._spans

    def refs(self) -> list[str]:
        return sorted(self._spans)

    def former_refs(self, ref: str) -> list[str]:
        return [old for old, new in self._renamed.items() if new == ref]

    def in_service(self, ref: str, moment: datetime) -> bool:
        label = next(label for since, label in self._spans[ref] if since <= moment)
        return label is not None and label.active

    def entered(self, ref: str) -> datetime:
        return min(since for since, label in self._spans[ref] if label)

    def at(self, ref: str, moment: datetime) -> Label:
        """Once it is deleted, its last label. Before it was entered, its first."""
        spans = self._spans[ref]
        if ref in self._renamed and spans[0][0] <= moment:
            return self.at(self._renamed[ref], moment)
        earlier = (label for since, label in spans if label and since <= moment)
        return next(earlier, None) or next(label for _, label in reversed(spans) if label)

    def _read(self, area: Area, refs: Collection[str] | None) -> bool:
        """False if these boxes' own changes do not tell their story, as one was renamed."""
        chosen = {} if refs is None else {"ref__in": refs}
        rows = area.boxes.filter(**chosen).values_list("ref", *Label._fields)
        labels = {ref: Label(*values) for ref, *values in rows}
        changes = list(area.box_changes.filter(**chosen).values_list("ref", "created_at", "before"))
        if refs is not None and any(ref not in labels or "ref" in was for ref, *_, was in changes):
            return False
        for ref, when, before in changes:
            label = labels.pop(ref, None)
            self._spans[ref].append((when, label))
            old = before.get("ref", ref)
            if old != ref:
                if old not in labels and old not in self._spans:
                    self._renamed[old] = self._renamed.get(ref, ref)
                self._spans[old].append((when, None))
            if before:
                labels[old] = (label or Label()).with_values(before)
        for ref in {*labels, *self._spans}:
            self._spans[ref].append((_ALWAYS, labels.get(ref)))
        self._spans = {
            ref: spans for ref, spans in self._spans.items() if any(one for _, one in spans)
        }
        return True
