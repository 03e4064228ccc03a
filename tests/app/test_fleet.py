"""Depots and vans."""

import pytest

from routing_app import planning
from routing_app.models import Area
from tests.app.town import DEPOT, VAN, ask, new_area, submit, upload, url


def test_names_are_unique_in_an_area(planner, town):
    """A repeated name is refused in its own area, and accepted in another."""
    assert "Another depot" in planner.post(url("depot-new", town), DEPOT).text
    van = VAN | {"name": "Red", "depot": town.depots.get().pk}
    assert "Another van" in planner.post(url("van-new", town), van).text
    submit(planner, url("depot-new", new_area(planner)), DEPOT)


def test_van_cannot_use_another_areas_depot(planner, town):
    """A depot id from another area is not a valid choice."""
    other = new_area(planner)
    submit(planner, url("depot-new", other), DEPOT)
    van = VAN | {"name": "Green", "depot": other.depots.get().pk}
    assert "Select a valid choice" in planner.post(url("van-new", town), van).text


def test_depot_with_vans_is_kept(planner, town):
    """A depot can be deleted only after its vans, which the refusal names."""
    depot = town.depots.get()
    assert "Red, Blue" in planner.post(url("depot-delete", town, depot)).text
    for van in town.vans.all():
        submit(planner, url("van-delete", town, van))
    submit(planner, url("depot-delete", town, depot))
    assert not town.depots.exists()


def test_a_boxs_only_van_is_kept(planner, town):
    """Deleting a van cannot silently open a restricted box to every van."""
    red, blue = town.vans.all()
    town.boxes.get(ref="G2").vans.set([red, blue])
    submit(planner, url("van-delete", town, blue))
    assert "change them first: G2" in planner.post(url("van-delete", town, red)).text
    assert list(town.vans.all()) == [red]


def test_import_vans(planner, town):
    """A table updates a known van, keeps its other fields, and adds a van with its own depot."""
    town.vans.update(fixed_cost=15)
    rows = "name,speed,depot,lat,lon\nRed,0.5,,,\nGreen,1,North,45.0033,7.004\n"
    data = {"depot": town.depots.get().pk, "file": upload("vans.csv", rows)}
    submit(planner, url("van-import", town), data)
    assert list(town.vans.values_list("name", "speed_factor", "fixed_cost", "depot__name")) == [
        ("Red", 0.5, 15, "Yard"),
        ("Blue", 1, 15, "Yard"),
        ("Green", 1, 0, "North"),
    ]


def test_import_does_not_move_a_depot(planner, town):
    """A file that puts a known depot somewhere else is refused."""
    rows = "name,depot,lat,lon\nGreen,Yard,45.0033,7.004\n"
    data = {"depot": town.depots.get().pk, "file": upload("vans.csv", rows)}
    assert "has another position in this area" in planner.post(url("van-import", town), data).text
    assert town.vans.count() == 2


def test_typed_van_reaches_planning(planner, town):
    """Every field of a van and its depots is read as people write it."""
    yard = town.depots.get()
    north = {"name": "North", "lat": "45.0033", "lon": "7.004", "cutoff_seconds": "6:30pm"}
    submit(planner, url("depot-new", town), north)
    typed = {
        **{"name": "Green", "type": "Lorry", "speed_factor": "80%", "capacity": "1 200"},
        **{"cost_per_hour": "€ 41,50", "cost_per_km": "0,4", "fixed_cost": "9", "required": "on"},
        **{"shift_start_seconds": "2pm", "shift_end_seconds": "19.30", "max_shift_seconds": "4:30"},
        **{"height_metres": "3,2", "width_metres": "2.4", "weight_tonnes": "7.5"},
        **{"depot": yard.pk, "end_depot": town.depots.get(name="North").pk},
    }
    submit(planner, url("van-new", town), typed)
    assert town.van_inputs()[-1] == planning.Van(
        **{"name": "Green", "type": "Lorry", "speed_factor": 0.8, "capacity": 1200},
        **{"cost_per_hour": 41.5, "cost_per_km": 0.4, "fixed_cost": 9, "required": True},
        **{"shift_start_seconds": 50_400, "shift_end_seconds": 70_200, "max_shift_seconds": 16_200},
        **{"height_metres": 3.2, "width_metres": 2.4, "weight_tonnes": 7.5},
        depot=yard.as_input(),
        end_depot=planning.Depot("North", 45.0033, 7.004, 66_600),
    )
    empty = typed | {"name": "Late", "shift_end_seconds": "2pm"}
    assert "ends when it starts" in planner.post(url("van-new", town), empty).text
    assert "Green" in planner.post(url("depot-delete", town, town.depots.get(name="North"))).text


