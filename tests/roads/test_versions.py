"""Deleted and superseded objects, maps of earlier releases, and the driving side."""

from pathlib import Path

import osmium
import pytest

from routing_app.roads import InputError, import_report, load_network, read_network, to_networkx
from routing_app.roads.osm.regions import region_at
from tests.drawing import Drawing

BOX, ROAD = '<tag k="amenity" v="post_box"/>', '<tag k="highway" v="residential"/>'
ENDS = '<nd ref="1"/><nd ref="2"/>'
HISTORY = f"""<osm version="0.6">
<node id="1" version="1" lat="45" lon="7"/>
<node id="2" version="2" lat="45" lon="7.002"/>
<node id="2" version="1" lat="45" lon="7.009"/>
<node id="3" version="1" lat="45" lon="7.001">{BOX}</node>
<node id="4" version="1" lat="45" lon="7.001">{BOX}</node>
<node id="4" version="2" visible="false"/>
<node id="5" version="1" lat="45" lon="7.001">{BOX}</node>
<node id="5" version="2" lat="45" lon="7.001"/>
<way id="1" version="1">{ENDS}{ROAD}<tag k="name" v="Old"/></way>
<way id="1" version="2">{ENDS}{ROAD}<tag k="name" v="New"/></way>
<way id="2" version="1">{ENDS}{ROAD}</way>
<way id="2" version="2">{ENDS}<tag k="waterway" v="canal"/></way>
</osm>"""


@pytest.mark.parametrize("name", ["history.osm", "history.osh", "history.osh.pbf"])
def test_only_the_last_version_counts(tmp_path, name):
    """Objects that were moved, renamed, retagged or deleted are read as they last were."""
    (tmp_path / "source.osh").write_text(HISTORY)
    with osmium.SimpleWriter(tmp_path / name.replace(".osm", ".osh")) as writer:
        osmium.apply(tmp_path / "source.osh", writer)
    network = read_network((tmp_path / name.replace(".osm", ".osh")).rename(tmp_path / name))
    assert [box.osm_id for box in network.post_boxes] == [3]
    assert network.street(0) == "New"
    assert network.node_points[network.vertex_node].tolist() == [[45, 7], [45, 7.002]]
    assert "left out: 6" in network.warnings[0]


@pytest.mark.parametrize("mark", ["action='delete'", 'visible="false"'])
def test_deleted_in_an_editor(tmp_path, mark):
    """A box, a road and a restriction that are marked as deleted are all gone."""
    nodes, ban = {"p": "amenity=post_box"}, ["no_straight_on ab b bc"]
    text = Drawing("a---b---c\n  p d", "ab bc bd", nodes, ban, id_sign=-1).xml()
    for start in (f'<node id="-{ord("p")}"', '<way id="-3"', '<relation id="-1"'):
        text = text.replace(start, f"{start} {mark}")
    (tmp_path / "edited.osm").write_text(text)
    network = read_network(tmp_path / "edited.osm")
    assert (network.post_boxes, network.restrictions) == ((), ())
    assert network.stretch_way.tolist() == [-1, -2]
    assert len(to_networkx(network).edges) == 4


def test_compiled_map_of_the_first_release_is_refused():
    """It lacks tags that today's rules read, so it must be compiled again."""
    (path,) = (Path(__file__).parents[1] / "app/kept/0.1/files/maps").glob("*.npz")
    with pytest.raises(InputError, match="another version"):
        load_network(path)


@pytest.mark.parametrize(
    ("side", "places"),
    [
        ("right", [(21.03, 105.85), (21.39, 103.02), (18.68, 105.68), (17.47, 106.6)]),
        ("left", [(13.75, 100.5), (18.36, 103.65), (17.39, 104.78), (15.32, 105.49), (20.4, 99.9)]),
    ],
)
def test_one_time_zone_and_two_sides(side, places):
    """Northern Vietnam shares Thailand's time zone, but not its driving side."""
    assert {region_at(*place).driving_side for place in places} == {side}


@pytest.mark.parametrize(("side", "doubted"), [("right", True), ("left", False)])
def test_roundabouts_check_the_side(tmp_path, side, doubted):
    """Clockwise roundabouts raise a warning if vans are to keep right."""
    ways = dict.fromkeys(["abcda", "efghe"], "junction=roundabout") | {"ce": "", "gi": ""}
    town = Drawing("  b     f\na   c e   g i\n  d     h", ways)
    warnings = import_report(town.network(tmp_path, side)).warnings
    assert any("driving side" in warning for warning in warnings) == doubted
