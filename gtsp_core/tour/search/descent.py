"""Local search. Each move is judged with the best nodes at the ends of its new arcs."""

from gtsp_core.kernels.compiling import inlined, kernel
from gtsp_core.tour.search.instance import Instance, closest
from gtsp_core.tour.search.node_choice import Paths, joint, rewrite, settle, shortest_path
from gtsp_core.tour.search.working_tour import (
    Tour,
    arc,
    beside,
    flip,
    next_waiting,
    steps_between,
    swap_segments,
    wake,
)

Joint = tuple[int, int, int, int]  # A new arc's tail and head, between the clusters beside them.

CLUSTERS_RECHOSEN = 5  # Around each change. More finds better nodes, and slows the descent.
FEWEST_CLUSTERS = 7  # The longest stretch that is rewritten, and a cluster outside it.


@kernel
def descend(instance: Instance, tour: Tour, paths: Paths) -> int:
    """Improve around the waiting clusters until none is left. Return the gain."""
    total = 0
    while tour.waiting[-1]:
        cluster = next_waiting(tour)
        if instance.stop[0]:
            continue
        total += rewrite(
            instance,
            tour,
            paths,
            tour.place[cluster] - CLUSTERS_RECHOSEN // 2,
            CLUSTERS_RECHOSEN,
            0,
        )
        gain = exchange_arcs(instance, tour, cluster, 1)
        if not gain and instance.symmetric:
            gain = exchange_arcs(instance, tour, cluster, -1)
        if not gain:
            gain = relocate(instance, tour, paths, cluster)
        if not gain:
            gain = turn_round(instance, tour, paths, cluster)
        total += gain
    return total


@inlined
def turn_round(instance: Instance, tour: Tour, paths: Paths, cluster: int) -> int:
    """Reverse a few clusters. That is the only reversal that asymmetric costs allow cheaply."""
    for turned in range(2, 3 if instance.symmetric else 5):
        gain = rewrite(instance, tour, paths, tour.place[cluster] - 1, turned + 2, turned)
        if gain:
            return gain
    return 0


