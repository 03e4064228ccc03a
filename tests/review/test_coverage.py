"""Homes from maps and lists, and the shares of them that boxes cover."""

from dataclasses import replace
from itertools import count, pairwise

import numpy as np
import pytest

from routing_app.exchange import parse_posted_times
from routing_app.planning import Box, InputError
from routing_app.review.coverage.distances import StraightLines, Walks
from routing_app.review.coverage.home_list import read_home_list
from routing_app.review.coverage.homes import listed_homes, mapped_homes
from routing_app.review.coverage.measuring import Survey
from routing_app.review.coverage.rule import Rule, parse_distance, parse_share, rounded_down
from routing_app.review.coverage.town import Town, read_town
from routing_app.roads import Bounds, read_network
from tests.planning.town import GRID_TOWN, at
from tests.review.counting import metres_to_nearest

STREET = [(0, 0), (100, 0)], "highway=residential"


def place(east, north):
    """Metres, at the equator."""
    return round(north / 111_195, 7), round(east / 111_195, 7)


def square(east, tags, side=10):
    corners = (0, 0), (side, 0), (side, side), (0, side), (0, 0)
    return [(east + x, 20 + y) for x, y in corners], tags


def draw(folder, *things):
    """Each has its points and its tags. One point is a node."""
    nodes, ways, ids = {}, [], count(1)
    for points, text in things:
        tags = "".join('<tag k="{}" v="{}"/>'.format(*tag.split("=")) for tag in text.split())
        for point in points:
            nodes.setdefault(point, (next(ids), "" if points[1:] else tags))
        if points[1:]:
            refs = "".join(f'<nd ref="{nodes[point][0]}"/>' for point in points)
            ways.append(f'<way id="{next(ids)}">{refs}{tags}</way>')
    rows = [
        '<node id="{}" lat="{:.7f}" lon="{:.7f}">{}</node>'.format(id, *place(*point), tags)
        for point, (id, tags) in nodes.items()
    ]
    (path := folder / "town.osm").write_text(f'<osm version="0.6">{"".join(rows + ways)}</osm>')
    network = read_network(path, "right", time_zone="UTC")
    return path, network, Town.unpacked(read_town(path, network).packed())


