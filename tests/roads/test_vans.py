"""Rules that depend on the van's size and shift, shown on small drawn maps."""

import pytest

from routing_app.roads import InputError, VanProfile, alike_vans
from tests.drawing import Drawing
from tests.roads.driving import seconds, way
from tests.roads.test_rules import AROUND, BYPASS, CROSSING, DIRECT

SMALL, BIG = VanProfile(), VanProfile(height_metres=3.2, width_metres=2.3, weight_tonnes=7.5)
MONDAY, SATURDAY, SUNDAY = 0, 5, 6


def shift(weekday, start, end):
    return VanProfile(weekday=weekday, start_seconds=start * 3600, end_seconds=end * 3600)


def bypass(tags="", node=""):
    return Drawing(BYPASS, {"ab": "", "bmc": tags, "cd": "", "befc": ""}, nodes={"m": node})


@pytest.mark.parametrize(
    ("tags", "small", "big"),
    [
        ("maxheight=3", DIRECT, AROUND),
        ("maxheight=3.2", DIRECT, DIRECT),
        ("maxheight=1,9 m", AROUND, AROUND),
        ("maxheight=10'5\"", DIRECT, AROUND),
        ("maxheight=10'7", DIRECT, DIRECT),
        ("maxheight=default", DIRECT, DIRECT),
        ("maxheight=4 maxheight:physical=3", DIRECT, AROUND),
        ("maxwidth=6'6\"", DIRECT, AROUND),
        ("width=2.2", DIRECT, AROUND),
        ("maxlength=7", DIRECT, AROUND),
        ("motor_vehicle:conditional=no @ (length>7)", DIRECT, AROUND),
        ("hgv=no", DIRECT, AROUND),
        ("oneway:hgv=-1", DIRECT, AROUND),
        ("maxweight=3.5", DIRECT, AROUND),
        ("maxweight:hgv=5", DIRECT, AROUND),
        ("maxweight:hgv=2", DIRECT, AROUND),
        ("maxweight:goods=2", AROUND, AROUND),
        ("maxweightrating:hgv=5", DIRECT, AROUND),
        ("maxlength:hgv=7", DIRECT, AROUND),
        ("maxheight:motor_vehicle=3", DIRECT, AROUND),
        ("maxweight:hgv:forward=5", DIRECT, AROUND),
        ("maxweight:hgv:backward=5", DIRECT, DIRECT),
        ("maxweight:hgv:conditional=5 @ (22:00-06:00)", DIRECT, AROUND),
        ("maxweight:bus=5", DIRECT, DIRECT),
        ("maxweight=10,000 lbs", DIRECT, AROUND),
        ("maxweight=8 st", DIRECT, AROUND),
        ("maxweightrating=3500 kg", DIRECT, AROUND),
        ("maxweight:forward=3.5", DIRECT, AROUND),
        ("maxweight:backward=3.5", DIRECT, DIRECT),
        ("motor_vehicle:conditional=no @ (weight>=7.5)", DIRECT, AROUND),
    ],
)
def test_size_limits(tmp_path, tags, small, big):
    """A van that is too high, wide or heavy goes round, whatever the limit's unit."""
    assert way(bypass(tags), tmp_path, "ab", "cd", van=SMALL) == small
    assert way(bypass(tags), tmp_path, "ab", "cd", van=BIG) == big


@pytest.mark.parametrize(
    "node", ["barrier=height_restrictor maxheight=2.2", "maxwidth=2", "maxweight:hgv=5"]
)
def test_size_limit_at_a_node(tmp_path, node):
    """A limit at one point stops only the vans that are too big."""
    assert way(bypass(node=node), tmp_path, "ab", "cd", van=SMALL) == DIRECT
    assert way(bypass(node=node), tmp_path, "ab", "cd", van=BIG) == AROUND


@pytest.mark.parametrize(
    "tags",
    [
        "maxweight=3.5 maxweight:conditional=none @ delivery",
        "maxweight=3.5 maxweight:destination=none",
        "access=no access:conditional=yes @ delivery",
        "maxweight=5 hgv:conditional=destination @ (weight>5)",
        "maxweightrating=5 motor_vehicle:conditional=delivery @ (weightrating > 5 t)",
        "maxlength=7 vehicle:conditional=destination @ (length>7)",
        "maxweightrating:hgv=5 maxweightrating:hgv:conditional=none @ destination",
        "maxweightrating:hgv=5 maxweight:conditional=none @ destination",
        "maxweight:hgv=5 maxweight:hgv:destination=none",
        "maxweight=5 maxweight:conditional=none @ (residents,destination)",
        "maxweight=5 maxweight:conditional=none @ psv, none @ delivery",
    ],
)
def test_exemption_for_deliveries(tmp_path, tags):
    """An exempt van may stop on the road, but does not use it as a short cut."""
    assert way(bypass(tags), tmp_path, "ab", "bm", van=BIG) == "abm"
    assert way(bypass(tags), tmp_path, "ab", "cd", van=BIG) == AROUND


