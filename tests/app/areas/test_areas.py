"""Uploading, replacing and deleting maps."""

import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import unquote_plus

import networkx
import pytest
from django.core.files.storage import default_storage
from django.urls import reverse

from routing_app.models import Area, Plan, RoadMap
from routing_app.models.road_map import _load_network
from tests.app.town import FIXTURES, edit_box, make_plan, new_area, submit, upload, url, work

SETTINGS = {"name": "Grid Town", "driving_side": "right"}


def test_upload_shows_progress_then_roads(planner):
    """An upload waits for the worker, and then the area's roads can be drawn."""
    submit(planner, url("area-new"), SETTINGS | {"map_file": upload("grid-town.osm")})
    area = Area.objects.get()
    assert "Waiting for the worker" in planner.get(url("area", area)).text
    work()
    area.refresh_from_db()
    assert planner.get(url("map-progress", area))["HX-Refresh"] == "true"
    tile = planner.get(
        reverse("map-tile", args=[area.pk, area.road_map.pk, 15, 17021, 11787])
    ).json()
    assert any(layer["look"].startswith("street") for layer in tile["layers"])


def test_refused_uploads(planner, settings):
    """A wrong kind or size of file is refused by name, and no area is left behind."""
    response = planner.post(url("area-new"), SETTINGS | {"map_file": upload("town.png", "x")})
    assert "town.png is not an OpenStreetMap extract" in response.text
    settings.MAX_MAP_BYTES = 100
    response = planner.post(url("area-new"), SETTINGS | {"map_file": upload("grid-town.osm")})
    assert "the limit is 100" in response.text
    assert not Area.objects.exists()


def test_damaged_map(planner, settings):
    """The cause is shown under the user's name for the file, not the server's."""
    area = new_area(planner, upload("my town.osm", "<osm><node"))
    error = area.road_maps.get().error
    assert area.road_map is None
    assert "my town.osm" in error
    assert str(settings.HOME) not in error
    assert "The map could not be read" in planner.get(url("area", area)).text


def test_bad_replacement_keeps_the_map(planner, town):
    """The area goes on with its present map when a new one cannot be read."""
    submit(planner, url("area-edit", town), SETTINGS | {"map_file": upload("new.osm", "nonsense")})
    work()
    assert Area.objects.get().road_map == town.road_map
    assert "previous map is still in use" in planner.get(url("area", town)).text


def test_changing_the_driving_side(planner, town):
    """Pickups move to the other kerb, while an old plan keeps the map that it was made on."""
    plan = make_plan(planner, town)
    mid_block = town.boxes.get(ref="G3")
    before = mid_block.pickups.get()
    submit(planner, url("area-edit", town), SETTINGS | {"driving_side": "left"})
    work()
    after = mid_block.pickups.get()
    assert (before.kerb, after.kerb) == ("right", "left")
    assert round(after.bearing - before.bearing) % 360 == 180
    assert Plan.objects.get(pk=plan.pk).road_map.driving_side == "right"


def test_damaged_compiled_map_is_rebuilt(planner):
    """The uploaded file is kept, so a broken compiled copy is only a delay."""
    road_map = new_area(planner).road_map
    with road_map.compiled.open("wb") as file:
        file.write(b"damaged")
    _load_network.cache_clear()  # As after a restart.
    assert len(road_map.network().post_boxes) == 8
    assert len(_load_network(RoadMap.objects.get().compiled.name).post_boxes) == 8


def test_deleting_an_area(planner, town, django_capture_on_commit_callbacks):
    """It asks first, and then removes the area's plans and its files too."""
    make_plan(planner, town)
    files = [town.road_map.source.name, town.road_map.compiled.name]
    planner.get(url("area-delete", town))
    assert all(map(default_storage.exists, files))
    with django_capture_on_commit_callbacks(execute=True):
        submit(planner, url("area-delete", town))
    assert not any(model.objects.exists() for model in (Area, Plan, RoadMap))
    assert not any(map(default_storage.exists, files))


def test_maps_need_no_local_storage(planner, settings):
    """A map is compiled, loaded and used from a storage that keeps nothing on this disk."""
    in_memory = {"BACKEND": "django.core.files.storage.InMemoryStorage"}
    settings.STORAGES = settings.STORAGES | {"default": in_memory}
    road_map = new_area(planner).road_map
    assert not (settings.MEDIA_ROOT / road_map.compiled.name).exists()
    assert len(_load_network(road_map.compiled.name).post_boxes) == 8


def test_side_and_time_zone_follow_the_location(planner):
    """Grid Town moved to Wales drives on the left in London's time, until that is overridden."""
    welsh = (FIXTURES / "grid-town.osm").read_text().replace('lon="7.', 'lon="-3.')
    welsh = welsh.replace('lat="45.', 'lat="52.').replace('lat="44.', 'lat="51.')
    submit(planner, url("area-new"), {"name": "Wales", "map_file": upload("wales.osm", welsh)})
    work()
    area = Area.objects.get()
    assert (area.road_map.driving_side, area.time_zone) == ("left", "Europe/London")
    submit(planner, url("area-edit", area), SETTINGS | {"chosen_time_zone": "Europe/Paris"})
    work()
    area = Area.objects.get()
    assert (area.road_map.driving_side, area.time_zone) == ("right", "Europe/Paris")


