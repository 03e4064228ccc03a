"""The drawing on the page of concepts is true."""

import re
from xml.etree import ElementTree

import pytest

from routing_app.planning import Box, Depot, find_pickups
from tests.docs.pages import ROOT
from tests.drawing import Drawing

CROSSING = Drawing(
    """
    a-------b-------c
    |       |       |
    |       |       |
    d-------e-------f
    |       |       |
    |       |       |
    g-------h-------i
    """,
    "abc def ghi adg beh cfi",
)
# In degrees, about 4 m. A van is drawn in its lane, but a pickup lies on the centre line.
HALF_A_STREET = 4e-5


def placed(shape):
    """A shape's latitude and longitude, and its heading if it has one."""
    east, south, *heading = map(float, re.findall(r"-?[\d.]+", shape.get("transform")))
    return *CROSSING.at("e", east, -south), *heading


def test_drawn_pickups_are_those_found(tmp_path):
    """Each box in the drawing has just the pickups that the planner finds for it."""
    drawing = ElementTree.parse(ROOT / "docs/pictures/corner-box.svg")
    groups = [list(map(placed, group)) for group in drawing.iterfind("{*}g[@class='box']")]
    assert [len(vans) for _, *vans in groups] == [2, 1]
    network, depot = CROSSING.network(tmp_path), Depot("Yard", *CROSSING.at("a"))
    for (lat, lon), *vans in groups:
        found = find_pickups(network, [Box(id="1", lat=lat, lon=lon)], [depot])[0].pickups
        by_heading = {round(pickup.bearing): (pickup.lat, pickup.lon) for pickup in found}
        assert by_heading == {
            heading: pytest.approx(tuple(position), abs=HALF_A_STREET)
            for *position, heading in vans
        }
