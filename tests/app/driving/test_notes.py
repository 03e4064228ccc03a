"""What a driver is told at a stop, when the box has changed since the round was drawn up."""

import pytest

from routing_app.day.restating import with_stops
from routing_app.models import Area
from tests.app.day.depot import Desk
from tests.app.driving.office import alone, board, share
from tests.app.driving.phone import Phone
from tests.app.town import FIXTURES, edit_box, submit, upload, url, words, work

pytestmark = pytest.mark.sqlite_only

HOURS = "Orchard Close is open only from 07:00 to 12:00"


def sheets(planner, town):
    return words(planner.get(url("today-sheets", town)))


def test_road_hours_outlast_changes_to_the_boxes(drive, planner, town):
    """New notes replace only the box's own. The road to a stop that is dropped is still driven."""
    close = '"residential"/>\n    <tag k="name" v="Orchard Close"/>'
    timed = '<tag k="motor_vehicle:conditional" v="delivery @ (07:00-12:00)"/>'
    roads = (FIXTURES / "grid-town.osm").read_text()
    roads = roads.replace(close, close.replace("residential", "pedestrian") + timed)
    submit(planner, url("area-edit", town), {"name": "Town", "map_file": upload("t.osm", roads)})
    work()
    Area.objects.update(walk_metres=20)  # Or the driver would walk up the close.
    town.refresh_from_db()
    alone(town)
    town.vans.update(shift_start_seconds=8 * 3600, shift_end_seconds=17 * 3600)
    town.boxes.update(posted_times="Mo 10:30")
    town.boxes.filter(ref="G5").update(posted_times="Mo 09:00", notes="Old note")
    [route] = drive().outcome().routes
    assert Phone(town, "Red").stops[0]["notes"] == f"{HOURS}. Old note"
    edit_box(planner, town, "G5", notes="New note")
    assert Phone(town, "Red").stops[0]["notes"] == f"{HOURS}. New note"
    assert f"{HOURS}. New note" in sheets(planner, town)
    rest = with_stops(route, [None, None, *route.stops[2:]])
    assert (route.stops[2].notes, rest.stops[0].notes) == ("", HOURS)


def test_a_moved_box_is_told_of_until_a_round_leads_there(drive, planner, town, set_clock):
    """A nudge is no move. 0.001 degrees of latitude are 111 m."""
    drive()
    red = Phone(town, "Red")
    box = town.boxes.get(ref=red.stops[1]["box"])
    edit_box(planner, town, box.ref, lat=box.lat + 0.00002)
    assert not board(planner, town)["changes"]
    lat = box.lat + (0.001 if box.lat < 45.001 else -0.001)
    way = f"moved 111 m {'north' if lat > box.lat else 'south'}"
    edit_box(planner, town, box.ref, lat=lat)
    red.fetch()
    assert [stop["has_moved"] for stop in red.stops[:2]] == [False, True]
    assert way in red.stops[1]["notes"] and red.stops[1]["to"] == pytest.approx([lat, box.lon])
    page = words(planner.get(url("today", town)))
    assert f"({box.ref}) has {way}" in page and "1 stop still leads to where a box was" in page
    assert f"This box has {way}" in sheets(planner, town)

    share(planner, town)
    assert "has moved" not in words(planner.get(url("today", town))) + sheets(planner, town)
    assert board(planner, town)["day"].stops[box.ref, 1].lat == pytest.approx(lat)
    set_clock(7 * 24 + 8)
    assert f"This box has {way}" in sheets(planner, town)


@pytest.mark.parametrize(("name", "field"), [("Yard", "lat"), ("Plant", "mail_centre_lat")])
def test_a_moved_depot_is_told_of_until_a_round_leads_there(
    drive, planner, town, set_clock, name, field
):
    """So is a mail centre. Red is on the road by then, and Blue has not left."""
    town.depots.update(mail_centre="Plant", mail_centre_lat=45.001, mail_centre_lon=7.004)
    drive()
    red, blue, yard = Phone(town, "Red"), Phone(town, "Blue"), town.depots.get()
    set_clock(9, 1)
    red.empty(red.stops[0])
    lat, said = getattr(yard, field) + 0.001, f"{name} has moved 111 m north."
    Desk(planner, town).api("patch", f"depots/{yard.pk}", {field: lat})

    def told(phone):
        halts = phone.fetch()["halts"]
        return {halt["kind"]: halt["to"][0] for halt in halts if said in halt.get("notes", "")}

    assert red.state()["version"] != red.round["version"]
    kinds = ["start", "end"] if name == "Yard" else ["call"]
    assert told(red) == told(blue) == dict.fromkeys(kinds, pytest.approx(lat))
    assert said in words(planner.get(url("today", town))) and said in sheets(planner, town)
    share(planner, town)
    assert told(red) == told(blue) == {}
    assert "has moved" not in words(planner.get(url("today", town))) + sheets(planner, town)
