"""Clipping, regions, the report, osmnx graphs, and files that are too big or damaged."""

import bz2
import gzip
import os
import random
import subprocess
import sys
from pathlib import Path

import networkx as nx
import osmium
import pytest

from routing_app.roads import (
    Bounds,
    Graph,
    InputError,
    drive,
    from_osmnx,
    import_report,
    read_network,
    to_networkx,
)
from routing_app.roads.osm import limits
from tests.drawing import Drawing
from tests.roads.driving import on_lane
from tests.roads.test_files import TOWN
from tests.roads.test_rules import BYPASS

LOOP = Drawing(BYPASS, {"ab": "name=High", "bmc": "oneway=-1", "cd": "", "befc": "maxspeed=10"})


def packed(folder, ending):
    plain, path = TOWN.write(folder / "plain.osm"), folder / f"town.{ending}"
    if ending == "pbf":
        with osmium.SimpleWriter(path) as writer:
            osmium.apply(plain, writer)
    elif ending == "graphml":
        import osmnx

        osmnx.save_graphml(to_networkx(Graph(read_network(plain))), path)
    else:
        pack = {"osm": bytes, "gz": lambda data: gzip.compress(data, mtime=0), "bz2": bz2.compress}
        path.write_bytes(pack[ending](plain.read_bytes()))
    return path


@pytest.mark.parametrize("id_sign", [1, -1])
def test_clipping(tmp_path, id_sign):
    """Ways that touch the area stay whole; the rest go, with their boxes and restrictions."""
    town = Drawing(
        "a---b---c---d---e\n p            q",
        "abc cd de",
        nodes=dict.fromkeys("pq", "amenity=post_box"),
        restrictions=["no_straight_on cd d de", "no_u_turn de e eZ"],
        id_sign=id_sign,
    )
    path = town.write(tmp_path / "town.osm")
    network = read_network(path, clip=Bounds(*town.at("a", -9, -99), *town.at("b", 9, 9)))
    assert sorted(town.letters(network.node_ids)) == list("abc")
    assert town.letters(box.osm_id for box in network.post_boxes) == "p"
    assert network.restrictions == network.broken_restrictions == ()
    with pytest.raises(InputError, match=r"chosen area of town\.osm has no road"):
        read_network(path, clip=Bounds(1, 1, 2, 2))
    with pytest.raises(InputError, match="south and west must be less"):
        read_network(path, clip=Bounds(2, 1, 1, 2))


@pytest.mark.parametrize(
    ("lat", "lon", "side", "zone"),
    [
        (51.585, -2.995, "left", "Europe/London"),
        (54.15, -4.48, "left", "Europe/Isle_of_Man"),
        (-33.87, 151.2, "left", "Australia/Sydney"),
        (35.68, 139.7, "left", "Asia/Tokyo"),
        (13.75, 100.5, "left", "Asia/Bangkok"),
        (11.56, 104.9, "right", "Asia/Phnom_Penh"),
        (36.14, -5.35, "right", "Europe/Gibraltar"),
        (45.52, -122.68, "right", "America/Los_Angeles"),
    ],
)
def test_region_follows_the_location(tmp_path, lat, lon, side, zone):
    """The driving side and the time zone come from where the roads are."""
    town = Drawing("a-b", "ab")
    town.at = lambda letter: (lat, lon + (letter == "b") / 1000)
    network = read_network(town.write(tmp_path / "town.osm"))
    assert (network.driving_side, network.time_zone) == (side, zone)


def test_region_can_be_overridden(tmp_path):
    """A given side or zone wins, and a zone that does not exist is refused."""
    path = TOWN.write(tmp_path / "town.osm")
    network = read_network(path, "left", time_zone="Asia/Tokyo")
    assert (network.driving_side, network.time_zone) == ("left", "Asia/Tokyo")
    for zone in ("Mars/Olympus", "../x", "Europe"):
        with pytest.raises(InputError, match="not a time zone"):
            read_network(path, time_zone=zone)


def test_report(tmp_path):
    """The report measures the roads, and counts what is broken, cut short or cut off."""
    town = Drawing(
        "a---b---c\n p\nd---e",
        "ab bcZ de",
        nodes={"p": "amenity=post_box"},
        restrictions=["no_u_turn de e de", "no_left_turn ab b de", "no_left_turn ab b bY"],
    )
    report = import_report(town.network(tmp_path))
    assert (report.road_km, report.connected_share, report.post_boxes) == (0.3, 0.667, 1)
    assert (report.restrictions, report.broken_restrictions, report.ways_cut_short) == (
        1,
        (2, 3),
        1,
    )
    assert "join up: 2" in report.warnings[0] and "67%" in report.warnings[1]


def test_graphml_with_typed_values(tmp_path):
    """Plain networkx keeps numbers and flags as such, and they count like the same text."""
    graph = nx.MultiDiGraph()
    graph.add_nodes_from([(1, {"x": 7.0, "y": 45.0}), (2, {"x": 7.001, "y": 45.0})])
    tags = {"highway": "residential", "name": "[Old] Road", "maxspeed": 20.0, "bridge": True}
    graph.add_edges_from([(1, 2), (2, 1)], length=78.6, **tags)
    nx.write_graphml(graph, tmp_path / "typed.graphml")
    network = read_network(tmp_path / "typed.graphml")
    assert network.street(0) == "[Old] Road"
    assert network.way_tag_sets[0].items() >= {"maxspeed": "20", "bridge": "yes"}.items()
    nx.write_graphml(graph.to_undirected(), tmp_path / "typed.graphml")
    with pytest.raises(InputError, match=r"typed.graphml .* must be directed"):
        read_network(tmp_path / "typed.graphml")


