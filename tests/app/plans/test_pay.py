"""Pay rules from the van's page to the plan, its sheets, its files and the API."""

from django.contrib.auth.models import User
from django.test import Client

from routing_app.models import Token
from tests.app.town import VAN, edit_box, make_plan, submit, upload, url, words

DUTIES = (
    "name,min_paid_hours,sign_on_minutes,overtime_after_hours,overtime_per_hour\n"
    "Red,4,15,8,45\nBlue,4,15,8,45\n"
)


def with_duties(planner, town):
    data = {"file": upload("duties.csv", DUTIES), "depot": town.depots.get().pk}
    submit(planner, url("van-import", town), data)


def test_hours_paid_and_worked_stand_beside_the_cost(planner, town):
    """Two short rounds are paid for four hours each."""
    with_duties(planner, town)
    assert "for at least 4 h 00 min" in words(planner.get(url("fleet", town)))
    plan = make_plan(planner, town)
    worked = sum(route.duration_seconds for route in plan.routes.all())
    page = words(planner.get(plan.get_absolute_url()))
    assert "Duties 2" in page and f"Hours paid 8.0 {worked / 3600:.1f} worked Cost 240.00" in page
    program = Client(headers={"Authorization": f"Bearer {Token.issue(User.objects.get(), 'T')}"})
    answer = program.get(f"/api/v1/areas/{town.pk}/plans/{plan.pk}").json()
    assert (answer["paid_seconds"], answer["duration_seconds"]) == (8 * 3600, worked)


def test_a_sheet_says_where_a_long_wait_is_spent(planner, town):
    """It is a break near the next box, until vans may call at the depot."""
    with_duties(planner, town)
    first, second, *others = town.boxes.all()
    town.boxes.filter(pk__in=[box.pk for box in others]).update(active=False)
    edit_box(planner, town, first.ref, posted_times="Mo-Fr 09:00")
    edit_box(planner, town, second.ref, posted_times="Mo-Fr 12:30")

    def sheets():
        plan = make_plan(planner, town, day="mon", objective="cost")
        return words(planner.get(url("plan-sheets", town, plan)))

    assert "Take a break near stop 2 until 12:30" in sheets()
    town.depots.update(unload_seconds=300)
    assert "Unload at Yard, take a break there, and leave at 12:2" in sheets()


def test_overtime_is_checked_on_the_page(planner, town):
    """A multiplier in place of a cost is refused, and the message says what to type."""
    typed = VAN | {"name": "Green", "depot": town.depots.get().pk}
    typed |= {"overtime_after_seconds": "8", "overtime_per_hour": "1.5"}
    page = words(planner.post(url("van-new", town), typed))
    assert "Give the whole cost of an hour of overtime" in page and town.vans.count() == 2
