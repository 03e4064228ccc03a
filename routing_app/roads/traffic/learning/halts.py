"""Tells halts at boxes from waits in traffic, and cuts them out of a run."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from routing_app.roads.traffic.learning.tracks import FixRun

# A van that stays this near is standing. More allows for worse receivers, but takes in crawling.
STANDING_METRES = 20
# Standing this long is a halt: at a known box, and anywhere. Less takes red lights for halts, and
# makes the roads seem quick; more counts halts as traffic.
BOX_HALT_SECONDS, HALT_SECONDS = 10, 100
BOX_METRES = 35  # More allows for boxes set back from the road, and takes in more red lights.
# Stands are counted in bands of this length. Narrower ones place the limit of a halt more finely,
# and need more stands.
BAND_SECONDS = 15


class Stand(NamedTuple):
    """The fixes from `first` to `last` are at one place."""

    first: int
    last: int
    seconds: float
    at_end: bool  # Of its run, so that it may have lasted much longer.
    at_box: bool


def stands_in(run: FixRun, boxes: KDTree) -> Iterator[Stand]:
    places = (run.xy @ (1, 1j)).tolist()
    first = 0
    while first < len(places):
        last, centre = first, places[first]
        while last + 1 < len(places) and abs(places[last + 1] - centre) <= STANDING_METRES:
            last += 1
            centre += (places[last] - centre) / (last - first + 1)
        seconds = run.seconds[last] - run.seconds[first]
        if seconds >= BOX_HALT_SECONDS:
            at_box = bool(boxes.query_ball_point((centre.real, centre.imag), BOX_METRES))
            yield Stand(first, last, seconds, first == 0 or last == len(places) - 1, at_box)
        first = last + 1


def shortest_halt(stands: Sequence[Stand], fix_seconds: float) -> float:
    """How long a stand away from the known boxes must be to count as a halt.

    Waits in traffic get rarer as they get longer. Where stands get clearly commoner instead, the
    vans are emptying boxes.
    """
    band = fix_seconds * max(round(BAND_SECONDS / fix_seconds), 1)
    edges = np.arange(max(band - fix_seconds / 2, BOX_HALT_SECONDS), HALT_SECONDS + band, band)
    seconds = [stand.seconds for stand in stands if not (stand.at_end or stand.at_box)]
    counts = np.histogram(seconds, edges)[0] if len(edges) > 1 else np.zeros(0)
    for at in range(1, len(counts)):
        trough = int(counts[:at].argmin())
        if counts[at] - counts[trough] > 1.5 * np.sqrt(counts[at] + counts[trough]):
            return min(float(edges[trough + 1]), HALT_SECONDS)
    return HALT_SECONDS


def between_halts(run: FixRun, halts: Sequence[Stand]) -> list[FixRun]:
    """The steps into and out of a halt go with it, as the van stood for a part of each."""
    starts = [0, *(halt.last + 1 for halt in halts)]
    ends = [*(halt.first for halt in halts), len(run.seconds)]
    return [
        run.only(slice(*span)) for span in zip(starts, ends, strict=True) if span[1] - span[0] > 1
    ]
