"""Van sizes, area rules, sites and map kinds, from files and options to the plan."""

import json

import networkx
import openpyxl
import pytest

from routing_app.commands.plan import main
from routing_app.exchange import read_boxes, read_fleet
from routing_app.planning import Depot, InputError
from tests.drawing import Drawing

TOWN = Drawing(
    """
    a---b-------c---------------d
        |       |
        |       |
        |       |
        e-------f
    """,
    {"ab": "", "bc": "name=Low maxheight=2.5", "cd": "oneway=no", "befc": ""},
)


def typed(*spot):
    return "{},{}".format(*TOWN.at(*spot))


FAR_BOX = f"lat,lon\n{typed('d', -100, -20)}"


@pytest.fixture
def plan(tmp_path, monkeypatch):
    """Runs the command, by default for one box near d, and returns plan.json."""
    monkeypatch.chdir(tmp_path)
    TOWN.write(tmp_path / "town.osm")

    def run(options="", boxes=FAR_BOX, status=0):
        (tmp_path / "boxes.csv").write_text(boxes)
        usual = f"--map town.osm --boxes boxes.csv --depot {typed('a', 20)} --out out --no-bound"
        assert main(f"{usual} {options}".split()) == status
        return status or json.loads((tmp_path / "out/plan.json").read_text())

    return run


def goes_round(plan):
    return "e" in TOWN.letters(plan["routes"][0]["nodes"])


def test_sizes_in_a_fleet_table():
    """Units are converted, a type lends its sizes, and a figure in the wrong unit is refused."""
    depot = Depot("Yard", 45, 7)
    table = b"name;type;Height;width (m);GVW\nA;L;230 cm;2,1;3500 kg\nB;L;;;\nC;;10 ft;;"
    sizes = [
        (v.height_metres, v.width_metres, v.weight_tonnes) for v in read_fleet(table, "f", depot)
    ]
    assert sizes == [(2.3, 2.1, 3.5), (2.3, 2.1, 3.5), (3.048, 1.9, 2.5)]
    with pytest.raises(InputError, match=r"row 2: weight: .3500. was read as tonnes"):
        read_fleet(b"name,weight\nA,3500", "f", depot)
    with pytest.raises(InputError, match='row 2: height: "tall" is not a size'):
        read_fleet(b"name,height\nA,tall", "f", depot)


@pytest.mark.parametrize(
    ("cell", "sites"),
    [
        ("45.1, 7.1; 45.2, 7.2", ((45.1, 7.1), (45.2, 7.2))),
        ("45,1; 7,1 | 45,2; 7,2", ((45.1, 7.1), (45.2, 7.2))),
        ("45,1; 7,1", ((45.1, 7.1),)),
    ],
)
def test_sites_in_a_box_list(cell, sites):
    """A semicolon may divide two positions, or the halves of one."""
    (box,) = read_boxes(f'lat,lon,may cross,candidate sites\n45,7,x,"{cell}"'.encode(), "f")
    assert box.sites == sites and box.rules.may_cross


def test_sizes_and_closures_change_the_route(plan, tmp_path):
    """A fleet table's own height comes before the option's."""
    assert not goes_round(plan())
    assert goes_round(plan("--height 280cm"))
    assert goes_round(plan(f"--close {typed('b', 100)}"))
    for height, expected in (("2", False), ("", True)):
        (tmp_path / "fleet.csv").write_text(f"name,height\nA,{height}")
        assert goes_round(plan("--height 3 --fleet fleet.csv")) == expected


def test_area_rules_and_clipping(plan):
    """Each option changes where the van turns, or whether the box is served."""
    near = f"lat,lon\n{typed('a', 60, -6)}"
    assert not goes_round(plan(boxes=near)) and goes_round(plan("--u-turns dead-ends", near))
    assert "within 15 m" in plan("--walk 15")["unserved"][0]["reason"]
    clip = f"--clip {typed('e', -200, -50)},{typed('b', 50, 50)}"
    assert [entry["kind"] for entry in plan(clip)["unserved"]] == ["no_pickup"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--close -45,7", "--close -45.0,7.0: there is no road"),
        ("--clip 45,7", "south, west, north and east"),
        ("--clip -46,7,-45,8", "no road that a van may use"),
        ("--walk 900", "walking limit in metres must be from 1 to 500"),
        ("--weight 3500", "weight in tonnes must be from"),
    ],
)
def test_bad_options(plan, capsys, options, message):
    """The command exits 2 and names the cause."""
    plan(options, status=2)
    assert message in capsys.readouterr().err


def test_the_driving_side_follows_the_map(plan, tmp_path):
    """The same streets drive on the right in Italy and on the left in England."""
    assert plan()["driving_side"] == "right"
    english = TOWN.xml().replace('lat="4', 'lat="5').replace('lon="7', 'lon="-2')
    (tmp_path / "england.osm").write_text(english)
    options = "--map england.osm --depot 55,-2.0002"
    assert plan(options, "lat,lon\n55.0001,-2.001")["driving_side"] == "left"


def test_graphml(plan, tmp_path, capsys):
    """A graph is planned on, with a warning of what it lacks."""
    graph = networkx.MultiDiGraph(crs="epsg:4326")
    for number, letter in enumerate("ad", start=1):
        lat, lon = TOWN.at(letter)
        graph.add_node(number, y=str(lat), x=str(lon))
    graph.add_edges_from([(1, 2), (2, 1)], osmid="1", highway="residential", oneway="False")
    networkx.write_graphml(graph, tmp_path / "town.graphml")
    assert plan("--map town.graphml")["summary"]["served"] == 1
    assert "no turn restrictions" in capsys.readouterr().err


def test_sites_are_shown(plan, tmp_path, capsys):
    """The summary, the workbook and the GeoJSON file each mark the nearer site as chosen."""
    plan(boxes=f'id,lat,lon,candidate_sites\nnew,{typed("d", -50, -6)},"{typed("a", 60, -6)}"')
    lat, lon = TOWN.at("a", 60, -6)
    assert f"{lat:.5f},{lon:.5f} (chosen): Adds" in capsys.readouterr().out
    sheet = openpyxl.load_workbook(tmp_path / "out/plan.xlsx")["Sites"]
    assert [cell.value for cell in sheet["E"]] == ["chosen", "no", "yes"]
    features = json.loads((tmp_path / "out/plan.geojson").read_text())["features"]
    chosen = [one["geometry"] for one in features if one["properties"].get("chosen") == "yes"]
    assert chosen == [{"type": "Point", "coordinates": [lon, lat]}]
