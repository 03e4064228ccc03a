"""Finding streets, junctions and houses, and placing boxes by address."""

import math
import random

import pytest

from routing_app.places import (
    Address,
    Gazetteer,
    Owned,
    OwnedIndex,
    find_position,
    locate,
    locator,
    read_addresses,
)
from routing_app.roads import Bounds
from tests.drawing import Drawing
from tests.roads.real_maps import map_path, network_of

TAYLOR = "Southwest Taylor Street"
CORNER = f"{TAYLOR} at Southwest 23rd Avenue"


def house(number, street=TAYLOR, more=""):
    return f"addr:housenumber={number} addr:street={street} {more}"


TOWN = Drawing(
    """
        d       i
      A   B   C   D                          E
    a---b-------c-------j                 p-----q
      F         |
        e       k-------l-m---o
                        |/
    f---g---h           n                 r-----s
      G                                      H
    """,
    {
        "abcj": f"name={TAYLOR}",
        "dbeg": "name=Southwest 23rd Avenue",
        "ick": "name=Third Avenue",
        "fgh": "name=Lönnrotinkatu",
        "kl": "name=Hauptstraße",
        "lmnl": "junction=roundabout",
        "mo": "name=Rua de São João",
        "pq": f"name={TAYLOR}",
        "rs": "name=Saint Mary's Park Road",
    },
    {
        "A": house(2, more="addr:city=Milltown addr:postcode=AB1 2CD"),
        "B": house("6-10"),
        "C": house("14 B", more="name=Corn Exchange"),
        "D": house(22),
        "E": house(2, more="addr:city=Farby addr:postcode=AB9 9ZZ"),
        "F": house("1; 3"),
        "G": house(7, "Lönnrotinkatu"),
        "H": house(5, "Saint Mary's Park Road"),
    },
)


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    folder = tmp_path_factory.mktemp("town")
    return Gazetteer(TOWN.network(folder), read_addresses(folder / "drawing.osm"))


def metres(one, other):
    across = (one[1] - other[1]) * math.cos(math.radians(one[0]))
    return math.hypot(one[0] - other[0], across) * 111_195


@pytest.mark.parametrize(
    ("typed", "kind", "label", "node"),
    [
        ("Taylor & 23rd", "junction", CORNER, "b"),
        ("taylor at 23", "junction", CORNER, "b"),
        ("S.W. TAYOLR ST/SW 23RD AVE", "junction", CORNER, "b"),
        ("corner of south west taylor and 23rd av", "junction", CORNER, "b"),
        ("3rd ave @ taylor", "junction", f"Third Avenue at {TAYLOR}", "c"),
        ("Haupt Str. & R. S. Joao", "junction", "Hauptstraße at Rua de São João", "l"),
        ("lonnrotink. 7", "address", "Lönnrotinkatu 7", "G"),
        ("8 SW Taylor St", "address", f"6-10 {TAYLOR}", "B"),
        ("14b taylor", "address", f"14 B {TAYLOR}", "C"),
        ("3 taylor", "address", f"1; 3 {TAYLOR}", "F"),
        ("2 Taylor St, Farby", "address", f"2 {TAYLOR}", "E"),
        ("2 Taylor St AB12CD", "address", f"2 {TAYLOR}", "A"),
        ("corn exch", "address", "Corn Exchange", "C"),
        ("hauptstrasse", "street", "Hauptstraße", None),
        ("st marys pk rd", "street", "Saint Mary's Park Road", None),
    ],
)
def test_the_best_answer(town, typed, kind, label, node):
    """Case, accents, short forms, word order and a typo do not matter."""
    best = town.search(typed)[0]
    assert (best.kind, best.label) == (kind, label)
    assert node is None or metres((best.lat, best.lon), TOWN.at(node)) < 1


@pytest.mark.parametrize("typed", ["", "&", ", ,", "xyzzy", "SE Taylor St", "24th Ave", "9" * 300])
def test_nothing_is_made_up(town, typed):
    """Another compass point or another number is not a typo."""
    assert town.search(typed) == []


@pytest.mark.parametrize(
    "typed",
    [
        "Outside 22 SW Taylor St",
        "o/s No. 22 SW Taylor St",
        "SW Taylor Street (in front of 22)",
        "SW Taylor Street, adj. 22",
    ],
)
def test_words_that_say_where_a_box_stands(town, typed):
    """They change nothing, and raise no doubt."""
    assert locate(town, typed) == (*locate(town, f"22 {TAYLOR}")[:2], "")


def test_opposite_is_across_the_street(town):
    """The side decides the van's lane, so the house's own position would be wrong."""
    house, street = locate(town, f"22 {TAYLOR}"), locate(town, CORNER)
    lat, lon, doubt = locate(town, "opp. 22 SW Taylor St")
    assert lat < street[0] < house[0] and lon == pytest.approx(house[1], abs=2e-6)
    assert "across" in doubt


def test_postcodes(town):
    """With a number it is a house, wherever it stands in the address. Alone it is a guess."""
    house = locate(town, f"2 {TAYLOR}, Farby")
    for typed in ("2, AB9 9ZZ", f"AB9 9ZZ, 2 {TAYLOR}", f"2 {TAYLOR} ab99zz"):
        assert locate(town, typed) == house
    for typed in ("ab99zz", "By the old oak, AB9 9ZZ"):
        assert locate(town, typed)[:2] == house[:2]
        assert "only its postcode" in locate(town, typed)[2]
    assert locate(town, "ZZ1 1ZZ") is None


def test_two_streets_of_one_name(town):
    """Each is an answer of its own, on its own road."""
    near, far = town.search("taylor street")[:2]
    assert (near.detail, far.detail) == ("Milltown AB1", "Farby AB9")
    assert near.lat == far.lat == TOWN.at("a")[0]
    assert near.lon < TOWN.at("j")[1] < TOWN.at("p")[1] < far.lon


