"""From an OSM file to what is sent to be drawn."""

import math
import random
from pathlib import Path

import numpy as np
import pytest
import shapely

from routing_app.maps import Features, StreetMap, read_scenery, street_map
from routing_app.maps.coast import sea_within
from routing_app.maps.encoding import encode
from routing_app.roads import Bounds, read_network
from tests.drawing import Drawing
from tests.maps.village import VILLAGE, decode, write_village

FIXTURES = Path(__file__).parents[2] / "fixtures"


@pytest.fixture(scope="module")
def village(tmp_path_factory):
    path = write_village(tmp_path_factory.mktemp("village"))
    return StreetMap(read_network(path, "right"), Features.unpacked(read_scenery(path).packed()))


def tile_at(one, level, lat, lon):
    y = (1 - math.asinh(math.tan(math.radians(lat))) / math.pi) / 2
    return one.tile(level, int((lon + 180) / 360 * 2**level), int(y * 2**level))


def named(layers):
    return {(layer["look"], name) for layer in layers for name in layer.get("names", ()) if name}


def covers(layers, look, place):
    """By the rule that a canvas fills with: the rings wind round the place."""
    rings = [decode(text) for one in layers if one["look"] == look for text in one["shapes"]]
    around = [ring for ring in rings if shapely.Polygon(ring).contains(shapely.Point(place))]
    return sum(1 if shapely.LinearRing(ring).is_ccw else -1 for ring in around) != 0


def test_encoding():
    """It writes the format's published example, and any lines come back to six decimals."""
    example = shapely.LineString([(-12.02, 3.85), (-12.095, 4.07), (-12.6453, 4.3252)])
    assert encode([example, shapely.LineString()]) == ["_p~iF~ps|U_ulLnnqC_mqNvxq`@", ""]
    chance = random.Random(1)
    lines = [
        [(round(chance.uniform(-90, 90), 6), round(chance.uniform(-180, 180), 6)) for _ in "abc"]
        for _ in range(50)
    ]
    texts = encode([shapely.LineString([point[::-1] for point in line]) for line in lines])
    assert list(map(decode, texts)) == lines


def test_a_close_tile_has_everything(village):
    """Names, a house and its number, a park with a hole, and the sea on the coast's right."""
    layers = tile_at(village, 15, *VILLAGE.at("e"))
    assert named(layers) >= {
        ("primary", "High Street"),
        ("street oneway", "Quay"),
        ("suburb", "Seaton"),
        ("park_name", "The Green"),
        ("number", "12"),
    }
    assert covers(layers, "building", VILLAGE.at("g", 20, -20))
    assert covers(layers, "park", VILLAGE.at("k", 10, -10))
    assert not covers(layers, "park", VILLAGE.at("p", 0, -10))
    assert covers(layers, "sea", VILLAGE.at("u", 50, -20))
    assert not covers(layers, "sea", VILLAGE.at("u", 50, 20))


def test_a_far_tile_leaves_small_things_out(village):
    """From afar there is the main road, and no house or street. Elsewhere there is nothing."""
    looks = {layer["look"] for layer in tile_at(village, 10, *VILLAGE.at("e"))}
    assert "primary" in looks and not looks & {"building", "number", "street"}
    assert tile_at(village, 15, 10, 10) == []


def test_a_one_way_line_runs_with_the_traffic(village):
    """With oneway=-1 that is against the way's nodes, so its arrows point the right way."""
    (quay,) = [one for one in village.cut(village.bounds, 19) if one["look"] == "street oneway"]
    (line,) = map(decode, quay["shapes"])
    assert np.allclose(line, [VILLAGE.at(letter) for letter in "fed"], rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    ("coasts", "sea_area"),
    [
        ([[(-1, 3), (11, 3)]], 30),
        ([[(11, 3), (-1, 3)]], 70),
        ([[(1, 3), (9, 3)]], 30),  # Cut short of the edges.
        ([[(-1, 3), (4, 3)], [(4.5, 3), (11, 3)]], 30),  # With a gap.
        ([[(2, 2), (4, 2), (4, 4), (2, 4), (2, 2)]], 96),  # An island.
        ([[(-1, 3), (11, 3)], [(2, 1), (3, 1), (3, 2), (2, 2), (2, 1)]], 29),
        ([[(20, 3), (30, 3)]], 0),
    ],
)
def test_the_sea(coasts, sea_area):
    """It is all that lies on the right of the coast, however the extract has cut that."""
    lines = np.array([shapely.LineString(coast) for coast in coasts])
    sea = sea_within(lines, shapely.box(0, 0, 10, 10))
    assert sum(part.area for part in sea) == pytest.approx(sea_area, abs=0.01)


@pytest.mark.parametrize(("outline", "areas"), [("abcdZa", 1), ("abYZa", 0), ("acbda", 2)])
def test_broken_outlines(tmp_path, outline, areas):
    """One that lacks a corner is closed, a lone bank floods nothing, and a bow tie is mended."""
    pond = Drawing("a  b\nd  c", {outline: "highway= natural=water"})
    shapes = read_scenery(pond.write(tmp_path / "pond.osm")).shapes
    assert len(shapes) == areas and all(shape.is_valid and shape.area for shape in shapes)


def test_maps_with_no_scenery(tmp_path):
    """GraphML has roads only, and a clip leaves out what is far from it."""
    assert len(read_scenery(tmp_path / "town.graphml").shapes) == 0
    far = read_scenery(write_village(tmp_path), Bounds(46, 7, 46.1, 7.1))
    drawn = StreetMap(read_network(FIXTURES / "grid-town.osm"), Features.unpacked(far.packed()))
    assert len(far.shapes) == 0
    assert "Mill Street" in {name for _, name in named(drawn.cut(drawn.bounds, 19))}


def test_a_saved_map_keeps_the_small_things_nearest_its_stops(village, monkeypatch):
    """Past its allowance it drops the far ones, and never a road."""
    monkeypatch.setattr(street_map, "_MOST_SMALL_THINGS", 1)
    for letter, north, look in (("j", 0, "building"), ("h", 200, "number")):
        layers = village.around(village.bounds, [VILLAGE.at(letter, north=north)])
        looks = {layer["look"] for layer in layers}
        assert "street" in looks and looks & {"building", "number"} == {look}