@pytest.mark.parametrize(
    "tags",
    [
        "maxweight=5 hgv=destination",
        "maxweight=5 hgv:conditional=destination @ (weight>3.5)",
        "maxweight=5 maxweightrating=3.5 maxweightrating:conditional=none @ destination",
        "maxweight=5 maxweight:conditional=none @ agricultural",
        "maxheight:physical=3 hgv:conditional=destination @ (height>3)",
    ],
)
def test_exemption_from_another_limit(tmp_path, tags):
    """A weak or low bridge stops a van that some other sign lets in."""
    town = Drawing("a---b---c---d", {"ab": "", "bc": tags, "cd": ""})
    assert way(town, tmp_path, "ab", "cd", van=BIG) is None


@pytest.mark.parametrize(
    ("node", "expected"),
    [
        ("barrier=gate opening_hours=Mo-Fr 06:00-09:00", AROUND),
        ("barrier=gate opening_hours=Mo-Fr 06:00-11:00", AROUND),
        ("barrier=gate opening_hours=Sa 06:00-09:00,Mo 06:00-18:00", DIRECT),
        ("barrier=gate opening_hours=24/7", DIRECT),
        ("barrier=gate opening_hours=by appointment", AROUND),
        ("barrier=bollard goods=yes opening_hours=06:00-09:00", AROUND),
        ("barrier=gate locked:conditional=yes @ (11:00-06:00)", AROUND),
        ("barrier=gate locked:conditional=yes @ (20:00-06:00)", DIRECT),
        ("highway=crossing amenity=kiosk opening_hours=06:00-09:00", DIRECT),
    ],
)
def test_gate_hours(tmp_path, node, expected):
    """A van on shift from 10:00 to 12:00 passes a barrier only if it is open all that time."""
    assert way(bypass(node=node), tmp_path, "ab", "cd", van=shift(MONDAY, 10, 12)) == expected


@pytest.mark.parametrize(
    ("condition", "van", "expected"),
    [
        ("Mo-Fr 20:00-06:00,Sa,Su", shift(MONDAY, 10, 12), DIRECT),
        ("Mo-Fr 20:00-06:00,Sa,Su", shift(SATURDAY, 10, 12), AROUND),
        ("Mo-Fr 07:00-09:00 ,Sa 10:00-11:00,PH off,", shift(MONDAY, 10, 12), DIRECT),
        ("Mo-Fr 07:00-09:00 , 10:00-11:00", shift(SATURDAY, 10, 12), DIRECT),
        ("Mo,Tu,07:00-09:00", shift(MONDAY, 10, 12), DIRECT),
        ("Mo,Tu,07:00-09:00", shift(MONDAY, 8, 12), AROUND),
        ("Mo-Fr 07:00-09:00", SMALL, AROUND),
        ("Mo-Fr 07:00-09:00", shift(MONDAY, 8, 12), AROUND),
        ("Mo-Fr 07:00-09:00", shift(MONDAY, 9, 12), DIRECT),
        ("Mo-Fr 07:00-09:00", shift(SATURDAY, 8, 12), DIRECT),
        ("Mo-Fr 07:00-09:00", shift(None, 8, 12), AROUND),
        ("Mo-Fr 07:00-09:00", shift(None, 10, 12), DIRECT),
        ("Mo-Fr 07:00-09:00", shift(SUNDAY, 23, 32), AROUND),
        ("Mo-Fr 07:00-09:00; Sa 10:00-11:00", shift(SATURDAY, 8, 12), AROUND),
        ("Fr 22:00-06:00", shift(SATURDAY, 5, 12), AROUND),
        ("Jul-Aug", shift(MONDAY, 9, 12), AROUND),
        ("2001 Jul 01-2001 Aug 01", SMALL, DIRECT),
        ("Mo 09:00-10:00 AND weight>3.5", shift(MONDAY, 9, 12), DIRECT),
        ("sunset-sunrise", shift(MONDAY, 9, 12), AROUND),
        ('Mo-Fr 07:00-09:00 "term time; rain and snow"', shift(MONDAY, 9, 12), DIRECT),
        ('Mo-Fr 07:00-09:00 "term time"', shift(MONDAY, 8, 12), AROUND),
        ("when it snows", shift(MONDAY, 9, 12), AROUND),
    ],
)
def test_timed_ban(tmp_path, condition, van, expected):
    """A ban holds unless the whole shift is known to avoid it."""
    town = bypass(f"motor_vehicle:conditional=no @ ({condition})")
    assert way(town, tmp_path, "ab", "cd", van=van) == expected


