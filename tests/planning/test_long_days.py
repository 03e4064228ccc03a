"""A van with no limit of its own gets 8 hours at most, while another could take the work."""

from dataclasses import replace

import pytest

from routing_app.planning import Options, Planner, plan_rounds
from routing_app.planning.solving.searching import Searcher
from tests.planning.town import BOXES, GRID_TOWN, QUICK, VAN, at, daily

BRIEF = replace(QUICK, time_limit=0.3)
# Four of these fit in 8 hours, and five do not.
SLOW = [replace(box, service_seconds=at(1, 50)) for box in BOXES]


def fleet(count, **limits):
    return [replace(VAN, name=f"V{n}", fixed_cost=100, **limits) for n in range(count)]


def sizes(plan):
    assert not plan.unserved
    return sorted(len(route.stops) for route in plan.routes)


@pytest.mark.parametrize("objective", ["cost", "vehicles"])
def test_no_more_vans_go_out_than_usual_days_need(objective):
    """One van would be cheaper, and three are not needed."""
    options = replace(BRIEF, objective=objective)
    assert sizes(plan_rounds(GRID_TOWN, SLOW, fleet(3), options)) == [4, 4]


def test_waiting_counts():
    """With the defaults, no van stays out from a morning box to an evening one."""
    boxes = [replace(box, posted_times=daily(at(8 + 11 * n))) for n, box in enumerate(BOXES[:2])]
    vans = [replace(van, fixed_cost=1000) for van in fleet(2)]
    assert sizes(plan_rounds(GRID_TOWN, boxes, vans, Options(day="mon", time_limit=0.3))) == [1, 1]


def test_a_limit_of_its_own_comes_first():
    assert sizes(plan_rounds(GRID_TOWN, SLOW, fleet(3, max_shift_seconds=at(16)), BRIEF)) == [8]


def test_no_box_is_left_out_for_it():
    """Not with one van, with too few, or where only one may serve the boxes."""
    assert sizes(plan_rounds(GRID_TOWN, SLOW, fleet(1), BRIEF)) == [8]
    slower = [replace(box, service_seconds=at(2, 30)) for box in BOXES]
    assert sizes(plan_rounds(GRID_TOWN, slower, fleet(2), BRIEF)) == [4, 4]
    tied = [replace(box, vans=frozenset({"V0"})) for box in SLOW[:6]] + SLOW[6:]
    assert sizes(plan_rounds(GRID_TOWN, tied, fleet(3), BRIEF)) == [2, 6]


def test_a_day_that_no_longer_round_would_help_is_not_searched_again(monkeypatch):
    """All are posted for one hour, so the searches add a quarter to the time limit at most."""
    shares, run = [], Searcher.run

    def noted(self, problem, share, *others):
        shares.append(share)
        return run(self, problem, share, *others)

    monkeypatch.setattr(Searcher, "run", noted)
    boxes = [replace(box, posted_times=daily(at(16))) for box in SLOW]
    plan = plan_rounds(GRID_TOWN, boxes, fleet(2), Options(day="mon", time_limit=0.3))
    assert len(plan.unserved) == 6
    assert sum(shares) <= 1.25


def test_a_kept_round_that_is_too_long_is_shared():
    planner = Planner(GRID_TOWN, SLOW, fleet(3), BRIEF)
    assert sizes(planner.keep({"V0": [box.id for box in SLOW]})) == [4, 4]