@pytest.mark.parametrize(
    ("address", "node", "doubt"),
    [
        ("22 SW TAYLOR ST", "D", ""),
        ("Post Office, 22 Taylor Street, Milltown", "D", ""),
        ("2 Taylor St, AB9 9ZZ", "E", ""),
        ("Taylor & 23rd", "b", ""),
        ("2 Taylor St", "A", "could also be 2 Southwest Taylor Street (Farby AB9 9ZZ), 975 m"),
        ("2 Taylor St, Milltown AB1 7XY", "A", "the map has it in Milltown AB1 2CD"),
        ("22 Tailor St", "D", f"read as 22 {TAYLOR}"),
        ("22 Taylor St North", "D", f"read as 22 {TAYLOR}"),
        ("5 St Marys Road", "H", "read as 5 Saint Mary's Park Road"),
        ("14 Taylor St, Milltown", "C", "no number 14, so this is at number 14B"),
        ("40 Lönnrotinkatu", "G", "no number 40, so this is at number 7"),
        ("9 Hauptstr", None, "no house numbers"),
        ("Hauptstr", None, "the street's middle"),
    ],
)
def test_every_guess_is_owned_up_to(town, address, node, doubt):
    """A box is placed without a doubt only where one house or junction fits what was written."""
    lat, lon, said = locate(town, address)
    assert node is None or metres((lat, lon), TOWN.at(node)) < 1
    assert doubt in said
    assert bool(said) == bool(doubt)


def test_a_missing_number_lies_between_its_neighbours(town):
    """Number 18 is halfway from 14 to 22. A town alone places nothing."""
    lat, lon, doubt = locate(town, "18 Taylor St")
    assert metres((lat, lon), TOWN.at("C", east=50)) < 1
    assert "between 14B and 22" in doubt
    assert locate(town, "4 Nowhere Lane, Corn Exchange") is None


def test_a_number_that_repeats_along_a_street(town):
    """Blocks of flats may each have a number 1, and a chain of them is not one house."""
    flats = [Address(TAYLOR, "1", "", "", "", *TOWN.at("F", east=20 * n)) for n in range(9)]
    assert "could also be" in locate(Gazetteer(town.network, flats), "1 Taylor St")[2]


def test_buildings_and_relations(tmp_path):
    """Outlines, courtyards and associatedStreet give addresses; deleted and clipped ones do not."""
    corners = [(45, 7), (45, 7.002), (45.002, 7.002), (45.002, 7)]
    nodes = "".join(f'<node id="{n}" lat="{y}" lon="{x}"/>' for n, (y, x) in enumerate(corners, 1))
    ring = "".join(f'<nd ref="{n}"/>' for n in (1, 2, 3, 4, 1))
    number, street = '<tag k="addr:housenumber" v="{}"/>'.format, '<tag k="addr:street" v="Mill"/>'
    (path := tmp_path / "map.osm").write_text(
        f"""<osm version="0.6">{nodes}<node id="5" lat="46" lon="7">{number(9)}{street}</node>
        <way id="1">{ring}{number(1)}</way><way id="2">{ring}</way>
        <way id="3" action="delete">{ring}{number(3)}{street}</way>
        <relation id="1"><member type="way" ref="1" role="house"/>
          <tag k="type" v="associatedStreet"/><tag k="name" v="Rue Haute"/></relation>
        <relation id="2"><member type="way" ref="2" role="outer"/>
          <tag k="type" v="multipolygon"/>{number(2)}{street}</relation></osm>"""
    )
    found = read_addresses(path, Bounds(44, 6, 45.5, 8))
    assert [(one.number, one.street, one.lat, one.lon) for one in found] == [
        ("1", "Rue Haute", 45.001, 7.001),
        ("2", "Mill", 45.001, 7.001),
    ]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("45.51, -122.67", ""),
        ("45°30'36\"N 122°40'12\"W", ""),
        ("https://example.org/#map=18/45.51/-122.67", ""),
        ("-122.67 45.51", "swapped"),
    ],
)
def test_pasted_positions(text, doubt):
    """They are read in any notation, and a swap is put right and said."""
    [found] = find_position(text, Bounds(45, -123, 46, -122))
    assert (found.lat, found.lon) == pytest.approx((45.51, -122.67))
    assert doubt in found.doubt
    assert bool(doubt) == bool(found.doubt)
    assert find_position("12 34", None) == []


def test_boxes():
    """A whole id comes first; the end of an id, a name and a corner find a box too."""
    index = OwnedIndex(
        [
            Owned("box", 1, "9720100070", "Gate 7", CORNER, 45, 7),
            Owned("box", 2, "7", "Töölö", "", 45, 7),
        ]
    )
    for typed, refs in {"7": [2], "0070": [1], "toolo": [2], "Taylor and 23rd": [1]}.items():
        assert [one.id for one in index.search(typed) if one.score > 0.7][:1] == refs


def test_newport():
    """Real addresses, shortened and in capitals, are placed at their house or else doubted."""
    path = map_path("newport")
    place = locator(path, network_of("newport"))
    houses = [one for one in read_addresses(path) if one.number.isdecimal() and one.street]
    assert len(houses) > 19_000
    sure = 0
    for one in random.Random(1).sample(houses, 150):
        street = one.street.replace(" Road", " Rd").replace(" Street", " St").upper()
        lat, lon, doubt = place(f"{one.number} {street}")
        assert doubt or metres((lat, lon), (one.lat, one.lon)) < 100, one
        sure += not doubt
    assert sure > 140
