"""Edge assembly crossover (Nagata and Kobayashi) on the order of the clusters.

Cluster c has two ports: 2c faces the cluster before it in the mother, and 2c + 1 the one after.
A tour is then a pairing of ports. With asymmetric costs an odd port always pairs with an even one.
"""

from typing import NamedTuple

import numpy as np

from gtsp_core.kernels.chance import below
from gtsp_core.kernels.compiling import inlined, kernel
from gtsp_core.tour.search.instance import UNREACHED, Instance, closest
from gtsp_core.tour.search.node_choice import joint
from gtsp_core.tour.search.working_tour import Tour, arc, copy, put, wake


class Assembly(NamedTuple):
    mother: np.ndarray  # The port that each port is paired with.
    father: np.ndarray
    child: np.ndarray
    mother_open: np.ndarray  # Whether a port's arc is in this parent only, and in no cycle yet.
    father_open: np.ndarray
    walk: np.ndarray
    walk_index: np.ndarray  # Where the walk left each cluster by an arc of the mother, or -1.
    cycle_ports: np.ndarray  # For each cycle, the two ports of each arc that the mother loses.
    cycle_first: np.ndarray
    cycle_order: np.ndarray
    subtour_of: np.ndarray
    subtour_size: np.ndarray
    subtour_port: np.ndarray


def new_assembly(count: int) -> Assembly:
    return Assembly(*(np.zeros(2 * count + 2, np.int32) for _ in Assembly._fields))


@kernel
def pair_ports(order: np.ndarray, mates: np.ndarray) -> None:
    tail = order[-1]
    for head in order:
        mates[2 * tail + 1], mates[2 * head] = 2 * head, 2 * tail + 1
        tail = head


@inlined
def _has_arc(mates: np.ndarray, port: int, cluster: int, symmetric: bool) -> bool:
    return mates[port] >> 1 == cluster or (symmetric and mates[port ^ 1] >> 1 == cluster)


@inlined
def _take_arc(
    mates: np.ndarray, is_open: np.ndarray, port: int, symmetric: bool, state: np.ndarray
) -> int:
    """Use up an open arc at this port or, if symmetric, at either port of its cluster."""
    if symmetric and is_open[port ^ 1] and (not is_open[port] or below(state, 2)):
        port ^= 1
    is_open[port] = is_open[mates[port]] = 0
    return port


@kernel
def find_cycles(assembly: Assembly, count: int, symmetric: bool, state: np.ndarray) -> int:
    """Split the arcs that the parents do not share into cycles that alternate between them."""
    mother, father, walk = assembly.mother, assembly.father, assembly.walk
    for port in range(2 * count):
        assembly.mother_open[port] = not _has_arc(father, port, mother[port] >> 1, symmetric)
        assembly.father_open[port] = not _has_arc(mother, port, father[port] >> 1, symmetric)
        assembly.walk_index[port] = -1
    cycles = stored = 0
    offset = below(state, count)
    for shifted in range(2 * count):
        start = (shifted + 2 * offset) % (2 * count)
        if not (symmetric or start & 1):
            continue
        cluster, length = start >> 1, 0
        while length or assembly.mother_open[start]:
            assembly.walk_index[cluster] = length
            port = _take_arc(mother, assembly.mother_open, 2 * cluster + 1, symmetric, state)
            walk[length], walk[length + 1] = port, mother[port]
            length += 2
            port = _take_arc(father, assembly.father_open, mother[port] & ~1, symmetric, state)
            cluster = father[port] >> 1
            closed_at = assembly.walk_index[cluster]
            if closed_at >= 0:
                for index in range(closed_at, length):
                    assembly.cycle_ports[stored] = walk[index]
                    stored += 1
                for index in range(closed_at, length, 2):
                    assembly.walk_index[walk[index] >> 1] = -1
                assembly.cycle_order[cycles] = cycles
                cycles, length = cycles + 1, closed_at
                assembly.cycle_first[cycles] = stored
    return cycles


@inlined
def _port_arc(instance: Instance, tour: Tour, port: int, mate: int) -> int:
    tail, head = (port, mate) if port & 1 else (mate, port)
    return arc(instance, tour, tail >> 1, head >> 1)


@inlined
def _pair(instance: Instance, tour: Tour, child: np.ndarray, port: int, mate: int) -> int:
    child[port], child[mate] = mate, port
    wake(tour, port >> 1)
    wake(tour, mate >> 1)
    return _port_arc(instance, tour, port, mate)


