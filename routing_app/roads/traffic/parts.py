"""A drive's free-flow time, split up by lane and by the class of factor that applies."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from routing_app.roads.arrays import firsts_of_sorted
from routing_app.roads.drives.paths import Drive
from routing_app.roads.graph import Graph
from routing_app.roads.traffic.built_up import built_up
from routing_app.roads.traffic.profile import ClassFactors
from routing_app.roads.weights import seconds_of

# Key:highway, without "_link". Any other road is minor.
CLASS_OF_HIGHWAY = {
    **dict.fromkeys(("motorway", "trunk"), "fast"),
    **dict.fromkeys(("primary", "secondary"), "main"),
    "tertiary": "tertiary",
}
CLASSES = ClassFactors._fields
TURNS, COUNTRY = CLASSES.index("turns"), CLASSES.index("country")
AFLOAT = len(CLASSES)  # One more column, for ferries, which no traffic slows.


class Parts(NamedTuple):
    """A row for each lane driven, with the turn at its end."""

    lanes: np.ndarray
    seconds: np.ndarray  # A column for each of `CLASSES`, and `AFLOAT`.


class LaneTurns(NamedTuple):
    """The turns from lane i are those from `first[i]` up to `first[i + 1]`."""

    first: np.ndarray
    onto: np.ndarray
    seconds: np.ndarray


class Splitter:
    """Splits the drives of one graph."""

    def __init__(self, graph: Graph) -> None:
        network = graph.network
        self._lanes = graph.lanes
        self._town = built_up(network).repeat(2)
        highways = [tags["highway"].removesuffix("_link") for tags in network.way_tag_sets]
        classes = [CLASSES.index(CLASS_OF_HIGHWAY.get(one, "minor")) for one in highways]
        self._class = np.array(classes)[network.stretch_tag_set].repeat(2)
        source, target = graph.state_lane[graph.turns.source], graph.state_lane[graph.turns.target]
        turning = np.maximum(seconds_of(graph.turns.weight) - graph.lanes.seconds[source], 0)
        self._turn_keys, kept = np.unique(self._key(source, target), return_index=True)
        first = firsts_of_sorted(source[kept], len(self._town))
        self.turns = LaneTurns(first, target[kept].astype(np.int64), turning[kept])

    def of_drive(self, drive: Drive) -> Parts:
        parts = self.of_path(np.array(drive.lanes), drive.start.metres, drive.end.metres)
        # The drive's own time is rounded at each turn.
        return Parts(parts.lanes, parts.seconds * drive.seconds / max(parts.seconds.sum(), 1e-9))

    def of_path(self, lanes: np.ndarray, start_metres: float, end_metres: float) -> Parts:
        """From `start_metres` along the first lane to `end_metres` along the last."""
        length = np.maximum(self._lanes.metres[lanes], 1e-9)
        shares = np.ones(len(lanes))
        shares[-1] = min(end_metres / length[-1], 1)
        shares[0] = max(shares[0] - start_metres / length[0], 0)
        turning = np.append(self.turning(lanes[:-1], lanes[1:]), 0)
        return Parts(lanes, self.split(lanes, shares, turning))

    def turning(self, lanes: np.ndarray, onto: np.ndarray) -> np.ndarray:
        """The free-flow seconds of legal turns."""
        return self.turns.seconds[np.searchsorted(self._turn_keys, self._key(lanes, onto))]

    def split(self, lanes: np.ndarray, shares: np.ndarray, turning: np.ndarray) -> np.ndarray:
        """`Parts.seconds` for a share of each lane, and `turning` seconds at its end."""
        along, town = self._lanes.seconds[lanes] * shares, self._town[lanes]
        seconds = np.zeros((len(lanes), AFLOAT + 1))
        seconds[np.arange(len(lanes)), self._class[lanes]] = along * town
        seconds[:, TURNS] = turning * town
        seconds[:, COUNTRY] = (along + turning) * (1 - town)
        afloat = self._lanes.ferry[lanes]
        seconds[afloat] = 0
        seconds[afloat, AFLOAT] = (along + turning)[afloat]
        return seconds

    def _key(self, lanes: np.ndarray, onto: np.ndarray) -> np.ndarray:
        return lanes.astype(np.int64) * len(self._town) + onto


_splitters: WeakKeyDictionary[Graph, Splitter] = WeakKeyDictionary()


def splitter_of(graph: Graph) -> Splitter:
    """The graph's one splitter, which lasts as long as it does."""
    return _splitters.get(graph) or _splitters.setdefault(graph, Splitter(graph))
