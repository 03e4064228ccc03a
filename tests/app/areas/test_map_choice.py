"""Neither a wrong map nor a depot off the roads takes an area's work away."""

from routing_app.models import Area, Pickup, PostBox
from tests.app.town import DEPOT, FIXTURES, make_plan, submit, upload, url, words, work

GRID = (FIXTURES / "grid-town.osm").read_text()
ELSEWHERE = GRID.replace('lon="7.', 'lon="8.')
OFF_THE_ROADS = {"lat": 44.9951, "lon": 6.9935}


def send_map(client, town, name, content, **settings):
    fields = {"name": "Grid Town", "driving_side": "right", "map_file": upload(name, content)}
    submit(client, url("area-edit", town), fields | settings)
    work()
    return Area.objects.get()


def use(client, town, road_map):
    submit(client, url("map-use", town, road_map))
    work()
    return Area.objects.get()


def pickups():
    return set(Pickup.objects.values_list("box", "lat", "lon", "bearing"))


def test_another_towns_map_asks_first_and_can_be_undone(planner, town):
    plan, before = make_plan(planner, town), pickups()
    area = send_map(planner, town, "other.osm", ELSEWHERE, driving_side="left")
    assert (area.road_map, area.revision) == (town.road_map, plan.revision)
    assert "other.osm seems to be a map of somewhere else" in words(planner.get(url("area", town)))
    area = use(planner, town, town.road_map)
    assert (area.offered_map, area.driving_side, area.road_maps.count()) == (None, "right", 1)

    area = use(planner, town, send_map(planner, town, "other.osm", ELSEWHERE).offered_map)
    assert (area.road_map.filename, pickups()) == ("other.osm", set())
    assert "Go back to the previous map" in words(planner.get(url("area", town)))
    area = use(planner, town, area.previous_map)
    assert (area.road_map, pickups(), area.pickups_error) == (town.road_map, before, "")

    submit(planner, url("area-edit", town), {"name": "Grid Town", "driving_side": "left"})
    work()
    area = Area.objects.get()
    assert (area.road_map.filename, area.road_map.driving_side) == ("grid-town.osm", "left")


def test_a_newer_map_of_the_same_town_asks_nothing(planner, town):
    area = send_map(planner, town, "newer.osm", GRID)
    assert (area.road_map.filename, area.previous_map) == ("newer.osm", town.road_map)


def test_a_depot_with_no_road_near_it(planner, town):
    """It is refused. One that is there all the same is named, and the boxes keep their pickups."""
    before = pickups()
    for address in (url("depot-new", town), url("depot", town, town.depots.get())):
        refused = planner.post(address, DEPOT | OFF_THE_ROADS | {"name": "Field"})
        assert "has no road within" in words(refused)
    table = upload("vans.csv", "van,depot,depot_lat,depot_lon\nFar,Field,44.9951,6.9935")
    refused = planner.post(url("van-import", town), {"file": table, "depot": town.depots.get().pk})
    assert "has no road within" in words(refused)
    town.depots.create(name="Field", **OFF_THE_ROADS)
    PostBox.objects.update(pickups_key="")
    submit(planner, url("depot-new", town), DEPOT | {"name": "Second"})
    work()
    assert pickups() == before
    assert "Depot 'Field'" in Area.objects.get().pickups_error
