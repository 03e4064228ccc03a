"""Where a van may drive, shown on small drawn maps."""

import pytest

from routing_app.roads import Graph, drive
from tests.drawing import Drawing
from tests.roads.driving import on_lane, seconds, way

BYPASS = """
a---b---m---c---d
    |       |
    e-------f
"""
DIRECT, AROUND = "abmcd", "abefcd"
CROSSING = """
    n
    |
w---x---e
    |
    s
"""
LADDER = """
a---b---c---d
    |   |
e---f---g---h
"""
RUNGS = "ab bc cd ef fg gh bf cg"


@pytest.mark.parametrize(
    ("tags", "there", "back"),
    [
        ("", DIRECT, DIRECT),
        ("oneway=yes", DIRECT, AROUND),
        ("oneway=-1", AROUND, DIRECT),
        ("oneway=reversible", AROUND, AROUND),
        ("oneway=yes oneway:motor_vehicle=no", DIRECT, DIRECT),
        ("junction=roundabout", DIRECT, AROUND),
        ("highway=motorway", DIRECT, AROUND),
        ("highway=motorway oneway=no", DIRECT, DIRECT),
        ("motor_vehicle:forward=no", AROUND, DIRECT),
        ("access=no", AROUND, AROUND),
        ("access=no goods=yes", DIRECT, DIRECT),
        ("access=yes motorcar=no", AROUND, AROUND),
        ("access=private", AROUND, AROUND),
        ("motor_vehicle=destination", AROUND, AROUND),
        ("motor_vehicle=agricultural;forestry", AROUND, AROUND),
        ("highway=footway", AROUND, AROUND),
        ("highway=construction", AROUND, AROUND),
        *((f"access={who}", AROUND, AROUND) for who in ("foot", "minibus;share_taxi", "hov")),
        ("width=1.9", AROUND, AROUND),
        ("width=6'3\"", DIRECT, DIRECT),
        ("width=narrow est_width=1.5", AROUND, AROUND),
        ("width=3 est_width=1.5", DIRECT, DIRECT),
        ("maxlength=4", AROUND, AROUND),
        ("smoothness=impassable", AROUND, AROUND),
        ("smoothness=very_horrible", AROUND, AROUND),
        ("construction=yes", AROUND, AROUND),
        ("construction=minor", DIRECT, DIRECT),
        ("hov=designated", AROUND, AROUND),
        ("hov:lanes=designated|designated", AROUND, AROUND),
        ("hov:lanes=designated|yes", DIRECT, DIRECT),
        ("maxspeed=5", AROUND, AROUND),
        ("maxspeed=fast", DIRECT, DIRECT),
    ],
)
def test_way_tags(tmp_path, tags, there, back):
    """A way's tags decide, for each direction, whether a van takes it or the longer way round."""
    town = Drawing(BYPASS, {"ab": "", "bmc": tags, "cd": "", "befc": ""})
    assert way(town, tmp_path, "ab", "cd") == there
    assert way(town, tmp_path, "dc", "ba") == back[::-1]


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ("access=private", "abcd"),
        ("access=delivery", "abcd"),
        ("highway=pedestrian motor_vehicle=delivery", "abcd"),
        ("highway=pedestrian vehicle:forward=yes", "abcd"),
        ("highway=pedestrian vehicle:backward=yes", None),
        ("highway=pedestrian", None),
        ("access=foot", None),
        ("motor_vehicle=emergency_vehicle", None),
        ("smoothness=impassable", None),
        ("construction=yes", None),
        ("highway=pedestrian access=yes", None),
        ("access=no", None),
    ],
)
def test_restricted_road_is_the_last_resort(tmp_path, tags, expected):
    """A restricted road leads to a stop that has no other way in; a closed one never does."""
    town = Drawing("a---b---c---d", {"ab": "", "bc": tags, "cd": ""})
    assert way(town, tmp_path, "ab", "cd") == expected


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ("barrier=bollard", AROUND),
        ("barrier=bollard motor_vehicle=yes", DIRECT),
        ("barrier=gate", DIRECT),
        ("barrier=gate locked=yes", AROUND),
        ("barrier=gate access=private", AROUND),
        ("barrier=cattle_grid", DIRECT),
        ("barrier=gate width=1.2", AROUND),
        ("barrier=bollard width=0.2 motor_vehicle=yes", DIRECT),
        ("barrier=kerb kerb=raised", AROUND),
        ("barrier=kerb kerb=lowered", DIRECT),
        ("barrier=kerb kerb=raised highway=crossing", DIRECT),
        ("motor_vehicle=no", AROUND),
        ("access=no motorcar=yes", DIRECT),
        ("access=private", AROUND),
        ("vehicle:conditional=no @ (07:00-09:00)", AROUND),
        ("highway=crossing access=no", DIRECT),
        ("amenity=toilets access=customers", DIRECT),
    ],
)
def test_barriers(tmp_path, tags, expected):
    """A barrier in the middle of a way stops a van unless its kind or its tags let one by."""
    town = Drawing(BYPASS, "ab bmc cd befc", nodes={"m": tags})
    assert way(town, tmp_path, "ab", "cd") == expected