def test_osmnx_graph_in(tmp_path):
    """A graph that osmnx made and simplified drives like its map, and so does its GraphML."""
    import osmnx

    original = Graph(LOOP.network(tmp_path))
    graph = osmnx.graph_from_xml(tmp_path / "drawing.osm")
    osmnx.save_graphml(graph, tmp_path / "loop.graphml")
    assert len(graph) < len(LOOP.places)
    for network in (from_osmnx(graph), read_network(tmp_path / "loop.graphml")):
        assert "no turn restrictions" in import_report(network).warnings[0]
        for start, end in (("ab", "cd"), ("dc", "ba")):
            ours, theirs = (
                drive(one, on_lane(one, LOOP, start), on_lane(one, LOOP, end))
                for one in (original, Graph(network))
            )
            assert (theirs.points, theirs.seconds) == (ours.points, ours.seconds)
    with pytest.raises(InputError, match="not projected"):
        from_osmnx(osmnx.project_graph(graph))
    with pytest.raises(InputError, match="nodes with x and y"):
        from_osmnx(nx.MultiDiGraph([(1, 2)]))


def test_networkx_out(tmp_path):
    """The export has each open lane, with its direction, length and time."""
    graph = to_networkx(Graph(LOOP.network(tmp_path)))
    a, d = ord("a"), ord("d")
    assert nx.shortest_path_length(graph, a, d, "length") == pytest.approx(600, abs=0.1)
    assert nx.shortest_path_length(graph, d, a, "travel_time") == pytest.approx(57.6, abs=0.1)
    assert (graph.nodes[a]["y"], graph.nodes[a]["x"]) == LOOP.at("a")


@pytest.mark.parametrize("ending", ["osm", "gz", "bz2", "pbf"])
def test_unpacked_size_is_bounded(tmp_path, monkeypatch, ending):
    """The limit is on what a file unpacks to, which for a packed one is more than its size."""
    town = Drawing("a-b", {"ab": " ".join(f"note:{n}={n}{'x' * 200}" for n in range(100))})
    monkeypatch.setattr(TOWN, "xml", town.xml)
    path = packed(tmp_path, ending)
    assert len(read_network(path).node_ids) == 2
    assert ending == "osm" or path.stat().st_size < 10_000
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 10_000)
    with pytest.raises(InputError, match="unpacks to more than"):
        read_network(path)


@pytest.mark.parametrize(
    ("start", "complaint"), [(b"<osm>", "unpacks to more than"), (b"<osm a='", "one XML tag")]
)
def test_small_file_that_unpacks_to_much(tmp_path, start, complaint):
    """Under the real limits, a megabyte that unpacks to a gigabyte is refused early."""
    path = tmp_path / "big.osm.bz2"
    path.write_bytes(bz2.compress(start) + bz2.compress(b" " * limits.MB) * 1000)
    with pytest.raises(InputError, match=complaint):
        read_network(path)


@pytest.mark.parametrize("name", ["town.osm", "town.graphml"])
def test_entities_are_refused(tmp_path, name):
    """No XML reader gets to expand an entity."""
    (tmp_path / name).write_text('<!DOCTYPE osm [<!ENTITY a "aaaa">]><osm>&a;</osm>')
    with pytest.raises(InputError, match=f"{name} is refused.*entities"):
        read_network(tmp_path / name)


@pytest.mark.parametrize("ending", ["osm", "gz", "bz2", "pbf", "graphml"])
def test_damaged_files(tmp_path, ending):
    """A cut or altered map is refused by name, or else gives roads that the rules can work on."""
    path, chance, refused = packed(tmp_path, ending), random.Random(1), 0
    whole = path.read_bytes()
    for at in chance.sample(range(len(whole)), 40):
        changed = whole[:at] + bytes([chance.choice(b'09-e."<\0\xff')]) + whole[at + 1 :]
        for damaged in (whole[:at], changed):
            path.write_bytes(damaged)
            try:
                assert import_report(read_network(path)).road_km > 0
            except InputError as error:
                assert path.name in str(error)
                refused += 1
    assert refused >= 40


def test_odd_tag_values(tmp_path):
    """No jumble of the pieces that tags are made of upsets the rules or touches another road."""
    chance = random.Random(1)
    keys = ["maxspeed", "maxheight", "maxweight", "access", "oneway", "duration"]
    pieces = ["no", "@", "(", ")", ";", "Mo", "-", "25:61", "08:00", "'", "0", "9" * 30, " AND "]
    pieces += ["weight>", "DE:", "mph", ".", " ", "²", "no @ "]
    for _ in range(40):
        tags = " ".join(
            f"{key}{end}={''.join(chance.choices(pieces, k=chance.randint(1, 6)))}"
            for key in keys
            for end in ("", ":conditional")
        )
        lanes = Graph(Drawing("a-b-c", {"ab": "", "bc": tags}).network(tmp_path)).lanes
        assert lanes.open[:2].all() and (lanes.seconds > 0).all() and (lanes.seconds < 999).all()


def test_reading_needs_no_compiler():
    """With NUMBA_DISABLE_JIT=1, as for debugging, ids and positions are read the same."""
    path = Path(__file__).parents[2] / "fixtures/grid-town.osm"
    code = "import sys; from routing_app.roads import read_network as read; n = read(sys.argv[1]); "
    code += "print((n.node_ids.tolist(), n.node_points.tolist()))"
    settings = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    found = subprocess.check_output([sys.executable, "-c", code, path], env=settings, text=True)
    network = read_network(path)
    assert found.strip() == str((network.node_ids.tolist(), network.node_points.tolist()))
