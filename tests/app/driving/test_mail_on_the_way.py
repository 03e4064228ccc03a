"""What the vans carry once the day is shared out, and whether it is in for its dispatch."""

import pytest

from tests.app.day.depot import Desk
from tests.app.driving.office import alone, board, share, still_to_do
from tests.app.driving.phone import Phone

pytestmark = pytest.mark.sqlite_only

PLANT = {"mail_centre": "Plant", "mail_centre_lat": 45.002, "mail_centre_lon": 7.004}
DISPATCHES = [12 * 3600, 19 * 3600]


def loads(planner, town, van):
    """What is on board after each stop that is left."""
    day = board(planner, town)["day"]
    return [stop.load for stop in day.left_of(day.routes[van])]


@pytest.mark.parametrize(
    ("planned", "relabelled", "outcome", "later", "expected"),
    [
        ("09:00,11:00", "", "", "", [4, 5]),
        ("09:00,11:00", "", "emptied", "", [5]),
        ("09:00,11:00", "", "not_emptied", "", [4]),
        ("09:00,11:00", "", "emptied", "11:00", [5]),
        ("09:00,11:00", "", "emptied", "08:00,09:00,11:00", [5]),
        ("09:00,11:00", "11:00", "", "", [4]),
        ("11:00,13:00", "09:00,11:00,13:00", "", "", [4, 5, 6]),
        ("11:00,13:00", "09:00,11:00,13:00", "emptied", "", [5, 6]),
    ],
)
def test_the_first_emptying_takes_the_mail_that_waited(
    drive, planner, town, set_clock, planned, relabelled, outcome, later, expected
):
    """It takes 4, and each other 1, whatever becomes of the label before it and after it."""
    alone(town)
    town.boxes.exclude(ref="G1").delete()
    desk = Desk(planner, town)
    desk.edit("G1", posted_times=f"Mo {planned}", day_loads={"mon first": 4})
    drive()
    if relabelled:
        set_clock(8, 10)
        desk.post_times(f"Mo {relabelled}")
        share(planner, town)
    set_clock(9, 2)
    if outcome:
        red = Phone(town, "Red")
        assert red.send(red.tap(red.stops[0], outcome=outcome, note="Blocked")) == [""]
    set_clock(9, 30)
    if later:
        desk.post_times(f"Mo {later}")
    for _ in range(2):
        share(planner, town)
        assert loads(planner, town, "Red") == expected


@pytest.mark.parametrize(("made", "takes"), [(0, [1, 1, 3]), (1, [1, 1]), (2, [1])])
def test_a_small_van_takes_over_a_first_load(drive, planner, town, set_clock, made, takes):
    """Each van holds 3, so the 4 at nine take two visits. Red breaks down after some of them."""
    town.boxes.exclude(ref="G1").delete()
    town.boxes.update(posted_times="Mo 09:00,15:00", day_loads={"mon first": 4})
    town.depots.update(unload_seconds=60)
    town.vans.update(capacity=3)
    drive(vans_left_out=["Blue"])
    red = Phone(town, "Red")
    red.stops[:2] = sorted(red.stops[:2], key=lambda stop: stop["takes"], reverse=True)
    set_clock(9, 10)
    red.empty(*red.stops[:made])
    share(planner, town, "Red", called="Blue")
    route = board(planner, town)["day"].routes["Blue"]
    assert sorted(stop.takes or 1 for stop in route.stops) == takes
    assert route.load == sum(takes)


@pytest.mark.parametrize("is_out", [False, True])
@pytest.mark.parametrize(
    "depot",
    [{"dispatch_seconds": DISPATCHES}, PLANT | {"mail_centre_dispatch_seconds": DISPATCHES}],
)
def test_mail_that_a_van_gains_makes_its_dispatch(drive, planner, town, set_clock, depot, is_out):
    """Blue has only mail for the evening, until Red breaks down with boxes left for noon."""
    town.depots.update(**depot)
    town.boxes.update(posted_times="Mo 15:00")
    town.boxes.filter(ref__in=["G1", "G2"]).update(posted_times="Mo 10:00")
    town.boxes.filter(ref="G3").update(posted_times="Mo 09:00", dispatch_seconds=DISPATCHES[1])
    town.boxes.filter(ref="G3").update(active=is_out)
    red, blue = (town.vans.get(name=name) for name in ("Red", "Blue"))
    for box in town.boxes.all():
        box.vans.set([red if box.ref < "G3" else blue])
    drive()
    for box in town.boxes.all():
        box.vans.clear()
    set_clock(9, 5)
    phone = Phone(town, "Blue")
    phone.empty(*phone.stops[:is_out])
    for _ in range(2):
        share(planner, town, "Red")
        assert still_to_do(planner, town) == {"Blue": ["G1", "G2", "G4", "G5", "G6", "G7", "G8"]}
        seen = board(planner, town)
        assert (seen["dispatches"], seen["at_risk"]["count"]) == ([], 0)
        assert next(h for h in phone.fetch()["halts"] if h["kind"] == "call")["time"] <= "12:00"
