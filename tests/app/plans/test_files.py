"""Driver sheets and downloads."""

import csv
import io
import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import openpyxl

from routing_app import planning
from routing_app.planning.plan import PlanWarning
from routing_app.planning.route import DepotCall, PlannedBreak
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
    picture = json.loads(re.search(r"</canvas>\s*<script[^>]*>(.*?)</script>", response.text)[1])
    assert [halt["label"] for halt in picture["halts"]] == list("12345678"[: len(blue.stops)])
    assert planner.get(url("plan-sheets", town, plan)).text.count("<article") == 2
    assert planner.get(url("plan-sheets", town, plan), {"van": 3}).status_code == 404


def test_a_sheet_has_the_whole_working_day(planner, town, monkeypatch):
    """Calls, breaks, a split shift, marks, warnings and days past midnight come in their order."""
    plan = make_plan(planner, town, day="sun")
    result = plan.outcome()
    route, hour = result.routes[0], 3600
    first, second, third = route.stops[:3]
    unknown = replace(second.pickup, side_unknown=True)
    stops = (
        replace(first, seconds=21 * hour, address="1 <b>Mill</b> St", notes="Key & code"),
        replace(
            second, seconds=23 * hour, tight=True, latest_seconds=23 * hour + 60, pickup=unknown
        ),
        replace(third, seconds=26 * hour),
    )
    calls = (
        DepotCall("Yard", 45, 7, 1, 0, 22 * hour, 22 * hour + 600, 1, steps=first.steps),
        DepotCall("Yard", 45, 7, 2, 0, 24 * hour + 60, 25 * hour, 1, between_shifts=True),
    )
    pause = PlannedBreak(1, 21 * hour + 300, 21 * hour + 1200)
    route = replace(route, stops=stops, depot_calls=calls, breaks=(pause,), ends_at_last_box=True)
    warnings = (
        PlanWarning("posted_times_ignored", "Posted times are ignored"),
        PlanWarning("road_hours", "Its own round is long", (route.van,)),
        PlanWarning("road_hours", "Another round is long", (f"{route.van} 2",)),
    )
    result = replace(result, routes=(route,), warning_details=warnings)
    monkeypatch.setattr(type(plan), "outcome", lambda _: result)

    for form in ({}, {"short": 1}):
        rest = page = words(planner.get(url("plan-sheets", town, plan), form))
        for text in (
            "Date Driver",
            "Posted times are ignored. Its own round is long.",
            "21:00 1 &lt;b&gt;Mill&lt;/b&gt; St",
            "Key &amp; code",
            "21:05 Break until 21:20",
            "22:00 Unload at Yard, and leave at 22:10",
            "Tight: by 23:01 Unknown",
            "00:01 Mon End of this shift at Yard. Leave again at 01:00 Mon",
            "3 02:00 Mon",
            "The round ends here",
        ):
            assert text in rest
            rest = rest.partition(text)[2]
        assert "Another round" not in page
        assert "Arrive at" not in page and "box is on the" not in page
        assert page.count(first.steps[0].text) >= 2 if not form else "Head " not in page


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
    assert [track.text for track in tracks] == ["R2 (Blue)"]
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
    assert f" {miles:.1f} miles " in page.text and ' yd"' in page.text


def test_download_name(planner, town):
    """A plan's name cannot put quotes or a path into the download's header."""
    plan = make_plan(planner, town, name='../"Week" 1; x=y')
    response = planner.get(url("plan-map", town, plan))
    assert response["Content-Disposition"] == 'attachment; filename="week-1-xy.html"'
