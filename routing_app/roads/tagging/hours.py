"""Roads and gates that are open to a van for only part of its shift, and when that is."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from routing_app.roads.choices import VanProfile
from routing_app.roads.tagging.access import Access
from routing_app.roads.tagging.conditions import Tags
from routing_app.roads.tagging.ways import HOURS_KEY, Passage, Road, passage_of, road_of
from routing_app.wording import DAY_SECONDS

Span = tuple[int, int]  # From and to, in seconds after the midnight that begins the van's day.
BOTH_DAYS = 0, 2 * DAY_SECONDS

_CLOCK = re.compile(r"(\d\d?):(\d\d)")


def road_for_visits(tags: Tags, van: VanProfile, ferries: bool) -> Road:
    """A road that is closed to the whole shift is taken as it is for most of its open hours."""
    whole = road_of(tags, van, ferries)
    if whole.forward or whole.backward or not van.times_visits:
        return whole
    seconds: Counter[Road] = Counter()
    for part in _parts(tags, van, (van.start_seconds, van.end_seconds)):
        if (road := road_of(tags, part, ferries)).forward or road.backward:
            seconds[road] += part.end_seconds - part.start_seconds
    return seconds.most_common(1)[0][0]._replace(restricted=True, timed=True) if seconds else whole


def passage_for_visits(tags: Tags, van: VanProfile) -> Passage:
    whole = passage_of(tags, van)
    if whole.access != Access.CLOSED or not van.times_visits:
        return whole
    parts = _parts(tags, van, (van.start_seconds, van.end_seconds))
    opens = any(passage_of(tags, part).access != Access.CLOSED for part in parts)
    return whole._replace(access=Access.RESTRICTED, timed=True) if opens else whole


def lane_hours(tags: Tags, van: VanProfile, backward: bool) -> list[Span]:
    """When the van may drive that way, on its day and the next, whatever its shift."""
    roads = ((part, road_of(tags, part, ferries=True)) for part in _parts(tags, van, BOTH_DAYS))
    return _joined([part for part, road in roads if (road.backward if backward else road.forward)])


def passage_hours(tags: Tags, van: VanProfile) -> list[Span]:
    parts = _parts(tags, van, BOTH_DAYS)
    return _joined([part for part in parts if passage_of(tags, part).access != Access.CLOSED])


def _parts(tags: Tags, van: VanProfile, within: Span) -> Iterator[VanProfile]:
    """The van with a shift for each span in which none of the tags' rules begins or ends."""
    rules = [text for key, text in tags.items() if key.endswith((":conditional", HOURS_KEY))]
    if not rules:
        return
    clocks = {3600 * int(h) + 60 * int(m) for h, m in _CLOCK.findall(" ".join(rules))}
    times = {day + clock % DAY_SECONDS for clock in (0, *clocks) for day in (0, DAY_SECONDS)}
    cuts = sorted({*within, *(time for time in times if within[0] < time < within[1])})
    for start, end in pairwise(cuts):
        yield replace(van, start_seconds=start, end_seconds=end)


def _joined(parts: list[VanProfile]) -> list[Span]:
    spans: list[Span] = []
    for part in parts:
        follows = spans and spans[-1][1] == part.start_seconds
        spans.append((spans.pop()[0] if follows else part.start_seconds, part.end_seconds))
    return spans
