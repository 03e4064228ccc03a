"""Exports, read back by our own readers and by plain parsers."""

import csv
import io
import json
import random
import zipfile
from dataclasses import replace
from itertools import pairwise
from xml.etree import ElementTree

import openpyxl
import pytest
import shapely

from routing_app.exchange import (
    LIST_FORMATS,
    PLAN_FORMATS,
    export_boxes,
    export_fleet,
    export_plan,
    preview_boxes,
    preview_fleet,
    preview_rounds,
    rounds_of,
)
from routing_app.exchange.exports.plans import export_directions
from routing_app.planning import DAYS, Box, BoxRules, Break, Depot, InputError, Planner, Van
from tests.planning.town import BOXES, GRID_TOWN, QUICK, VAN

TEXTS = [
    *["=1+1", "'=1+1", "''@x", '="a"', "+1", "-5", "007", "1,5", "1e3", "#N/A", "[a]", "```"],
    *["Smith, J", "a;b|c", 'say "hi"', "two\nlines", "Café 郵便", "</name><b>&amp;", "'tis"],
]
KEPT = ["Town", "=1+1", "Saturday", "id", "lat", "Service (h)"]
GPX = {"": "http://www.topografix.com/GPX/1/1"}


def random_lists(seed):
    chance = random.Random(seed)

    def maybe(value):
        return chance.choice([None, value])

    def place():
        return chance.choice([chance.uniform(-90, 90), 1e-7, 45.125]), chance.uniform(-180, 180)

    def amount():
        return chance.choice([0, 3, 1.125, 1200, chance.random()])

    def times(most):
        return [60 * minute for minute in chance.sample(range(1441), chance.randint(0, most))]

    boxes = [
        Box(
            *(text, *place(), chance.choice(["", *TEXTS]), chance.randrange(2000)),
            vans=maybe(frozenset(chance.sample(TEXTS, chance.randint(1, 2)))),
            load=amount(),
            posted_times=maybe([times(chance.choice([0, 2])) for _ in DAYS]),
            closed_days=chance.sample(list(DAYS), chance.randint(0, 3)),
            rules=BoxRules(may_cross=chance.random() < 0.5),
            sites=[place() for _ in range(chance.randint(0, 3))],
            address=chance.choice(["", "-", *TEXTS]),
            notes=chance.choice(["", "n/a", *TEXTS]),
            priority=chance.randint(-9, 9),
            dispatch_seconds=maybe(45000),
            extra=tuple((name, chance.choice(TEXTS)) for name in KEPT if chance.random() < 0.5),
        )
        for text in TEXTS
    ]
    depots = [
        Depot(text, *place(), maybe(63900), chance.choice([(), (45000, 63900)]), maybe(450))
        for text in chance.sample(TEXTS, 3)
    ]
    vans = [
        Van(
            *(text, chance.choice(depots), chance.uniform(0.1, 2), amount(), amount(), amount()),
            required=chance.random() < 0.5,
            type=chance.choice(["", "Large", "=A1"]),
            capacity=maybe(amount()),
            end_depot=maybe(chance.choice(depots)),
            shift_start_seconds=maybe(chance.choice([0, 27000])),
            shift_end_seconds=maybe(86400),
            max_shift_seconds=maybe(chance.randint(1, 86400)),
            height_metres=chance.uniform(0.5, 6),
            width_metres=chance.choice([1.9, 2.125]),
            weight_tonnes=chance.choice([2.5, 3.125, 12]),
        )
        for text in TEXTS
    ]
    breaks = (Break(900, 36000, 36000), Break(1800, 41400, 46800), Break(2700, after_seconds=16200))
    hours = {"shift_start_seconds": 28800, "shift_end_seconds": 50400}
    vans += [
        Van("Split", depots[0], later_shifts=((57600, 72000),), breaks=breaks, **hours),
        Van("Open", depots[0], ends_at_last_box=True, range_km=1.125, days=("mon", "sat")),
    ]
    return boxes, vans


@pytest.fixture(scope="module")
def plan():
    boxes = [replace(box, name=text) for box, text in zip(BOXES, TEXTS[::-1], strict=False)]
    boxes += [Box("=1+1", 46, 7, "=1+1\x07"), Box("shut", 45, 7, closed_days=("mon",))]
    vans = [replace(VAN, name="=1+1"), replace(VAN, name="Two")]
    planner = Planner(GRID_TOWN, boxes, vans, replace(QUICK, day="mon"))
    return planner.score({"=1+1": ["G3", "G1", "G2"], "Two": ["G8", "G7", "G6", "G5", "G4"]})


@pytest.mark.parametrize("kind", LIST_FORMATS)
@pytest.mark.parametrize("seed", range(2))
def test_export_then_import_changes_nothing(kind, seed):
    """Awkward text and every field come back exactly, with no warning or stray column."""
    boxes, vans = random_lists(seed)
    for items, preview in (
        (boxes, preview_boxes(export_boxes(boxes, kind), "f")),
        (vans, preview_fleet(export_fleet(vans, kind), "f", Depot("Other", 0, 0))),
    ):
        assert preview.accept() == items
        assert not preview.warnings
        assert {name.removeprefix("kept: ") for name in preview.unused_headings} <= set(KEPT)


