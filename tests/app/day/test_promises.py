"""The report's plots of what was promised against what happened."""

from routing_app.models import Plan, Route
from tests.app.town import words


def test_promises_stand_beside_the_records(desk, clock):
    """Early and missed collections, and those with no deadline, count for neither."""
    *timed, untimed = desk.area.boxes.values_list("ref", flat=True)
    desk.post_times("Mo 17:00", *timed)
    desk.area.vans.filter(name="Blue").delete()
    plan = desk.use("mon")
    Plan.objects.filter(pk=plan.pk).update(findings=plan.findings | {"on_time_share": 0.9})
    Route.objects.update(on_time_chance=0.75)
    for when, times in (("11-03", ("17:10", "17:20", "16:00")), ("11-10", ("17:10", "18:30"))):
        for box, time in zip([untimed, *timed], ("12:00", *times), strict=False):
            desk.record(box, f"2025-{when} {time}")
    clock("2025-11-12 09:00")
    page = desk.get("report", first="2025-11-01", last="2025-11-11")
    assert "promised 90% on time, and 75% of 4 were" in words(page)
    assert "promised 75% with nothing late, and 50% of 2 had" in words(page)
    dates = page.context["date_plot"]
    heights = {label: y for y, label in dates["levels"]}
    assert dates["points"][0][1] == heights["100%"]
    assert float(heights["55%"]) < float(dates["points"][1][1]) < float(heights["40%"])
    assert "Promised" not in words(desk.get("report", first="2025-11-11", last="2025-11-11"))