def test_what_counts_as_a_home(tmp_path):
    """Each case stands in a plot of its own, with the homes that it must give."""
    house, number = "building=house", "addr:housenumber="
    cases = [
        (1, f"{house} {number}1"),
        (1, house, (5, f"{number}2")),
        (1, f"{house} {number}3", (15, f"{number}3")),  # The same address at its gate.
        (2, "building=yes", (3, f"{number}4"), (6, f"{number}5"), (7, f"{number}5")),
        (3, f"building=terrace {number}11-15"),
        (12, "building=apartments building:flats=12"),
        (7, "building=apartments addr:flats=1-6;9"),
        (1, "building=apartments"),
        (1, "building=yes"),
        (1, "natural=wood", (5, f"{number}6")),
        (1, house, (5, "shop=bakery")),
        (0, "building=yes", (5, f"shop=bakery {number}7")),
        (0, f"building=retail {number}8"),
        (0, "building=garage"),
        (0, "building=shed", (5, f"{number}9")),
        (0, "building=yes amenity=school"),
    ]
    things = [STREET, square(2000, "building=yes", 3), square(2100, "building=yes", 40)]
    things += [square(2200, "building=yes"), square(2195, "landuse=industrial", 60)]
    for plot, (_, tags, *nodes) in enumerate(cases):
        things += [square(100 * plot, tags), *(([(100 * plot + x, 25)], t) for x, t in nodes)]
    _, network, town = draw(tmp_path, *things)
    homes = mapped_homes(network, town.dwellings)
    plots = (homes.points[:, 1] * 111_195 // 100).astype(int)
    assert np.bincount(plots, homes.counts, len(cases)).tolist() == [case[0] for case in cases]
    assert (homes.guessed, homes.too_few) == (1, "")
    assert "1 of them" in homes.notes[0]
    assert "(1 here)" in homes.notes[1]


def test_too_few_homes_give_no_share(tmp_path):
    """One house by a box would otherwise make a whole town seem covered."""
    far = [(100, 0), (1900, 0)], "highway=residential"
    _, network, town = draw(tmp_path, STREET, far, square(0, "building=house"))
    survey = Survey(Rule(), StraightLines(mapped_homes(network, town.dwellings)))
    assert "too few homes to judge coverage: it shows 1, along only 5%" in survey.homes.too_few
    assert survey.measure([Box("A", 0, 0)]) == {"overall": None, "late": None, "gaps": []}


@pytest.mark.parametrize(
    ("tags", "metres"),
    [
        ("highway=footway", 220),
        ("highway=residential oneway=yes", 220),
        ("highway=service access=private foot=yes", 220),
        ("highway=motorway", 2220),
        ("highway=service access=private", 2220),
        ("highway=primary foot=no", 2220),
    ],
)
def test_which_ways_are_walked(tmp_path, tags, metres):
    """A short cut joins the two ends of a long street."""
    street = [(0, 0), (1000, 0), (1000, 200), (0, 200)], "highway=residential"
    _, network, town = draw(tmp_path, street, ([(0, 0), (0, 200)], tags))
    walks = Walks(listed_homes(network, [(*place(0, -10), 1)], "list"), town, network)
    assert walks.to_nearest([place(0, 210)]) == pytest.approx([metres], abs=0.1)
    assert ("no footpaths" in walks.notes[-1]) == ("footway" not in tags)


@pytest.mark.parametrize("on_foot", [False, True])
def test_shares_against_an_independent_count(tmp_path, on_foot):
    """On a tangle of ways of every kind, with an island of footpath that joins nothing."""
    random = np.random.default_rng(1)
    corners = np.indices((9, 9)).transpose(1, 2, 0) * 200 + random.integers(-60, 60, (9, 9, 2))
    kinds = ["residential", "residential oneway=yes", "footway", "motorway", "service access=no"]
    ways = [
        ([tuple(one), tuple(other)], f"highway={random.choice(kinds)}")
        for row in (*corners.tolist(), *corners.transpose(1, 0, 2).tolist())
        for one, other in pairwise(row)
    ]
    path, network, town = draw(tmp_path, *ways, ([(90, 90), (110, 110)], "highway=footway"))
    rows = [(*place(*random.uniform(0, 1600, 2)), random.integers(1, 9)) for _ in range(600)]
    labels = ["Mo-Fr 17:00", "Mo-Th 17:00; Fr 12:00", "Mo-Fr 09:00,18:00", "Mo-Fr 16:59"] * 2
    boxes = [
        Box(str(id), *place(*random.uniform(0, 1600, 2)), posted_times=parse_posted_times(label))
        for id, label in enumerate(labels)
    ]
    homes = listed_homes(network, rows, "list")
    rule = Rule(0.6, 400, on_foot, at(17), 0.5, 700)
    distances = Walks(homes, town, network) if on_foot else StraightLines(homes)
    found = Survey(rule, distances).measure(boxes)
    for name, some, share, limit, missed in (
        ("overall", boxes, 0.6, 400, "without_box"),
        ("late", boxes[::2], 0.5, 700, "without_late_box"),
    ):
        at_boxes = [(box.lat, box.lon) for box in some]
        metres = metres_to_nearest(homes.points, at_boxes, path if on_foot else None)
        assert distances.to_nearest(at_boxes) == pytest.approx(metres, abs=0.05)
        near = np.concatenate([distances.within(one, limit) for one in at_boxes])
        assert set(near) == set(np.flatnonzero(metres <= limit))
        covered = homes.counts[metres <= limit].sum()
        assert 0 < found[name]["share"] == covered / homes.total < 1
        assert found[name]["holds"] == (covered >= share * homes.total)
        assert sum(gap[missed] for gap in found["gaps"]) == homes.total - covered
        enough = found[name]["holds_at_metres"]
        less, more = (homes.counts[metres <= m].sum() / homes.total for m in (enough - 1, enough))
        assert less < share <= more


def test_a_list_of_homes():
    """Counts are read, and whatever is assumed or left out is said."""
    text = "Postcode;Latitude;Longitude;No. of households\nA;45,001;7,001;1.200\nB;45,002;7,002;\n"
    rows, notes = read_home_list(f"{text}C;46;7;5\n".encode(), "homes.csv", GRID_TOWN.bounds)
    homes = listed_homes(GRID_TOWN, rows, "homes.csv", notes)
    assert homes.counts.tolist() == [1200, 1]
    assert "one home (1 here)" in homes.notes[-2]
    assert "left out (5 here)" in homes.notes[-1]
    _, notes = read_home_list(b"lat,lon,people\n45,7,3\n", "homes.csv", GRID_TOWN.bounds)
    assert 'not read: "people"' in notes[-1]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("45,7,2.5", "not a whole number"),
        ("45,7,-1", "not a whole number"),
        ("45,7,1.000", "could mean 1000 or 1"),
        (",,120", "row 2: no latitude"),
        ("7,45,1", "swapped"),
    ],
)
def test_bad_lists(row, cause):
    """Each is refused with its cause."""
    with pytest.raises(InputError, match=cause):
        read_home_list(f"lat,lon,homes\n{row}\n".encode(), "homes.csv", Bounds(44, 6, 46, 8))


