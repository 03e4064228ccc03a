"""A scenario begins as an exact copy, and nothing that is done to it touches the live area."""

from django.contrib.auth.models import User

from routing_app.day.pruning import replaced_maps
from routing_app.models import Area, Driver, Grant, Pickup, PlanInUse, RoadMap, Role, Scenario
from routing_app.models.plans.inputs import PlanInputs
from routing_app.urls import day
from tests.app.accounts.test_access import BODIES, PAGES, fill, ids, member  # noqa: F401
from tests.app.town import ask, edit_box, make_plan, submit, upload, url, words, work


def pickups(area):
    return list(Pickup.objects.filter(box__area=area).values_list("box__key", "lat", "bearing"))


def test_a_copy_gives_plans_the_same_input(api, town):
    """Keys are kept, and each relation leads to the copy's own row."""
    box, van = town.boxes.first(), town.vans.first()
    box.vans.add(van)
    town.boxes.filter(pk=box.pk).update(depot=van.depot)
    town.closures.create(lat=45, lon=7, bearing=90)
    copy = Area.objects.get(pk=api("post", town, "scenarios", 201, name="Trial")["id"])
    assert PlanInputs.of(copy) == PlanInputs.of(town)
    assert pickups(copy) == pickups(town) != [] and not copy.pickups_pending
    copied = copy.boxes.get(key=box.key)
    assert copied.vans.get().area == copied.depot.area == copy.vans.first().depot.area == copy
    assert api("get", town, f"scenarios/{copy.pk}/differences")["changes"] == []
    assert "already" in api("post", town, "scenarios", 409, name="Trial")["detail"]
    assert "scenario itself" in api("post", copy, "scenarios", 409)["detail"]


def test_the_live_area_is_untouched(planner, api, town, django_capture_on_commit_callbacks):
    """Not by a planner's edits, plans, new map or deleting."""
    plan, before = make_plan(planner, town), PlanInputs.of(town)
    copy, colleague = Scenario.make(town, "Trial").area, member(town, Role.PLANNER)
    edit_box(colleague, copy, "G1", load=3)
    api("patch", copy, ferries=True, name="Ferries")
    page = words(colleague.get(make_plan(colleague, copy, day="mon").get_absolute_url()))
    assert "Nobody drives it" in page and "Use on" not in page
    new_map = {"name": "Trial", "driving_side": "right", "map_file": upload("grid-town.osm")}
    assert "Change it there" in words(colleague.post(url("area-edit", copy), new_map))
    api("patch", copy, status=422, driving_side="left")
    assert "Ferries" not in words(colleague.get("/"))
    with django_capture_on_commit_callbacks(execute=True):
        submit(colleague, url("area-delete", copy))
    town = Area.objects.get()
    assert PlanInputs.of(town) == before and not town.plans.get(pk=plan.pk).is_out_of_date
    assert town.road_map.source.storage.exists(town.road_map.source.name)


def test_it_follows_the_live_map_and_goes_with_the_live_area(planner, town):
    """Its old plans keep the map that they were made on."""
    copy, old = Scenario.make(town, "Trial").area, town.road_map
    plan = make_plan(planner, copy)
    submit(planner, url("area-edit", town), {"name": "Town", "driving_side": "left"})
    work()
    town, copy = Area.objects.order_by("pk")
    assert copy.road_map == town.road_map != old and pickups(copy) == pickups(town)
    assert copy.plans.get().is_out_of_date and not replaced_maps(town, 0)
    assert planner.get(url("plan-sheets", copy, plan)).status_code == 200
    submit(planner, url("area-delete", town))
    assert not Area.objects.exists() and not RoadMap.objects.exists()


def test_every_page_is_marked_and_nobody_drives_it(planner, api, town, ids):  # noqa: F811
    """Shown by walking the URL table. Roles are the live area's, and end with those."""
    copy = town.scenarios.get()
    plan = make_plan(planner, copy)
    own = ids | {"area_id": copy.pk, "plan_id": plan.pk, "van_id": copy.vans.first().pk}
    of_the_day = {f"/areas/{copy.pk}/{fill(str(one.pattern), own)}" for one in day.urlpatterns}
    marked = 0
    for address in (fill(route, own) for route in PAGES if "area_id" in route):
        page = planner.get(address)
        if address in of_the_day or any(
            word in address for word in ("today", "drivers", "people", "codes")
        ):
            assert {page.status_code, planner.post(address).status_code} <= {403, 405}, address
        elif page.status_code == 200 and not page.streaming and b"<main id" in page.content:
            assert "Nobody drives it" in page.text, address
            marked += 1
    assert marked > 25
    colleague = member(town, Role.PLANNER)
    api("put", copy, "week/mon", 403, plan=plan.pk)
    api("post", copy, "collections", 403, **BODIES["add_record"])
    assert not PlanInUse.objects.exists() and Driver.objects.get().van.area == town
    Grant.objects.filter(user=User.objects.latest("pk")).update(role=Role.VIEWER)
    assert colleague.post(url("scenario", copy)).status_code == 403
    Grant.objects.filter(role=Role.VIEWER).delete()
    assert colleague.get(url("scenario", copy)).status_code == 404


def test_an_import_keeps_corrections_made_before_the_copy(planner, town):
    """The same list does the same to a scenario as to the live area."""
    edit_box(planner, town, "G1", name="Corrected", load=7)
    copy = Scenario.make(town, "Trial").area
    data = {"preview": "1"}
    files = ({"file": upload("a.csv", "id,lat,lon,load\nG1,45.0001,7.001,2\n")} for _ in "ab")
    forms = [
        ask(planner, url("box-import", one), data | next(files)).context["form"]
        for one in (town, copy)
    ]
    assert forms[0].found_conflicts() == forms[1].found_conflicts() != []