def test_no_cell_is_a_formula(plan):
    """In CSV no text begins as a formula does; in xlsx the text is there, but no formula."""
    boxes, vans = random_lists(0)
    for export, items in ((export_boxes, boxes), (export_fleet, vans), (export_plan, plan)):
        rows = csv.reader(io.StringIO(export(items, "csv").decode("utf-8-sig"), newline=""))
        cells = [cell for row in rows for cell in row]
        assert "'=1+1" in cells and not any(cell.startswith(("=", "+", "@")) for cell in cells)
        book = openpyxl.load_workbook(io.BytesIO(export(items, "xlsx")))
        cells = [cell for sheet in book for row in sheet for cell in row]
        assert "=1+1" in [cell.value for cell in cells]
        assert {cell.data_type for cell in cells} == {"s", "n"}


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_plan_reads_back_as_rounds(plan, kind):
    """An exported plan can be given as today's rounds."""
    assert rounds_of(preview_rounds(export_plan(plan, kind), "f").accept()) == {
        route.van: [(stop.box, 1) for stop in route.stops] for route in plan.routes
    }


def test_gpx(plan):
    """Each van has its track, and each stop a waypoint where the van stands."""
    root = ElementTree.fromstring(export_plan(plan, "gpx"))
    assert [name.text for name in root.findall("trk/name", GPX)] == ["=1+1", "Two"]
    assert len(root.findall("wpt", GPX)) == 1 + 8 + 1
    root, route = ElementTree.fromstring(export_plan(plan, "gpx", van="Two")), plan.routes[1]
    for path, points in (
        ("trk/trkseg/trkpt", route.geometry),
        ("wpt[type='stop']", [(stop.pickup.lat, stop.pickup.lon) for stop in route.stops]),
    ):
        found = [(float(at.get("lat")), float(at.get("lon"))) for at in root.findall(path, GPX)]
        assert found == [pytest.approx(point, abs=1e-7) for point in points]


def test_directions(plan):
    """The CSV file and the workbook give each step, the way home included."""
    route = plan.routes[1]
    texts = [step.text for stop in route.stops for step in stop.steps]
    texts += [step.text for step in route.home_steps]
    text = export_directions(plan, "Two").decode("utf-8-sig")
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [row["instruction"] for row in rows] == texts and texts[-1] == "Arrive at the depot"
    assert [row["to_box"] for row in (rows[0], rows[-1])] == ["G8", ""]
    sheet = openpyxl.load_workbook(io.BytesIO(export_plan(plan, "xlsx", "Two")))["Directions"]
    assert [cell.value for cell in sheet["D"]] == ["instruction", *texts]


@pytest.mark.parametrize(("laps", "parts"), [(1, 1), (30, 3)])
def test_gpx_routes_fit_older_satnavs(plan, laps, parts):
    """None has over 50 points, they join end to end, and they pass every stop in its order."""
    route = replace(plan.routes[1], stops=plan.routes[1].stops * laps)
    root = ElementTree.fromstring(export_plan(replace(plan, routes=(route,)), "gpx"))
    routes = [
        [(at.findtext("name", "", GPX), at.get("lat"), at.get("lon")) for at in one[1:]]
        for one in root.findall("rte", GPX)
    ]
    assert len(routes) >= parts and max(map(len, routes)) <= 50
    assert all(one[-1] == after[0] for one, after in pairwise(routes))
    assert routes[0][0][0] == routes[-1][-1][0] == route.depot.name
    assert [at for one in routes for at in one[1:] if at[0][0].isdigit()] == [
        (f"{number}: {stop.name or stop.box}", f"{stop.pickup.lat:.7f}", f"{stop.pickup.lon:.7f}")
        for number, stop in enumerate(route.stops, start=1)
    ]


def test_geojson(plan):
    """Another library reads it with longitude first, and every box is there."""
    data = export_plan(plan, "geojson")
    west, south, _, north = shapely.from_geojson(data).bounds
    assert (round(west), round(south), north) == (7, 45, 46)
    kinds = [one["properties"]["kind"] for one in json.loads(data)["features"]]
    assert [*map(kinds.count, ("route", "stop", "unserved", "no_collection"))] == [2, 8, 1, 1]


@pytest.mark.parametrize("kind", PLAN_FORMATS)
def test_openstreetmap_is_credited(plan, kind):
    """Each export of a plan names the source of its roads."""
    data = export_plan(plan, kind)
    if kind == "xlsx":
        archive = zipfile.ZipFile(io.BytesIO(data))
        data = b"".join(map(archive.read, archive.namelist()))
    assert b"OpenStreetMap contributors" in data


def test_unknown_format_or_van(plan):
    """A wrong request is refused with the cause."""
    with pytest.raises(InputError, match="one of csv, xlsx, geojson"):
        export_boxes(BOXES, "gpx")
    with pytest.raises(InputError, match="'Three' has no round"):
        export_plan(plan, "csv", van="Three")