def test_the_words_of_a_rule():
    """A rule reads back as it was typed, and a near miss does not look like a hit."""
    rule = Rule(parse_share("98,5 %"), parse_distance("0.5 miles"))
    assert str(rule) == "98.5% of homes have a box within 0.5 miles, in a straight line"
    assert (rule.metres, parse_distance("1.2km"), parse_distance("1,000 m")) == (
        804.672,
        1200,
        1000,
    )
    assert rounded_down(0.97996) == "97.9%"
    assert replace(rule, share=0.07).overall.needed(100) == 7
    with pytest.raises(InputError, match="such as 98%"):
        parse_share("0.98")


@pytest.mark.parametrize(
    ("numbers", "tags", "homes"),
    [
        ("21-68 21-70 21-12", "building=house", 3),
        ("21-69 21-71 23-45", "", 3),
        ("21-25 22-05", "", 2),
        ("21-69", "building=house", 1),
        ("1-5 7-11", "", 6),
        ("1-5", "addr:interpolation=all", 5),
    ],
)
def test_hyphenated_numbers(tmp_path, numbers, tags, homes):
    """A hyphen makes a range of houses, except on a street that is numbered as in Queens."""
    houses = [
        ([(10 * at, 20)], f"addr:street=Long addr:housenumber={number} {tags}")
        for at, number in enumerate(numbers.split())
    ]
    assert draw(tmp_path, STREET, *houses)[2].dwellings.counts.sum() == homes


@pytest.mark.parametrize(
    ("first", "last", "kind", "others", "homes"),
    [
        ("1", "49", "odd", [], 25),
        ("50", "2", "even", [], 25),
        ("1", "10", "all", [], 10),
        ("1", "13", "4", [], 4),
        ("7a", "7e", "alphabetic", [], 5),
        ("21-02", "21-12", "even", [], 6),
        ("1", "99999", "odd", [], 2),
        ("1", "49", "odd addr:inclusion=potential", [], 2),
        ("1", "5", "odd", [([(40, 30)], "addr:street=Long addr:housenumber=3")], 3),
        ("1", "5", "odd", [square(45, "building=house")], 3),
    ],
)
def test_interpolated_addresses(tmp_path, first, last, kind, others, homes):
    """Each number along the line is a home, once, even if its house is mapped as well."""
    ends = (0, 15), (100, 15)
    nodes = [
        ([end], f"addr:street=Long addr:housenumber={number}")
        for end, number in zip(ends, (first, last), strict=True)
    ]
    town = draw(tmp_path, STREET, *nodes, (ends, f"addr:interpolation={kind}"), *others)[2]
    assert town.dwellings.counts.sum() == len(np.unique(town.dwellings.points, axis=0)) == homes