@kernel
def relocate(instance: Instance, tour: Tour, paths: Paths, cluster: int) -> int:
    """Move one cluster next to a neighbour, choosing its node and those on both sides anew."""
    before, after = beside(tour, cluster, -1), beside(tour, cluster, 1)
    gap = (beside(tour, cluster, -2), before, after, beside(tour, cluster, 2))
    removed = arc(instance, tour, before, cluster) + arc(instance, tour, cluster, after)
    saving = removed - joint(instance, tour, *gap)
    for index in range(2 * instance.near_after.shape[1]):
        if index % 2:
            tail = beside(tour, instance.near_after[cluster, index // 2], -1)
        else:
            tail = beside(tour, instance.near_before[cluster, index // 2], 0)
        if not 2 <= steps_between(tour, cluster, tail, 1) <= len(tour.order) - 3:
            continue
        head = beside(tour, tail, 1)
        budget = saving + arc(instance, tour, tail, head)
        if closest(instance, tail, cluster) + closest(instance, cluster, head) >= budget:
            continue
        if _insertion(instance, tour, paths, tail, cluster)[0] >= budget:
            continue
        # The gap's new nodes may lie beside the insertion, so count again with them in place.
        removed_all = removed + arc(instance, tour, tail, head)
        nodes = tour.node[before], tour.node[after]
        gain = removed_all - settle(instance, tour, *gap)
        added, last = _insertion(instance, tour, paths, tail, cluster)
        if added >= gain:
            tour.node[before], tour.node[after] = nodes
            continue
        for changed in (head, cluster, tail):
            tour.node[changed], last = last, paths.came_from[last]
        swap_segments(tour, before, cluster, tail)
        for changed in (before, after, tail, head, cluster):
            wake(tour, changed)
        return gain - added
    return 0


@inlined
def _insertion(
    instance: Instance, tour: Tour, paths: Paths, tail: int, cluster: int
) -> tuple[int, int]:
    before, head, after = beside(tour, tail, -1), beside(tour, tail, 1), beside(tour, tail, 2)
    paths.clusters[0], paths.clusters[1], paths.clusters[2] = tail, cluster, head
    through, last = shortest_path(instance, paths, 3, tour.node[before], tour.node[after])
    return through - arc(instance, tour, before, tail) - arc(instance, tour, head, after), last


@kernel
def exchange_arcs(instance: Instance, tour: Tour, a: int, way: int) -> int:
    """Replace the arc after `a` by one to a neighbour, and mend the tour with one or two more.

    `way` is 1, or with symmetric costs also -1, which reads the tour backwards.
    """
    after_a = beside(tour, a, way)
    removed = arc(instance, tour, a, after_a)
    for index in range(instance.near_after.shape[1]):
        near = beside(tour, instance.near_after[a, index], 0)
        if closest(instance, a, near) >= removed:
            break
        if not 3 <= steps_between(tour, a, near, way) <= len(tour.order) - 2:
            continue
        gain = _two_opt(instance, tour, a, near, way) if instance.symmetric else 0
        if not gain:
            gain = _move_segment(instance, tour, a, near, way)
        if gain:
            return gain
    return 0


@inlined
def _two_opt(instance: Instance, tour: Tour, a: int, b: int, way: int) -> int:
    after_a, after_b = beside(tour, a, way), beside(tour, b, way)
    removed = arc(instance, tour, a, after_a) + arc(instance, tour, b, after_b)
    if closest(instance, a, b) + closest(instance, after_a, after_b) >= removed:
        return 0
    one = _joint_of(tour, a, -way, b, -way)
    two = _joint_of(tour, after_a, way, after_b, way)
    if joint(instance, tour, *one) + joint(instance, tour, *two) >= removed:
        return 0
    gain = _settle_if_better(instance, tour, removed, one, two, two, 2)
    if gain:
        flip(tour, a, after_a, b, after_b)
    return gain


@inlined
def _move_segment(instance: Instance, tour: Tour, a: int, after_b: int, way: int) -> int:
    """Cut after a, b and c, and swap the two segments between. One may be reversed if symmetric."""
    after_a, b = beside(tour, a, way), beside(tour, after_b, -way)
    one = _joint_of(tour, a, -way, after_b, way)
    lead = arc(instance, tour, a, after_a) - joint(instance, tour, *one)
    if lead <= 0:
        return 0
    lead += arc(instance, tour, b, after_b)
    room = steps_between(tour, b, a, way)
    for index in range(instance.near_after.shape[1]):
        near = beside(tour, instance.near_after[b, index], 0)
        if closest(instance, b, near) >= lead:
            break
        for turned in range(2 if instance.symmetric else 1):
            side = way if turned else -way
            other = beside(tour, near, side)
            c, after_c = (near, other) if turned else (other, near)
            if not 2 <= steps_between(tour, b, c, way) <= room - 2:
                continue
            budget = lead + arc(instance, tour, c, after_c)
            if closest(instance, b, near) + closest(instance, other, after_a) >= budget:
                continue
            two = _joint_of(tour, b, -way, near, -side)
            three = _joint_of(tour, other, side, after_a, way)
            if joint(instance, tour, *two) + joint(instance, tour, *three) >= budget:
                continue
            removed = arc(instance, tour, a, after_a) + arc(instance, tour, b, after_b)
            removed += arc(instance, tour, c, after_c)
            gain = _settle_if_better(instance, tour, removed, one, two, three, 3)
            if not gain:
                continue
            if turned:
                flip(tour, a, after_a, c, after_c)
                flip(tour, a, c, after_b, b)
            elif way == 1:
                swap_segments(tour, a, b, c)
            else:
                swap_segments(tour, after_c, after_b, after_a)
            return gain
    return 0


@inlined
def _joint_of(tour: Tour, tail: int, tail_side: int, head: int, head_side: int) -> Joint:
    return beside(tour, tail, tail_side), tail, head, beside(tour, head, head_side)


@kernel
def _settle_if_better(
    instance: Instance, tour: Tour, removed: int, one: Joint, two: Joint, three: Joint, count: int
) -> int:
    """Take the nodes for the first `count` new arcs if the move pays, and return its gain.

    Both ends of a segment of two may change, so only settling them in turn gives the true gain.
    """
    ends = one[1], one[2], two[1], two[2], three[1], three[2]
    node = tour.node
    kept = node[ends[0]], node[ends[1]], node[ends[2]], node[ends[3]], node[ends[4]], node[ends[5]]
    gain = removed - settle(instance, tour, *one) - settle(instance, tour, *two)
    if count == 3:
        gain -= settle(instance, tour, *three)
    for index in range(len(ends)):
        if gain > 0:
            wake(tour, ends[index])
        else:
            node[ends[index]] = kept[index]
    return max(gain, 0)
