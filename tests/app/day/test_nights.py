"""Night vans that work on other days than the day vans, from the plans to the report."""

import pytest


@pytest.mark.parametrize(
    ("saturday_start", "friday_stops", "saturday_stops"), [(4.5, 0, 1), (7, 1, 0)]
)
def test_a_collection_is_planned_once_and_due_once(
    desk, clock, saturday_start, friday_stops, saturday_stops
):
    """Saturday's 05:00 is due on the date whose plan has it."""
    vans = desk.area.vans
    desk.area.boxes.exclude(ref="G1").delete()
    desk.post_times("Sa 05:00")
    for name, start, end, days in (("Red", 22, 6, "Mo-Fr"), ("Blue", saturday_start, 12, "Sa")):
        hours = {"shift_start_seconds": round(start * 3600), "shift_end_seconds": end * 3600}
        vans.filter(name=name).update(days=days, **hours)
    plans = desk.use("fri"), desk.use("sat")
    assert [(plan.boxes, plan.served) for plan in plans] == [
        (friday_stops, friday_stops),
        (saturday_stops, saturday_stops),
    ]
    date = "2025-10-17" if friday_stops else "2025-10-18"
    found = desk.record("G1", "2025-10-18T05:05")
    assert (found["date"], found["verdict"]) == (date, "on_time")
    clock("2025-10-20 12:01")
    lines = desk.report("date", first="2025-10-17", last="2025-10-19").values()
    assert [(line["due"], line["on_time"]) for line in lines] == [(1, 1)]
