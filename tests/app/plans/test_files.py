"""Driver sheets and downloads."""

import csv
import io
from xml.etree import ElementTree

import openpyxl

from routing_app import planning
from tests.app.town import make_plan, url, words


def test_driver_sheet(planner, town):
    """One van's sheet has its stops, times, kerbs and directions in order, and no other van's."""
    plan = make_plan(planner, town)
    red, blue = plan.outcome().routes
    response = planner.get(url("plan-sheets", town, plan), {"van": 2})
    rest = page = words(response)
    expected = []
    for stop in blue.stops:
        assert stop.steps
        expected += [step.text for step in stop.steps[:-1]]
        expected += [stop.time[:5], stop.box, stop.pickup.kerb.capitalize()]
    expected += [
        *(step.text for step in blue.home_steps[:-1]),
        planning.clock(blue.end_seconds)[:5],
    ]
    for text in expected:
        assert text in rest
        rest = rest.partition(text)[2]
    assert not any(stop.box in page for stop in red.stops)
    assert "© OpenStreetMap contributors" in page
    assert response.text.count('<g class="number"') == len(blue.stops)
    assert planner.get(url("plan-sheets", town, plan)).text.count("<article") == 2
    assert planner.get(url("plan-sheets", town, plan), {"van": 3}).status_code == 404


def test_downloads(planner, town):
    """Each format opens, has the plan's stops, and keeps a name like a formula as text."""
    town.boxes.update(name="=1+1")
    plan = make_plan(planner, town)

    def download(kind, **query):
        response = planner.get(url(f"plan-{kind}", town, plan), query)
        assert response["Content-Disposition"].startswith("attachment")
        return response

    rows = list(csv.DictReader(io.StringIO(download("csv").content.decode("utf-8-sig"))))
    assert sorted(row["box"] for row in rows) == [f"G{n}" for n in range(1, 9)]
    assert not rows[0]["name"].startswith("=")
    name = openpyxl.load_workbook(io.BytesIO(download("xlsx").content))["Stops"]["D2"]
    assert (name.value, name.data_type) == ("=1+1", "s")
    kinds = [one["properties"]["kind"] for one in download("geojson").json()["features"]]
    assert (kinds.count("route"), kinds.count("stop")) == (2, 8)
    tracks = ElementTree.fromstring(download("gpx", van=2).content).findall("{*}trk/{*}name")
    assert [track.text for track in tracks] == ["Blue"]
    assert "OpenStreetMap" in download("map").text


def test_downloads_in_miles(planner, town):
    """The workbook, the map layers and the offline map follow the area's units."""
    plan = make_plan(planner, town)
    type(town).objects.update(units="miles")
    route = plan.outcome().routes[0]
    book, layers, page = (
        planner.get(url(f"plan-{kind}", town, plan)) for kind in ("xlsx", "geojson", "map")
    )
    miles = round(route.metres / 1609.344, 3)
    assert layers.json()["features"][0]["properties"]["miles"] == miles
    sheets = openpyxl.load_workbook(io.BytesIO(book.content))
    van, step = (
        dict(zip(*list(sheets[name].values)[:2], strict=True)) for name in ("Vans", "Directions")
    )
    assert van["miles"] == miles
    assert step["then_yards"] == round(route.stops[0].steps[0].metres / 0.9144)
    assert f'"{miles:.1f} miles"' in page.text and ' yd"' in page.text


def test_download_name(planner, town):
    """A plan's name cannot put quotes or a path into the download's header."""
    plan = make_plan(planner, town, name='../"Week" 1; x=y')
    response = planner.get(url("plan-map", town, plan))
    assert response["Content-Disposition"] == 'attachment; filename="week-1-xy.html"'
