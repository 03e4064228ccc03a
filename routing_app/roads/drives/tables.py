"""The time and length of the best drive from each halt to each other.

`_measure` does the work for both forms of the table. They differ only in their units.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from gtsp_core.fleet.checks import NO_ARC
from routing_app.roads.arrays import firsts, spread
from routing_app.roads.drives.paths import ends_of
from routing_app.roads.graph import Graph, Standing
from routing_app.roads.hierarchy.sweeping import Ends, weigh_rows
from routing_app.roads.large_tables import new_table
from routing_app.roads.weights import metres_of, seconds_of, whole_units

_SecondsAndMetres = tuple[np.ndarray, np.ndarray]


class DriveTable(NamedTuple):
    """From each halt to each halt, as read-only int32; the engine's `NO_ARC` for no way."""

    seconds: np.ndarray
    metres: np.ndarray
    measured: int  # How many of the halts were new, and had their drives worked out.


class DriveMatrix(NamedTuple):
    """From each halt to each halt, unrounded; `inf` where there is no way."""

    seconds: np.ndarray
    metres: np.ndarray


def drive_table(
    graph: Graph, halts: Sequence[Standing], last_halts: Sequence[Standing], last: DriveTable
) -> DriveTable:
    """Drives between two of the `last_halts` are copied from their table, `last`."""
    known = {halt: at for at, halt in enumerate(last_halts)}
    before = np.array([known.get(halt, -1) for halt in halts], np.int64)
    is_new = before < 0
    seconds, metres = new_table(len(halts)), new_table(len(halts))
    for row in np.flatnonzero(~is_new):  # The new columns get rubbish, until they are measured.
        seconds[row] = last.seconds[before[row]][before]
        metres[row] = last.metres[before[row]][before]
    _measure(graph, halts, is_new, (seconds, metres), lambda weights: whole_units(weights, NO_ARC))
    seconds.flags.writeable = metres.flags.writeable = False
    return DriveTable(seconds, metres, int(is_new.sum()))


def drive_matrix(graph: Graph, sites: Sequence[Standing]) -> DriveMatrix:
    """Unrounded, at 16 bytes a pair. `Router.table` needs half that, and reuses earlier work."""
    matrix = DriveMatrix(*np.empty((2, len(sites), len(sites))))
    every = np.ones(len(sites), bool)
    _measure(graph, sites, every, matrix, lambda weights: (seconds_of(weights), metres_of(weights)))
    return matrix


def there_and_back(graph: Graph, few: Sequence[Standing], many: Sequence[Standing]) -> np.ndarray:
    """The seconds from each of `few` to each of `many` and back; `inf` where there is no way."""
    seconds = np.zeros((len(few), len(many)))

    def add(start: int, weights: np.ndarray) -> None:
        seconds[start : start + len(weights)] += seconds_of(weights)

    if seconds.size:
        _weigh_drives(graph, few, many, add)
        _weigh_drives(graph, many, few, add, by_destination=True)
    return seconds


def _measure(
    graph: Graph,
    halts: Sequence[Standing],
    is_new: np.ndarray,
    table: _SecondsAndMetres,
    in_units: Callable[[np.ndarray], _SecondsAndMetres],
) -> None:
    """Fill in the rows and the columns of the new halts."""
    seconds, metres = table
    new, old = np.flatnonzero(is_new), np.flatnonzero(~is_new)

    def keep_rows(start: int, weights: np.ndarray) -> None:
        rows = new[start : start + len(weights)]
        seconds[rows], metres[rows] = in_units(weights)

    def keep_columns(start: int, weights: np.ndarray) -> None:
        cells = np.ix_(old, new[start : start + len(weights)])
        seconds[cells], metres[cells] = in_units(weights.T)

    if fresh := [halts[at] for at in new.tolist()]:
        _weigh_drives(graph, fresh, halts, keep_rows)
        if kept := [halts[at] for at in old.tolist()]:
            _weigh_drives(graph, kept, fresh, keep_columns, by_destination=True)


def _weigh_drives(
    graph: Graph,
    origins: Sequence[Standing],
    destinations: Sequence[Standing],
    keep: Callable[[int, np.ndarray], None],
    by_destination: bool = False,
) -> None:
    """Hand `keep` the weights in batches: a row for each origin, or for each destination.

    The work goes by the number of rows, so choose the side that has fewer.
    """
    starts = ends_of(graph, [halt.leaving for halt in origins])
    ends = ends_of(graph, [halt.arriving for halt in destinations])
    in_lane = _drives_in_one_lane(origins, starts, destinations, ends)
    hierarchy, sides = graph.hierarchy, (_after_first_turn(graph, starts), ends)
    if by_destination:
        hierarchy, sides, in_lane = hierarchy.reversed(), sides[::-1], in_lane[:, [1, 0, 2]]

    def complete(start: int, weights: np.ndarray) -> None:
        in_batch = (start <= in_lane[:, 0]) & (in_lane[:, 0] < start + len(weights))
        row, column, weight = in_lane[in_batch].T
        np.minimum.at(weights, (row - start, column), weight)
        keep(start, weights)

    weigh_rows(hierarchy, *sides, complete)


def _drives_in_one_lane(
    origins: Sequence[Standing], starts: Ends, destinations: Sequence[Standing], ends: Ends
) -> np.ndarray:
    """Rows of (origin, destination, weight). The hierarchy knows only drives that take a turn."""
    on_state = defaultdict(list)
    for column, halt in enumerate(destinations):
        for at, place in enumerate(halt.arriving, ends.first[column]):
            on_state[place.state].append((column, place, ends.weight[at]))
    found = [
        (row, column, weight - starts.weight[at])
        for row, halt in enumerate(origins)
        for at, place in enumerate(halt.leaving, starts.first[row])
        for column, other, weight in on_state[place.state]
        if place.leads_to(other)
    ]
    return np.array(found, np.int64).reshape(-1, 3)


def _after_first_turn(graph: Graph, starts: Ends) -> Ends:
    """Starting past the first turn finds the way round to a place behind on the same lane, too."""
    first, last = graph.first_turn[starts.state], graph.first_turn[starts.state + 1]
    places, turns = spread(first, last)
    weights = graph.turns.weight[turns] - starts.weight[places]
    return Ends(firsts(last - first)[starts.first], graph.turns.target[turns], weights)
