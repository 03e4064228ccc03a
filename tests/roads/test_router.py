"""The int32 table, and reusing it between plans."""

import random

import numpy as np

from gtsp_core import NO_ARC
from routing_app.roads import Router, drive_matrix, join_depot
from routing_app.roads.graph import Standing
from tests.roads.driving import on_lane
from tests.roads.real_maps import DEPOTS, network_of, random_positions
from tests.roads.test_drives import RandomTown


def assert_fresh(router, halts, table):
    for whole, exact in zip(table, drive_matrix(router.graph, halts), strict=False):
        assert whole.dtype == np.int32
        np.testing.assert_allclose(np.where(whole == NO_ARC, np.inf, whole), exact, atol=0.5001)


def test_any_series_of_tables(tmp_path):
    """Whatever is added, dropped, repeated or reordered, a table equals one made from nothing."""
    town, chance = RandomTown(3), random.Random(1)
    router = Router(town.drawing.network(tmp_path))
    lanes = [(lane, share) for lane in town.speeds for share in (0.4, 0.6)]
    everything = [on_lane(router.graph, town.drawing, *lane) for lane in lanes]
    last, missing = [], 0
    for size in (90, 90, 5, 0, 70, 120):
        halts = chance.choices(everything, k=size)
        table = router.table(halts)
        assert_fresh(router, halts, table)
        assert table.measured == sum(halt not in last for halt in halts)
        last, missing = halts, missing + (table.seconds == NO_ARC).sum()
    assert missing


def test_moving_one_box():
    """Only the moved box has its pickups found and its drives measured."""
    router = Router(network_of("helsinki"))
    depot = join_depot(router.graph, *DEPOTS["helsinki"])

    def lay_out(positions):
        stands = [router.stands(*position, [depot.part]) for position in positions]
        return stands, [depot.site, *(Standing((p,), (p,)) for one in stands for p in one.places)]

    positions = random_positions(router.graph.network, 60, seed=1)
    before, halts = lay_out(positions)
    router.table(halts)
    after, halts = lay_out([(DEPOTS["helsinki"][0] + 1e-4, DEPOTS["helsinki"][1]), *positions[1:]])
    table = router.table(halts)
    assert all(one is two for one, two in zip(before[1:], after[1:], strict=True))
    assert 0 < table.measured == len(after[0].places)
    assert_fresh(router, halts, table)
