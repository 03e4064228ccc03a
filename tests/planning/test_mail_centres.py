"""Mail makes a dispatch only where that dispatch leaves."""

import random
from dataclasses import replace
from itertools import permutations, product

import pytest

from routing_app.planning import Depot, InputError, Mover, Plan, Planner, moving, plan_rounds
from routing_app.planning.sharing import Underway, share_out
from tests.planning.audit import audit
from tests.planning.town import BOXES, DEPOT, GRID_TOWN, QUICK, VAN, at, daily

MONDAY = replace(QUICK, day="mon")
PLANT = Depot("Plant", 45.002, 7.004, dispatch_seconds=(at(12), at(18)), unload_seconds=300)
SENDING = replace(DEPOT, unload_seconds=60).sending_to(PLANT)
ONE = replace(VAN, depot=SENDING)
TIMED = [replace(box, posted_times=daily(at((10, 16)[n % 2]))) for n, box in enumerate(BOXES)]


def calls(route):
    return [(call.depot, call.position, call.mail_centre) for call in route.depot_calls]


def test_a_van_goes_to_the_mail_centre_out_again_and_home():
    """It may not unload at its own depot, although that is nearer and quicker."""
    plan = plan_rounds(GRID_TOWN, TIMED, [ONE], MONDAY)
    (route,) = plan.routes
    assert calls(route) == [("Plant", 4, True), ("Plant", 8, True)]
    assert [stop.dispatch_seconds for stop in route.stops] == [at(12)] * 4 + [at(18)] * 4
    assert route.home_steps and route.end_depot is None
    assert Plan.from_json(plan.to_json()) == plan
    audit(plan.to_json(), TIMED, [ONE])


def test_mail_goes_to_a_centre_that_has_no_dispatches():
    """Only the deadline is missing, and a van that does not return ends there."""
    depot = DEPOT.sending_to(replace(PLANT, dispatch_seconds=()))
    van = replace(VAN, depot=depot, ends_at_last_box=True)
    (route,) = plan_rounds(GRID_TOWN, BOXES, [van], QUICK).routes
    assert calls(route) == [("Plant", 8, True)]
    assert route.end_seconds == route.depot_calls[0].end_seconds


def test_dispatches_at_one_depot_are_not_made_at_another():
    """The yard shares its boxes with the plant, so its van takes their mail there."""
    yard = replace(VAN, depot=replace(DEPOT, unload_seconds=60), required=True)
    vans = [yard, replace(VAN, name="Two", depot=PLANT, cost_per_hour=300)]
    plan = plan_rounds(GRID_TOWN, TIMED, vans, MONDAY)
    assert calls(plan.routes[0])[-1] == ("Plant", len(plan.routes[0].stops), True)
    assert [one.kind for one in plan.warning_details] == ["mail_centre_assumed"]
    audit(plan.to_json(), TIMED, vans)
    own = [replace(box, depot="Yard") for box in TIMED]
    (alone,) = plan_rounds(GRID_TOWN, own, vans, MONDAY).routes
    assert not alone.depot_calls and not any(stop.dispatch_seconds for stop in alone.stops)


def test_a_moved_box_is_judged_by_the_dispatches_of_its_new_van(monkeypatch):
    """One depot's last mail leaves at 15:00, before the box may be emptied."""
    early = replace(VAN, name="Two", depot=replace(DEPOT, name="Shed", dispatch_seconds=(at(15),)))
    early = replace(early, depot=replace(early.depot, lat=44.999))
    boxes, vans = [TIMED[1]], [ONE, early]
    plan = plan_rounds(GRID_TOWN, boxes, vans, MONDAY)
    monkeypatch.setattr(moving, "MAX_STOPS_IN_A_MOVE", 1)
    moved = Mover(GRID_TOWN, [*boxes, TIMED[0]], vans, MONDAY).move(plan, [(boxes[0].id, 1)], "Two")
    assert plan.routes[0].van == "One"
    assert [(one.kind, "Shed" in one.message) for one in moved.breaches] == [("dispatch", True)]


def test_the_reason_names_the_mail_centre():
    """The box is posted a minute before the last dispatch."""
    box = replace(BOXES[0], posted_times=daily(at(17, 59)))
    (entry,) = plan_rounds(GRID_TOWN, [box], [ONE], MONDAY).unserved
    assert entry.kind == "dispatch" and "the dispatch at 18:00 from Plant" in entry.reason


def test_mail_on_board_is_handed_in_after_a_sharing_out():
    """The van has the morning's mail, and only the afternoon's boxes are left."""
    boxes = [replace(box, depot="Yard") for box in TIMED]
    plan = plan_rounds(GRID_TOWN, boxes, [ONE], MONDAY)
    (route,) = plan.routes
    made = {(stop.box, 1) for stop in route.stops[:4]}
    state = Underway(route, route.stops[3], 0, at(12))
    rest = share_out(GRID_TOWN, boxes, [ONE], MONDAY, plan, made, {"One": state}, at(11, 30))
    assert calls(rest.routes[0]) == [("Plant", 0, True), ("Plant", 4, True)]
    assert rest.routes[0].depot_calls[0].seconds <= at(12)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"mail_centre": "Plant"}, "needs a latitude and a longitude"),
        ({"mail_centre_dispatch_seconds": (5,)}, "needs a name"),
        (vars(SENDING) | {"dispatch_seconds": (5,), "mail_centre_dispatch_seconds": ()}, "there"),
    ],
)
def test_half_a_mail_centre_is_refused(values, cause):
    """Or its mail would silently stay at the depot, or lose its dispatches."""
    with pytest.raises(InputError, match=cause):
        replace(DEPOT, **values)


def shortest_day(planner, capacity):
    """Every order, pickup and choice of calls, for one van that leaves at 09:00 and never waits."""
    problem = planner.posed().problem
    (van,), best = problem.vehicles, None
    seconds, (centre,) = problem.profiles[van.profile].durations.item, van.unload_nodes
    for order in permutations(problem.clusters):
        for nodes in product(*(one.nodes for one in order)):
            for breaks in product((False, True), repeat=len(order) - 1):
                here, clock, trip, is_legal = van.start, at(9), [], True
                for one, node, hands_in in zip(order, nodes, (*breaks, True), strict=True):
                    here, clock = node, clock + seconds(here, node) + one.service
                    trip.append(one)
                    if hands_in:
                        clock += seconds(here, centre)
                        is_legal &= len(trip) <= capacity and all(clock <= c.due for c in trip)
                        here, clock, trip = centre, clock + PLANT.unload_seconds, []
                length = clock + seconds(here, van.end) - at(9)
                best = min(length, best or length) if is_legal else best
    return best


@pytest.mark.parametrize("seed", range(5))
def test_small_days_match_brute_force(seed):
    """With a capacity, and one box whose mail is wanted within minutes."""
    chance = random.Random(seed)
    boxes = [replace(box, load=1) for box in chance.sample(BOXES, 4)]
    boxes[0] = replace(boxes[0], dispatch_seconds=at(9, chance.choice([7, 30])))
    van = replace(ONE, capacity=chance.choice([2, 3, 4]))
    planner = Planner(GRID_TOWN, boxes, [van], MONDAY)
    plan = planner.plan()
    assert not plan.unserved
    assert plan.routes[0].duration_seconds == shortest_day(planner, van.capacity)
    audit(plan.to_json(), boxes, [van])