@pytest.mark.parametrize(("chosen", "side"), [("", "right"), ("left", "left")])
def test_what_an_older_version_derived_is_worked_out_again(planner, chosen, side):
    """A map of Hanoi was stored as driving on the left. That holds only if someone chose it."""
    hanoi = (FIXTURES / "grid-town.osm").read_text().replace('lon="7.0', 'lon="105.8')
    hanoi = hanoi.replace('lat="45.', 'lat="21.').replace('lat="44.', 'lat="20.')
    fields = {"name": "Hanoi", "driving_side": chosen, "map_file": upload("hanoi.osm", hanoi)}
    submit(planner, url("area-new"), fields)
    work()
    RoadMap.objects.update(driving_side="left", time_zone="Asia/Bangkok", compiled="maps/old.npz")
    assert RoadMap.objects.get().network().driving_side == side
    area = Area.objects.get()
    assert (area.road_map.driving_side, area.time_zone) == (side, "Asia/Ho_Chi_Minh")
    assert area.pickups_pending == (not chosen)


def test_clipped_replacement_keeps_hand_edits(planner, town):
    """A clipped map has fewer roads, and a pickup that was switched off stays off on it."""
    pickup = town.boxes.get(ref="G1").pickups.get(street="Mill Street")
    edit_box(planner, town, "G1", pickup=f"off {pickup.lat} {pickup.lon} {pickup.bearing}")
    edges = {"south": "44.99", "west": "6,99", "north": "45.01", "east": "7.0035"}
    submit(
        planner, url("area-edit", town), SETTINGS | edges | {"map_file": upload("grid-town.osm")}
    )
    work()
    found = Area.objects.get().road_map.findings
    assert found["road_km"] < town.road_map.findings["road_km"]
    assert f"{found['road_km']} km" in planner.get(url("area-edit", town)).text
    assert town.boxes.count() == 8
    assert [one.street for one in town.boxes.get(ref="G1").pickups.all()] == ["Second Avenue"]


def test_graphml(planner):
    """An osmnx graph is read, with a warning that it has no turn restrictions."""
    graph = networkx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from([(1, {"x": "7.0", "y": "45.0"}), (2, {"x": "7.002", "y": "45.0"})])
    graph.add_edges_from([(1, 2), (2, 1)], osmid="9", highway="residential", oneway="False")
    area = new_area(planner, upload("town.graphml", "\n".join(networkx.generate_graphml(graph))))
    assert area.road_map.extent == [45, 7, 45, 7.002]
    assert "no turn restrictions" in planner.get(url("area", area)).text


class StandIn(BaseHTTPRequestHandler):
    """Nominatim for a GET, and Overpass for a POST."""

    def do_GET(self):
        outline = [[[6.99, 44.99], [7.01, 45], [7, 45.01], [6.99, 44.99]]]
        place = {"display_name": "Grid Town, Shire", "importance": 1, "lat": "45", "lon": "7"}
        place["boundingbox"] = ["44.99", "45.01", "6.99", "7.01"]
        place["geojson"] = {"type": "Polygon", "coordinates": outline}
        self.answer(json.dumps([place]).encode())

    def do_POST(self):
        query = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.queries.append(unquote_plus(query.decode()))
        self.answer((FIXTURES / "grid-town.osm").read_bytes())

    def answer(self, body):
        self.send_response(200)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def queries(settings, monkeypatch):
    """What the stand-in for Overpass was asked."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), StandIn) as server:
        server.queries = []
        settings.OVERPASS_URL = settings.NOMINATIM_URL = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server.queries
        server.shutdown()


def test_area_from_a_place_name(planner, queries):
    """The worker, not the request, finds the place and downloads what lies within it."""
    submit(planner, url("area-new"), {"name": "Town", "place": "Grid Town"})
    assert queries == []
    work()
    road_map = Area.objects.get().road_map
    assert (road_map.filename, road_map.mapped_boxes) == ("Grid Town, Shire", 8)
    assert "(44.9900000,6.9900000,45.0100000,7.0100000)" in queries[0]


def test_offline_points_to_uploading(planner, monkeypatch):
    """With no map server to reach, a rectangle fails with a message that offers a file instead."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    edges = {"south": 44.99, "west": 6.99, "north": 45.01, "east": 7.01}
    submit(planner, url("area-new"), {"name": "Town"} | edges)
    work()
    page = planner.get(url("area", Area.objects.get())).text
    assert "cannot be reached" in page
    assert "upload an OpenStreetMap file" in page


def test_unclear_map_choices(planner):
    """No source, two sources, and half or an inverted rectangle are each refused by name."""
    for fields, message in [
        ({}, "Name a town or district"),
        ({"place": "Town", "map_file": upload("grid-town.osm")}, "Give either"),
        ({"south": 45}, "all four of its edges"),
        ({"south": 46, "north": 45, "west": 7, "east": 8}, "must be less than"),
    ]:
        assert message in planner.post(url("area-new"), {"name": "Town"} | fields).text
    assert not Area.objects.exists()