@pytest.mark.parametrize(("limit", "kmh"), [("30", 24), ("20mph", 25.74), ("", 25)])
def test_speed_follows_the_limit(tmp_path, limit, kmh):
    """A van averages four fifths of the limit, in km/h or mph, or else its road class's speed."""
    town = Drawing("a---b---c", {"abc": f"maxspeed={limit}"})
    assert seconds(town, tmp_path, "ab", "bc") == pytest.approx(100 / kmh * 3.6, abs=0.05)


@pytest.mark.parametrize(("side", "near", "across"), [("right", "xs", "xn"), ("left", "xn", "xs")])
def test_turning_across_traffic_costs_most(tmp_path, side, near, across):
    """Over equal distances, straight on beats the kerbside turn, which beats the other one."""
    town = Drawing("    n\n\nw---x---e\n\n    s", "wxe nxs")
    times = [seconds(town, tmp_path, "wx", end, side) for end in ("xe", near, across)]
    assert times[0] + 1 < times[1] < times[2] - 1


@pytest.mark.parametrize(
    ("ways", "nodes", "expected"),
    [
        ("abcd", {}, "abcdcba"),
        ("ab bc cd", {}, "abcdcba"),
        ("abcd", {"b": "highway=traffic_signals"}, "abcdcba"),
        ("ab bcd", {"b": "highway=turning_circle"}, "aba"),
        ("abcd", {"c": "barrier=bollard"}, None),
        ("abc cd", {"c": "barrier=bollard"}, "abcba"),
        ("abZcd", {}, "aba"),
        ({"ab": "", "bcd": "access=private"}, {}, "aba"),
    ],
)
def test_where_a_van_turns_round(tmp_path, ways, nodes, expected):
    """A van turns round where the road ends for it or has a turning circle, never mid-block."""
    assert way(Drawing("a---b---c---d", ways, nodes), tmp_path, "ab", "ba") == expected


@pytest.mark.parametrize("ways", ["abZ", {"ab": "highway=primary maxspeed=31.25"}])
def test_turning_at_the_edge_of_the_map(tmp_path, ways):
    """Where a way is cut off, or a main road stops short, turning costs more than at a dead end."""
    dead_end = seconds(Drawing("a---b", "ab"), tmp_path, "ab", "ba")
    assert seconds(Drawing("a---b", ways), tmp_path, "ab", "ba") == pytest.approx(dead_end + 80)


def test_u_turn_at_a_junction_is_a_last_resort(tmp_path):
    """A van drives round a small block rather than turn at a junction, but turns if it must."""
    picture = "a---b--c\n    d--e"
    assert way(Drawing(picture, "ab bcedb"), tmp_path, "ab", "ba") in ("abcedba", "abdecba")
    exits_only = Drawing(picture, {"ab": "", "bc": "oneway=yes", "bd": "oneway=yes"})
    assert way(exits_only, tmp_path, "ab", "ba") == "aba"
    assert seconds(exits_only, tmp_path, "ab", "ba") > 120


@pytest.mark.parametrize(
    ("restriction", "open_exits"),
    [
        ("no_left_turn wx x xn", "es"),
        ("only_straight_on wx x xe", "e"),
        ("only_u_turn wx x wx", ""),
        ("no_left_turn wx x xn except=bicycle;psv", "es"),
        ("no_left_turn wx x xn except=psv;motorcar", "nes"),
        ("no_left_turn wx x xn restriction= restriction:hgv=no_left_turn", "nes"),
        ("no_left_turn wx x xn restriction= restriction:motorcar=no_left_turn", "es"),
        ("no_left_turn wx x xn restriction= restriction:conditional=no_left_turn@(Mo)", "es"),
        ("no_right_turn_on_red wx x xs", "nes"),
        ("no_left_turn xs x wx", "nes"),
        ("only_left_turn wx x xZ", "nes"),
        ("no_left_turn wx e xn", "nes"),
        ("only_straight_on wx x wx", "nes"),
        ("only_left_turn wx,xs x xn", "nes"),
        ("no_left_turn wx x xn,xe", "nes"),
        ("only_left_turn wx x,e xn", "nes"),
    ],
)
def test_restrictions_via_a_node(tmp_path, restriction, open_exits):
    """A restriction closes just the turns that it names, and only if it binds vans and is whole."""
    town = Drawing(CROSSING, "wx xe xn xs", restrictions=[restriction])
    direct = [end for end in "nes" if way(town, tmp_path, "wx", f"x{end}") == f"wx{end}"]
    assert "".join(direct) == open_exits