def test_van_types(planner, town):
    """A type's figures can be changed for all its vans, and an imported van takes them."""
    town.vans.update(type="Small")
    red, yard = town.vans.get(name="Red"), town.depots.get()
    typed = {"name": "Red", "type": "Small", "depot": yard.pk, "capacity": 40, "whole_type": "on"}
    submit(planner, url("van", town, red), typed)
    table = upload("vans.csv", "name,type\nGreen,Small\nGrey,Other\n")
    submit(planner, url("van-import", town), {"depot": yard.pk, "file": table})
    assert list(town.vans.values_list("capacity", flat=True)) == [40, 40, 40, None]


def test_miles(planner, town):
    """In an area that counts miles, a cost per mile is stored per km and shown as it was typed."""
    submit(
        planner, url("area-edit", town), {"name": "Town", "driving_side": "right", "units": "miles"}
    )
    typed = {"name": "Green", "depot": town.depots.get().pk, "cost_per_km": "0.8"}
    submit(planner, url("van-new", town), typed)
    van = town.vans.get(name="Green")
    assert van.cost_per_km == pytest.approx(0.4971, abs=1e-4)
    assert 'value="0.8"' in planner.get(url("van", town, van)).text
    assert "a walk of 8 yd" in ask(planner, url("box", town, town.boxes.get(ref="G3"))).text


def test_import_names_stored_depots(planner, town):
    """A row may name any depot of the area without placing it, but not an unknown one."""
    submit(planner, url("depot-new", town), {"name": "North", "lat": "45.0033", "lon": "7.004"})
    table = upload("vans.csv", "name,depot,cutoff\nRed,North,18:00\nBlue,South,\n")
    data = {"depot": town.depots.get(name="Yard").pk, "file": table, "skip_bad_rows": "on"}
    response = planner.post(url("van-import", town), data, follow=True)
    assert "1 changed, 0 unchanged. Bad rows left out: 1" in response.text
    depots = [(van.depot.name, van.depot.cutoff_seconds) for van in town.van_inputs()]
    assert depots == [("North", 64_800), ("Yard", None)]


def test_typed_working_day_reaches_planning(planner, town):
    """Breaks, a split shift, days, a range in the area's unit, and a depot's dispatches."""
    Area.objects.update(units="miles")
    yard = town.depots.get()
    times = {"dispatch_seconds": "12:30, 6:45pm", "unload_seconds": "10"}
    submit(planner, url("depot", town, yard), DEPOT | times)
    typed = {"name": "Green", "depot": yard.pk, "days": "Mon-Wed", "range_km": "50"}
    typed |= {"shift_start_seconds": "8am", "shift_end_seconds": "11am", "ends_at_last_box": "on"}
    typed |= {"later_shifts": "22:00-02:00", "breaks": "30 min after 2 h"}
    submit(planner, url("van-new", town), typed)
    van = town.van_inputs()[-1]
    assert (van.depot.dispatch_seconds, van.depot.unload_seconds) == ((45_000, 67_500), 600)
    assert (van.days, van.range_km, van.ends_at_last_box) == (("mon", "tue", "wed"), 80.4672, True)
    assert van.later_shifts == ((79_200, 7200),)
    assert van.breaks == (planning.Break(1800, after_seconds=7200),)
    assert "range 50.0 miles" in planner.get(url("fleet", town)).text
    for wrong, cause in [
        ({"breaks": "30 min"}, "does not say when"),
        ({"later_shifts": "10:00-12:00"}, "not overlap"),
        ({"days": "none"}, "at least one day"),
    ]:
        assert cause in planner.post(url("van-new", town), typed | wrong | {"name": "B"}).text


def test_an_import_makes_a_new_version(planner, town):
    """So a program that read the van before it is refused."""
    yard = town.depots.get()
    before = town.vans.get(name="Blue").version
    data = {"depot": yard.pk, "file": upload("vans.csv", "name,capacity\nBlue,7")}
    submit(planner, url("van-import", town), data)
    assert town.vans.get(name="Blue").version > before


def test_a_pasted_position_fills_both_fields(planner, town):
    """In either field, while a decimal comma is still one number."""
    for number, typed in enumerate(
        [
            {"lat": "45.001, 7.002", "lon": ""},
            {"lat": "45", "lon": "45.001,7.002"},
            {"lat": "45,001", "lon": "7,002"},
        ]
    ):
        submit(planner, url("depot-new", town), typed | {"name": number})
        assert town.depots.values_list("lat", "lon").get(name=number) == (45.001, 7.002)
