"""What the review makes of counters, customers, windows and boxes that no van empties."""

from dataclasses import replace

import pytest

from routing_app.planning import Window
from routing_app.review.coverage.rule import Rule
from tests.planning.town import BOXES, at
from tests.review import test_boxes, test_times


@pytest.mark.parametrize(
    ("values", "counts"),
    [({"kind": "counter"}, True), ({"kind": "customer"}, False), ({"on_delivery": True}, True)],
)
def test_only_customers_give_no_cover(values, counts):
    survey = test_boxes.survey_of(Rule(metres=150))
    first, *others = BOXES[:3]
    measured = survey.measure([replace(first, **values), *others])["overall"]["share"]
    with_it, without = (test_boxes.share(survey, some, 150) for some in (BOXES[:3], others))
    assert with_it > without and measured == (with_it if counts else without)


@pytest.mark.parametrize(
    "values",
    [
        {"kind": "counter"},
        {"kind": "customer"},
        {"on_delivery": True},
        {"posted_times": ((Window(at(9), at(10)),),) * 7},
    ],
)
def test_only_labels_are_retimed(values):
    """As a plain box it would move, like its neighbour."""
    first, *others = test_times.town("Mo-Fr 09:00", "Mo-Fr 09:00", *[test_times.LATE] * 2)
    boxes = [replace(first, **values), *others]
    found = test_times.propose(boxes, label_cost=0)
    assert all("G1" not in choice.times for choice in found.choices)
    assert "G1" in test_times.propose([first, *others], label_cost=0).best.times


def test_a_new_time_stays_clear_of_an_earlier_window():
    """The second collection would cost the least at once, but the window lasts until 11:00."""
    (box,) = test_times.town("Mo-Fr 09:00-11:00,15:00")
    found = test_times.propose([replace(box, late_minutes=10)], label_cost=0)
    assert found.new_boxes()[0].posted_times[0] == (Window(at(9), at(11)), at(11))


def test_counters_and_customers_are_never_removed():
    """The rule needs one box, so all the others go."""
    kinds = ["counter", "customer", *["box"] * 6]
    boxes = [replace(box, kind=kind) for box, kind in zip(BOXES, kinds, strict=True)]
    review = test_boxes.propose(Rule(metres=5000), boxes, sites=[])
    assert {box.id for box in review.best.boxes} == {"G1", "G2"}