@pytest.mark.parametrize("id_sign", [1, -1])
def test_restriction_via_a_way(tmp_path, id_sign):
    """Only the whole run is banned: each of its turns stays open to a van from elsewhere."""
    town = Drawing(LADDER, RUNGS, restrictions=["no_u_turn ab bf ef"], id_sign=id_sign)
    assert way(town, tmp_path, "ab", "fe") == "abcgfe"
    assert way(town, tmp_path, "ab", "fg") == "abfg"
    assert way(town, tmp_path, "cb", "fe") == "cbfe"


@pytest.mark.parametrize("via", ["bc cg", "cg bc"])
def test_only_via_two_ways(tmp_path, via):
    """A van must follow an `only_*` restriction to its end, however its members are listed."""
    town = Drawing(LADDER, RUNGS, restrictions=[f"only_straight_on ab {via} gh"])
    assert way(town, tmp_path, "ab", "fe") == "abcghgfe"


def test_restriction_holds_across_a_stop(tmp_path):
    """A van that stops on the via way may still not finish the banned run."""
    town = Drawing(LADDER, RUNGS, restrictions=["no_u_turn ab bf ef"])
    graph = Graph(town.network(tmp_path))
    stop = on_lane(graph, town, "bf")
    onward = {}
    for start in ("ab", "cb"):
        there = drive(graph, on_lane(graph, town, start), stop)
        leaving = stop._replace(leaving=(there.end,))
        onward[start] = town.letters(drive(graph, leaving, on_lane(graph, town, "fe")).nodes)
    assert onward["cb"] == "bfe"
    assert onward["ab"].startswith("bfg")


def test_a_twin_way_does_not_dodge_a_restriction(tmp_path):
    """Where a way is mapped twice, a restriction on one copy binds on both."""
    town = Drawing(CROSSING, "xw wx xe nx xn xs", restrictions=["no_left_turn wx x xn"])
    assert way(town, tmp_path, "wx", "xn") in ("wxexn", "wxsxn")


@pytest.mark.parametrize(
    ("restriction", "banned"),
    [
        ("no_entry wx,xs x xn", {"wxn", "sxn"}),
        ("no_exit wx x xn,xe", {"wxn", "wxe"}),
        ("no_left_turn wx x xn restriction= restriction:goods=no_left_turn", {"wxn"}),
    ],
)
def test_restriction_with_several_members(tmp_path, restriction, banned):
    """`no_entry` and `no_exit` ban each pair of their ways, and no other turn."""
    town = Drawing(CROSSING, "wx xe xn xs", restrictions=[restriction])
    turns = ["wxn", "wxe", "wxs", "sxn", "sxe", "exn"]
    assert {turn for turn in turns if way(town, tmp_path, turn[:2], turn[1:]) != turn} == banned


@pytest.mark.parametrize(
    ("tags", "there", "back"),
    [
        ("highway=traffic_signals", 8, 8),
        ("highway=traffic_signals traffic_signals:direction=forward", 8, 0),
        ("highway=stop direction=backward", 0, 3),
        ("highway=mini_roundabout direction=clockwise", 2, 2),
    ],
)
def test_signals_and_signs(tmp_path, tags, there, back):
    """A signal or a sign delays only the traffic that it faces."""
    town = Drawing("a---b---c", "abc", nodes={"b": tags})
    assert seconds(town, tmp_path, "ab", "bc") == pytest.approx(14.4 + there, abs=0.05)
    assert seconds(town, tmp_path, "cb", "ba") == pytest.approx(14.4 + back, abs=0.05)


@pytest.mark.parametrize("tags", ["oneway=-1", "highway=footway"])
def test_restriction_that_would_trap_a_van(tmp_path, tags):
    """An `only_*` restriction into a way that nobody may drive is skipped, and reported."""
    ways = {"wx": "oneway=yes", "xe": "", "xs": "", "xn": tags}
    town = Drawing(CROSSING, ways, restrictions=["only_left_turn wx x xn"])
    assert way(town, tmp_path, "wx", "xe") == "wxe"
    assert town.network(tmp_path).broken_restrictions == (1,)


def test_member_left_behind_by_a_split(tmp_path):
    """A second `from` way that does not reach the junction leaves no doubt, so the ban holds."""
    town = Drawing(LADDER, RUNGS, restrictions=["no_right_turn ab,bc c cg"])
    assert way(town, tmp_path, "bc", "cg") == "bcdcg"
