"""Night vans and day vans that work on different days."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from routing_app.planning import DAYS, Options, Planner, plan_rounds
from routing_app.planning.moving import Mover
from tests.planning.town import BOXES, DEPOT, GRID_TOWN, VAN, at, daily

WEEK = list(DAYS)
BRIEF = Options(time_limit=0.05, bound=False, traffic=None, margin_seconds=0)


def van(name, start, end, **more):
    return replace(VAN, name=name, shift_start_seconds=start, shift_end_seconds=end, **more)


NIGHT, EARLY = van("Night", at(22), at(6)), van("Early", at(4), at(12))
HUB = replace(BOXES[0], posted_times=daily(at(5)))


def stops(plan):
    return [(route.van, stop.posted_seconds) for route in plan.routes for stop in route.stops]


def random_week(rng):
    def days():
        return tuple(sorted(rng.sample(WEEK, rng.randint(1, 7)), key=WEEK.index))

    hours = [(22, 6), (20, 2), (23, 7), (4, 12), (1, 3), (5, 13), (8, 16)]
    vans = [
        van(f"V{n}", at(start), at(end), days=days(), capacity=rng.choice([None, 2]))
        for n, (start, end) in enumerate(rng.choices(hours, k=rng.randint(1, 3)))
    ]
    vans.append(rng.choice([van("Daily", at(9), at(17)), VAN]))
    times = [at(0), at(0, 30), at(2), at(3, 30), at(4, 30), at(5), at(6, 30), at(10), at(23)]
    boxes = [
        replace(
            box,
            posted_times=tuple(tuple(rng.sample(times, rng.randint(0, 2))) for _ in WEEK),
            vans=rng.choice([None, frozenset({rng.choice(vans).name})]),
            load=rng.choice([0, 3]),
        )
        for box in BOXES[:4]
    ]
    return boxes, vans


@pytest.mark.parametrize("seed", range(12))
def test_each_collection_of_the_week_is_in_one_plan(seed):
    """As a stop or an unserved entry, whichever vans a day leaves out."""
    rng = random.Random(seed)
    boxes, vans = random_week(rng)
    listed, times = Counter(), Counter()
    for number, day in enumerate(WEEK):
        left_out = tuple(one.name for one in vans[:-1] if rng.random() < 0.2)
        plan = plan_rounds(GRID_TOWN, boxes, vans, replace(BRIEF, day=day, vans_left_out=left_out))
        made = [stop for route in plan.routes for stop in route.stops]
        listed.update(one.box for one in (*made, *plan.unserved))
        times.update((s.box, (at(24 * number) + s.posted_seconds) % at(24 * 7)) for s in made)
    posted = Counter(
        (box.id, at(24 * number) + time)
        for box in boxes
        for number, today in enumerate(box.posted_times)
        for time in today
    )
    assert listed == Counter(box for box, _ in posted)
    assert times <= posted


@pytest.mark.parametrize(
    ("box", "early", "expected"),
    [
        (HUB, EARLY, ("Early", at(5))),
        (replace(HUB, vans=frozenset({"Night"})), EARLY, ("Night", at(29))),
        (replace(HUB, load=3), replace(EARLY, capacity=2), ("Night", at(29))),
        (HUB, replace(EARLY, shift_end_seconds=at(4, 30)), ("Night", at(29))),
    ],
)
def test_where_shifts_overlap_a_van_that_can_serve_the_box_gets_it(box, early, expected):
    """The morning's van, unless it is not allowed, too small or gone home."""
    assert stops(plan_rounds(GRID_TOWN, [box], [NIGHT, early], replace(BRIEF, day="mon"))) == [
        expected
    ]


def test_the_first_night_of_the_week_makes_its_dispatch():
    """No night comes before Monday's plan, and its mail is for Tuesday's 05:45."""
    night = replace(NIGHT, days=("mon",), depot=replace(DEPOT, dispatch_seconds=(at(5, 45),)))
    box = replace(HUB, posted_times=((), (at(3),), *[()] * 5))
    plan = plan_rounds(GRID_TOWN, [box], [night], replace(BRIEF, day="mon"))
    assert (stops(plan), plan.warnings) == ([("Night", at(27))], ())


def test_a_move_keeps_a_box_on_its_own_side_of_the_night():
    """The plan's turns hold, though the mover sees only some of the boxes."""
    boxes = [replace(HUB, vans=frozenset({"Night", "Spare"}))]
    day = GRID_TOWN, boxes, [NIGHT, replace(NIGHT, name="Spare"), EARLY], replace(BRIEF, day="mon")
    plan = Planner(*day).score({"Night": [HUB.id]})
    assert stops(Mover(*day).move(plan, [(HUB.id, 1)], "Spare")) == [("Spare", at(29))]