@kernel
def assemble(instance: Instance, tour: Tour, assembly: Assembly, cycle: int) -> int:
    """Give the mother the father's arcs of one cycle. Return what that adds to her cost.

    `tour` comes with the mother's nodes and leaves as the child, the changed clusters waiting.
    """
    child, ports = assembly.child, assembly.cycle_ports
    copy(assembly.mother, child)
    start, end = assembly.cycle_first[cycle], assembly.cycle_first[cycle + 1]
    added = 0
    for index in range(start, end, 2):
        following = ports[index + 2 if index + 2 < end else start]
        added -= _port_arc(instance, tour, ports[index], ports[index + 1])
        added += _pair(instance, tour, child, ports[index + 1], following)
    subtours = _label_subtours(assembly, len(tour.order))
    for _ in range(subtours - 1):
        added += _join_smallest(instance, tour, assembly, subtours)
    port = 0
    for place in range(len(tour.order)):
        put(tour, place, port >> 1)
        port = child[np.uint32(port ^ 1)]
    return added


@kernel
def _label_subtours(assembly: Assembly, count: int) -> int:
    for cluster in range(count):
        assembly.subtour_of[cluster] = -1
    subtours = 0
    for cluster in range(count):
        if assembly.subtour_of[cluster] < 0:
            assembly.subtour_port[subtours] = 2 * cluster
            assembly.subtour_size[subtours] = _label(assembly, 2 * cluster, subtours)
            subtours += 1
    return subtours


@inlined
def _label(assembly: Assembly, start: int, label: int) -> int:
    port, size = start, 0
    while size == 0 or port != start:
        assembly.subtour_of[np.uint32(port >> 1)] = label
        port, size = assembly.child[np.uint32(port ^ 1)], size + 1
    return size


@kernel
def _join_smallest(instance: Instance, tour: Tour, assembly: Assembly, subtours: int) -> int:
    """Splice the smallest subtour into another where that adds least. Return what it adds."""
    child, sizes = assembly.child, assembly.subtour_size
    smallest = 0
    for label in range(subtours):
        if sizes[label] < sizes[smallest]:
            smallest = label
    port, other = _best_splice(instance, tour, assembly, smallest, instance.near_after.shape[1])
    if port < 0:
        port, other = _best_splice(instance, tour, assembly, smallest, len(tour.order))
    host = assembly.subtour_of[other >> 1]
    sizes[host] += _label(assembly, port, host)
    sizes[smallest] = len(child)  # Gone, so never the smallest again.
    mate, other_mate = child[port], child[other]
    removed = _port_arc(instance, tour, port, mate) + _port_arc(instance, tour, other, other_mate)
    added = _pair(instance, tour, child, port, other)
    return added + _pair(instance, tour, child, mate, other_mate) - removed


@kernel
def _best_splice(
    instance: Instance, tour: Tour, assembly: Assembly, subtour: int, width: int
) -> tuple[int, int]:
    """A port in the subtour and one outside to pair, among neighbours or, if `width` says, all."""
    child = assembly.child
    best, best_port, best_other = UNREACHED, -1, -1
    entry = assembly.subtour_port[subtour]
    for _ in range(assembly.subtour_size[subtour]):
        cluster = entry >> 1
        for index in range(width):
            near = index if width == len(tour.order) else instance.near_after[cluster, index]
            if assembly.subtour_of[np.uint32(near)] == subtour:
                continue
            for sides in range(4 if instance.symmetric else 1):
                port, other = 2 * cluster + 1 - (sides >> 1), 2 * near + (sides & 1)
                tail, head = child[other] >> 1, child[port] >> 1
                added = -arc(instance, tour, cluster, head) - arc(instance, tour, tail, near)
                if added + closest(instance, cluster, near) + closest(instance, tail, head) >= best:
                    continue
                added += _port_joint(instance, tour, child, port, other)
                added += _port_joint(instance, tour, child, child[other], child[port])
                if added < best:
                    best, best_port, best_other = added, port, other
        entry = child[entry ^ 1]
    return best_port, best_other


@inlined
def _port_joint(instance: Instance, tour: Tour, child: np.ndarray, tail: int, head: int) -> int:
    before, after = child[tail ^ 1] >> 1, child[head ^ 1] >> 1
    return joint(instance, tour, before, tail >> 1, head >> 1, after)