@pytest.mark.parametrize(
    ("van", "expected"), [(shift(0, 7, 10), "abcd"), (shift(0, 7, 12), None), (SMALL, None)]
)
def test_delivery_hours(tmp_path, van, expected):
    """A pedestrian street opens only to a shift that lies wholly within its delivery hours."""
    tags = "highway=pedestrian motor_vehicle:conditional=delivery @ (06:00-11:00)"
    town = Drawing("a---b---c---d", {"ab": "", "bc": tags, "cd": ""})
    assert way(town, tmp_path, "ab", "cd", van=van) == expected


@pytest.mark.parametrize("condition", ['"with a permit"', '06:00-11:00 "market days"'])
def test_permission_with_a_comment(tmp_path, condition):
    """Nobody can tell whether a comment holds, so it opens no road."""
    tags = f"access=no motor_vehicle:conditional=yes @ ({condition})"
    town = Drawing("a---b---c---d", {"ab": "", "bc": tags, "cd": ""})
    assert way(town, tmp_path, "ab", "cd", van=shift(0, 7, 10)) is None


@pytest.mark.parametrize(
    ("van", "there", "back"),
    [(shift(0, 7, 9), DIRECT, AROUND), (shift(0, 16, 18), AROUND, DIRECT), (SMALL, AROUND, AROUND)],
)
def test_tidal_road(tmp_path, van, there, back):
    """A reversible road is used only where it runs one known way for the whole shift."""
    town = bypass("oneway=reversible oneway:conditional=yes @ (06:00-10:00); -1 @ (15:00-19:00)")
    assert way(town, tmp_path, "ab", "cd", van=van) == there
    assert way(town, tmp_path, "dc", "ba", van=van) == back[::-1]


@pytest.mark.parametrize(
    "tags",
    [
        "restriction= restriction:conditional=no_left_turn @ (Mo-Fr 07:00-09:00)",
        "restriction:conditional=none @ (09:00-18:00)",
        "day_on=Monday day_off=Friday hour_on=07:00 hour_off=09:00",
    ],
)
def test_timed_turn_restriction(tmp_path, tags):
    """A timed turn restriction binds the morning shift and not the later one."""
    town = Drawing(CROSSING, "wx xe xn xs", restrictions=[f"no_left_turn wx x xn {tags}"])
    assert way(town, tmp_path, "wx", "xn", van=shift(MONDAY, 8, 12)) in ("wxexn", "wxsxn")
    assert way(town, tmp_path, "wx", "xn", van=shift(MONDAY, 10, 12)) == "wxn"


@pytest.mark.parametrize(
    ("tags", "kmh"),
    [
        ("maxspeed=DE:urban", 40),
        ("maxspeed=DE:zone30", 24),
        ("zone:maxspeed=GB:20", 25.74),
        ("maxspeed:type=GB:nsl_single", 70),
        ("maxspeed=walk", 5.6),
        ("maxspeed=50 maxspeed:forward=30", 24),
        ("maxspeed=50 maxspeed:conditional=30 @ (08:00-16:00)", 24),
        ("maxspeed=50 maxspeed:conditional=30 @ (22:00-06:00)", 40),
        ("surface=gravel", 25),
    ],
)
def test_speeds(tmp_path, tags, kmh):
    """Zones, directions, hours and surfaces all set the speed over 100 m."""
    town = Drawing("a---b---c", {"abc": f"highway=primary {tags}"})
    found = seconds(town, tmp_path, "ab", "bc", van=shift(MONDAY, 9, 12))
    assert found == pytest.approx(360 / kmh, abs=0.05)


def test_alike_vans(tmp_path):
    """Vans are alike until some tag of the map tells them apart."""
    late = shift(MONDAY, 12, 18)
    network = bypass("maxheight=3").network(tmp_path)
    assert alike_vans(network, [SMALL, BIG, late]) == {SMALL: SMALL, BIG: BIG, late: SMALL}


@pytest.mark.parametrize(
    ("values", "complaint"),
    [
        ({"height_metres": float("nan")}, "height"),
        ({"weight_tonnes": 3500}, "weight in tonnes"),
        ({"weekday": 7}, "weekday"),
        ({"start_seconds": 100, "end_seconds": 50}, "shift's end"),
    ],
)
def test_bad_profile(values, complaint):
    """An impossible van is refused with the value at fault."""
    with pytest.raises(InputError, match=complaint):
        VanProfile(**values)
