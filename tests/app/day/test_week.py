"""Plans in use, planning the week, special dates and pruning."""

from django.urls import reverse
from django_tasks_db.models import DBTaskResult

from routing_app import tasks
from routing_app.models import Plan, PlanInUse, SpecialDate
from tests.app.town import words, work


def in_use(desk):
    return {day["day"]: day["plan"] for day in desk.api("get", "week") if day["plan"]}


def vans_of(plan):
    return {box: van for box, _, _, van in plan.assignments()}


def test_plan_the_week_and_fit_a_change_in(desk):
    """Saturday keeps Friday's rounds, even if it is taken up first. A change outdates them."""
    desk.post_times("Mo-Fr 17:00; Sa 12:00")
    assert desk.get("week-plan").context["chosen"] == ["mon", "tue", "wed", "thu", "fri", "sat"]
    assert "Choose at least one day" in words(desk.post("week-plan", effort="quick"))
    work()
    for _ in range(2):
        desk.post("week-plan", days=["fri", "sat"], effort="quick")
    Plan.objects.update(time_limit=1)
    saturday, friday = desk.area.plans.all()
    DBTaskResult.objects.filter(args_kwargs__args__0=saturday.pk).delete()
    tasks.make_plan.call(saturday.pk)
    assert Plan.objects.get(pk=saturday.pk).status == "queued"
    work()
    saturday, friday = desk.area.plans.all()
    assert (saturday.kept_from, saturday.served) == (friday, 8)
    assert vans_of(saturday) == vans_of(friday)
    assert saturday.findings["free_hand_saving"] is not None  # Only kept rounds have one.
    assert "Use all 2" in words(desk.get("week"))
    assert in_use(desk) == {}
    desk.post("week-days", fri=friday.pk, sat=saturday.pk)
    assert in_use(desk) == {"fri": friday.pk, "sat": saturday.pk}
    assert "out of date" not in words(desk.get("week"))

    desk.edit("G1", active=False)
    assert "since the plans of Friday and Saturday were made" in words(desk.get("week"))
    desk.post("week-plan", days=["sat"])
    Plan.objects.filter(status="queued").update(time_limit=1)
    work()
    new = desk.area.plans.first()
    assert (new.kept_from, new.served) == (saturday, 7)
    assert "since the plan of Friday was made" in words(desk.get("week"))
    address = reverse("week-day", args=[desk.area.pk, "sat"])
    desk.client.post(address, {"plan": new.pk})
    assert in_use(desk)["sat"] == new.pk
    desk.client.post(address, {"plan": ""})
    assert in_use(desk) == {"fri": friday.pk}


def test_only_a_plan_that_keeps_the_posted_times(desk):
    """One for any day does until a time is posted. Several go in use together or not at all."""
    plan = desk.plan("")
    assert desk.api("put", "week/tue", {"plan": plan.pk})["plan"] == plan.pk
    desk.post_times("Mo-Fr 17:00", "G1")
    timeless, monday = desk.plan(""), desk.plan("mon")
    assert "too early" in str(desk.api("put", "week/mon", {"plan": timeless.pk}, 422))
    assert "no such plan" in str(desk.api("put", "week/mon", {"plan": 10**9}, 422))
    assert "not Wednesday" in words(desk.post("week-days", mon=monday.pk, wed=monday.pk))
    assert in_use(desk) == {"tue": plan.pk}


def test_special_dates(desk):
    """They are added and removed, but not in the past. One with no rounds to drive says so."""
    page = words(desk.post("week", date="2025-12-24", runs_as="sat", name="Christmas Eve"))
    assert "Christmas Eve Saturday's rounds and posted times No plan in use" in page
    assert "That date is past" in words(desk.post("week", date="2025-10-09"))
    desk.api("put", "dates/2025-12-25", {"runs_as": None})
    desk.post("date-clear", SpecialDate.objects.first())
    assert desk.api("get", "dates")["items"] == [
        {"date": "2025-12-25", "runs_as": None, "name": ""}
    ]
    desk.api("delete", "dates/2025-12-25", status=204)
    assert not SpecialDate.objects.exists()


def test_deleting_and_pruning(desk, clock):
    """What is in use, has records or was not in the preview stays, and so does its map."""
    recorded = desk.use("mon")
    desk.record("G1", "2025-10-13 17:00")
    desk.api("put", "week/mon", {"plan": None})
    maps = []
    for _ in range(3):
        maps.append(desk.area.road_maps.latest("pk"))
        copy = desk.area.road_maps.get(pk=maps[-1].pk)
        copy.pk = None
        copy.save()
    desk.area.road_map = copy
    desk.area.save()

    def copy_of_plan(road_map):
        plan = recorded.derive(name="Copy", status="done", road_map=road_map, parent=None)
        plan.save()
        return plan

    used, old = copy_of_plan(maps[1]), copy_of_plan(maps[2])
    PlanInUse.objects.create(area=desk.area, day="tue", plan=used)
    assert "recorded" in desk.api("delete", f"plans/{recorded.pk}", status=409)["detail"]
    assert "in use on Tuesday" in words(desk.post("plan-delete", used))
    assert "nothing to prune" in words(desk.get("prune"))
    clock("2025-10-20 08:00")
    preview = desk.get("prune", days=7).context
    assert (list(preview["plans"]), list(preview["maps"])) == ([old], [maps[2]])
    unseen = copy_of_plan(copy)
    everything = " ".join(str(plan.pk) for plan in (recorded, used, old))
    done = desk.post("prune", days=0, plans=everything, maps=" ".join(str(m.pk) for m in maps))
    assert "Deleted 1 plan and 1 map" in words(done)
    assert set(desk.area.plans.all()) == {recorded, used, unseen}
