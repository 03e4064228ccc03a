"""Uploading, replacing and deleting maps."""

from pathlib import Path

from routing_app.models import Area, Plan, RoadMap
from routing_app.models.road_map import _load_network
from tests.app.town import make_plan, new_area, submit, upload, url, work

SETTINGS = {"name": "Grid Town", "driving_side": "right"}


def test_upload_shows_progress_then_roads(planner):
    """An upload waits for the worker, and then the area's roads can be drawn."""
    submit(planner, url("area-new"), SETTINGS | {"map_file": upload("grid-town.osm")})
    area = Area.objects.get()
    assert "Waiting for the worker" in planner.get(url("area", area)).text
    work()
    area.refresh_from_db()
    assert planner.get(url("map-progress", area))["HX-Refresh"] == "true"
    roads = planner.get(url("roads", area, area.road_map)).json()
    assert [45.0, 7.0] in [point for lines in roads.values() for line in lines for point in line]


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
    road_map.compiled_path.write_bytes(b"damaged")
    _load_network.cache_clear()  # As after a restart.
    assert len(road_map.network().post_boxes) == 8
    assert road_map.compiled_path.read_bytes() != b"damaged"


def test_deleting_an_area(planner, town, django_capture_on_commit_callbacks):
    """It asks first, and then removes the area's plans and its files too."""
    make_plan(planner, town)
    files = [Path(town.road_map.source.path), town.road_map.compiled_path]
    planner.get(url("area-delete", town))
    assert all(path.exists() for path in files)
    with django_capture_on_commit_callbacks(execute=True):
        submit(planner, url("area-delete", town))
    assert not any(model.objects.exists() for model in (Area, Plan, RoadMap))
    assert not any(path.exists() for path in files)
