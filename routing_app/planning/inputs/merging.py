"""A three-way merge of the stored values of one thing, such as a box."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

from routing_app.planning.inputs.declaring import Fields

Values = dict[str, Any]


class Merged(NamedTuple):
    """Their values that differ from ours. Each item is one field, or both halves of a position."""

    taken: list[Values]  # Only they changed these.
    conflicts: list[Values]  # Both sides changed these.
    kept: list[Values]  # Only we changed these.


def merge(
    fields: Fields, base: Mapping[str, Any], theirs: Mapping[str, Any], ours: Mapping[str, Any]
) -> Merged:
    """`base` is what both sides began with. A field that `theirs` lacks is left alone."""
    groups: dict[str, Values] = defaultdict(dict)
    for name, value in theirs.items():
        is_longitude = name in fields and fields[name].kind == "longitude"
        groups[f"{name.removesuffix('lon')}lat" if is_longitude else name][name] = value
    merged = Merged([], [], [])
    for values in groups.values():
        was, now = ({name: side[name] for name in values} for side in (base, ours))
        if values == now:
            continue
        if values == was:
            merged.kept.append(values)
        elif now == was:
            merged.taken.append(values)
        else:
            merged.conflicts.append(values)
    return merged
