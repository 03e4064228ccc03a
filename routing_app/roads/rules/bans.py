"""Apply turn restrictions to the turns between lanes.

A restriction through via ways bans a run of three lanes or more, so what a van may do next depends
on where it came from. Each lane inside such a run gets a copy that stands for "this lane, reached
that way". Lanes and their copies are the states of an automaton that accepts only legal drives.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from routing_app.roads.arrays import firsts_of_sorted
from routing_app.roads.choices import VanProfile
from routing_app.roads.network import Network
from routing_app.roads.rules.lanes import Lanes
from routing_app.roads.rules.turns import Turns
from routing_app.roads.tagging.access import restriction_values

Run = tuple[int, ...]  # Lanes driven one after another.


def apply_restrictions(
    network: Network, lanes: Lanes, turns: Turns, van: VanProfile
) -> tuple[np.ndarray, Turns]:
    """Each state's lane, and the turns between states. The first states are the lanes."""
    count = len(lanes.open)
    first = firsts_of_sorted(turns.source, count)
    banned = set(_banned_runs(network, lanes, turns.target, first, van))
    begun = sorted({run[:length] for run in banned for length in range(2, len(run))})
    copies = {run: count + number for number, run in enumerate(begun)}

    def state_after(run: Run) -> int:
        """The state of a van that has just driven `run`, or -1 if that is illegal."""
        endings = [run[start:] for start in range(len(run) - 1)]
        if not banned.isdisjoint(endings):
            return -1
        return next((copies[ending] for ending in endings if ending in copies), run[-1])

    watched = {(lane,): lane for lane in sorted({run[0] for run in banned})}
    changed = [
        (state, state_after((*run, int(turns.target[turn]))), turns.weight[turn])
        for run, state in (watched | copies).items()
        for turn in range(first[run[-1]], first[run[-1] + 1])
    ]
    untouched = np.column_stack(turns)[~np.isin(turns.source, list(watched.values()))]
    table = np.concatenate((untouched, np.array(changed, np.int64).reshape(-1, 3)))
    table = table[table[:, 1] >= 0]
    table = table[np.argsort(table[:, 0], kind="stable")]
    state_lane = np.concatenate((np.arange(count), np.array([run[-1] for run in begun], np.int64)))
    return state_lane, Turns(*np.ascontiguousarray(table.T))


def _banned_runs(
    network: Network, lanes: Lanes, targets: np.ndarray, first: np.ndarray, van: VanProfile
) -> Iterator[Run]:
    """An `only_*` restriction becomes a ban on every way of straying from it."""
    leaving, arriving = _lanes_by_piece(network, lanes)
    # Two `only_*` restrictions on one approach offer a choice; they do not ban each other.
    choices: dict[tuple[Run, bool], set[int]] = defaultdict(set)
    for restriction in network.restrictions:
        kinds = {value.partition("_")[0] for value in restriction_values(restriction.tags, van)}
        nodes = restriction.approach
        if not kinds or (nodes[0], nodes[1]) not in arriving:
            continue
        run: Run = (arriving[nodes[0], nodes[1]],)
        at = 1
        while at < len(nodes) - 1 and (nodes[at], nodes[at + 1]) in leaving:
            lane = leaving[nodes[at], nodes[at + 1]]
            run += (lane,)
            at += network.first_vertex[lane // 2 + 1] - network.first_vertex[lane // 2] - 1
        if at != len(nodes) - 1:
            continue  # A van cannot drive the via ways at all.
        pieces = [(nodes[-1], node) for node in restriction.exits]
        exits = [leaving[piece] for piece in pieces if piece in leaving]
        if "no" in kinds:
            yield from ((*run, lane) for lane in exits)
        if "only" in kinds:
            choices[run, True].update(exits)
            for length in range(1, len(run)):
                choices[run[:length], False].add(run[length])
    for (approach, _), allowed in choices.items():
        onward = targets[first[approach[-1]] : first[approach[-1] + 1]].tolist()
        yield from ((*approach, lane) for lane in onward if lane not in allowed)


def _lanes_by_piece(network: Network, lanes: Lanes) -> list[dict[tuple[int, int], int]]:
    """Open lanes at restrictions: by their first two OSM nodes, and by their last two."""
    ids = network.node_ids
    involved = np.isin(ids, [node for entry in network.restrictions for node in entry.approach])
    near = np.flatnonzero(lanes.open & (involved[lanes.tail] | involved[lanes.head]))
    return [
        {(a, b): lane for a, b, lane in np.column_stack((ids[one], ids[two], near)).tolist()}
        for one, two in (
            (lanes.tail[near], lanes.after_tail[near]),
            (lanes.before_head[near], lanes.head[near]),
        )
    ]
