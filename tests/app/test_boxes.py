"""Adding, editing, importing and deleting boxes."""

import json

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from routing_app import planning, tasks
from routing_app.models import Area
from tests.app.town import BOX, new_area, submit, upload, url, work


def test_pickups_are_stored(town):
    """A corner box has a pickup on each of its streets, and a mid-block box has one."""
    streets = {pickup.street for pickup in town.boxes.get(ref="G1").pickups.all()}
    assert streets == {"Mill Street", "Second Avenue"}
    assert [pickup.street for pickup in town.boxes.get(ref="G3").pickups.all()] == ["South Street"]


def test_add_move_and_delete(planner, town):
    """Pickups follow a box across the street, and decimal commas are read."""
    submit(planner, url("box-new", town), BOX | {"lat": "45,00007"})
    work()
    box = town.boxes.get(ref="N1")
    assert (box.lat, round(box.pickups.get().bearing)) == (45.00007, 270)
    submit(planner, url("box", town, box), BOX | {"lat": "44.99993"})
    work()
    assert round(box.pickups.get().bearing) == 90
    submit(planner, url("box-delete", town, box))
    assert not town.boxes.filter(ref="N1").exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"ref": "G1"}, "Another box in this area has this id"),
        ({"lat": "7.0022", "lon": "45.00007"}, "seem to be swapped"),
        ({"lat": "46"}, "off the map"),
        ({"lat": "nan"}, "is not a number of degrees"),
        ({"lon": ""}, "This field is required"),
        ({"service_seconds": "-1"}, "greater than or equal to 0"),
    ],
)
def test_bad_box(planner, town, change, message):
    """A bad field is refused with its cause, and what was typed is still in the form."""
    response = planner.post(url("box-new", town), BOX | {"name": "Typed"} | change)
    assert message in response.text
    assert 'value="Typed"' in response.text
    assert town.boxes.count() == 8


def test_import_updates_by_id(planner, town):
    """A second import moves a known box and adds a new one, and keeps what it does not mention."""
    town.boxes.filter(ref="G1").update(service_seconds=300)
    table = upload("more.csv", "id,lat,lon\nG1,45.001,7.002\n007,45.002,7.003\n")
    response = planner.post(url("box-import", town), {"file": table}, follow=True)
    assert "1 added, 1 updated" in response.text
    box = town.boxes.get(ref="G1")
    assert (box.lon, box.service_seconds, box.name) == (7.002, 300, "Mill Street at Second Avenue")
    assert town.boxes.filter(ref="007").exists()


@pytest.mark.parametrize(
    ("bad_row", "message"),
    [
        ("B,north,7.002,", "row 3: latitude"),
        ("B,45.001,7.002,Green", "row 3: this area has no van"),
    ],
)
def test_bad_row_imports_nothing(planner, town, bad_row, message):
    """The file and the row are named, and the good row before it is not stored."""
    table = upload("list.csv", f"id,lat,lon,vans\nA,45.001,7.002,Red\n{bad_row}\n")
    assert f"list.csv: {message}" in planner.post(url("box-import", town), {"file": table}).text
    assert town.boxes.count() == 8


def test_unstored_columns_are_reported(planner, town):
    """No column is dropped in silence, whether or not the reader knows its heading."""
    table = upload("list.csv", "id,lat,lon,colour,collection_times\nA,45,7,red,Mo-Fr 17:00\n")
    response = planner.post(url("box-import", town), {"file": table}, follow=True)
    assert "Columns not used: colour, collection_times." in response.text


def test_geojson_import(planner, town):
    """GeoJSON's longitude-first positions arrive the right way round."""
    point = {"type": "Point", "coordinates": [7.002, 45.001]}
    feature = {"type": "Feature", "geometry": point, "properties": {"id": "J"}}
    text = json.dumps({"type": "FeatureCollection", "features": [feature]})
    submit(planner, url("box-import", town), {"file": upload("boxes.geojson", text)})
    assert town.boxes.values_list("lat", "lon").get(ref="J") == (45.001, 7.002)


def test_boxes_from_the_map(planner):
    """Taking the map's boxes twice adds them once, and keeps an edit made in between."""
    area = new_area(planner)
    submit(planner, url("box-import", area), {"from_map": ""})
    area.boxes.update(name="Edited")
    submit(planner, url("box-import", area), {"from_map": ""})
    assert list(area.boxes.values_list("name", flat=True)) == ["Edited"] * 8


def test_filters(planner, town):
    """Search takes % literally, and "needs attention" finds a far box and a mid-street one."""
    table = upload("far.csv", "id,name,lat,lon\nFAR,100% rural,45.02,7.0\nMID,,45.0,7.0022\n")
    submit(planner, url("box-import", town), {"file": table})
    work()

    def found(**query):
        return [box.ref for box in planner.get(url("boxes", town), query).context["page"]]

    assert found(search="%") == ["FAR"]
    assert found(search="orchard") == ["G5"]
    assert found(attention=1) == ["FAR", "MID"]


def test_list_makes_a_fixed_number_of_queries(planner, town):
    """The list costs as many queries with 208 boxes as with 8."""

    def queries():
        with CaptureQueriesContext(connection) as captured:
            planner.get(url("boxes", town))
        return len(captured)

    before = queries()
    rows = "".join(f"B{n},45.00007,{7 + n / 40_000}\n" for n in range(200))
    submit(planner, url("box-import", town), {"file": upload("many.csv", "id,lat,lon\n" + rows)})
    work()
    assert queries() == before


def test_edit_while_pickups_are_being_found(planner, town, monkeypatch):
    """Pickups worked out for a box that was deleted meanwhile are dropped, and found again."""
    find_pickups = planning.find_pickups

    def find_during_an_edit(*arguments):
        monkeypatch.undo()
        submit(planner, url("box-delete", town, town.boxes.get(ref="G1")))
        return find_pickups(*arguments)

    monkeypatch.setattr(planning, "find_pickups", find_during_an_edit)
    tasks.area_changed(town)
    tasks.refresh_pickups.call(town.pk)
    assert Area.objects.get().pickups_pending
    work()
    assert not Area.objects.get().pickups_pending
    connection.check_constraints()
