"""Depots and vans."""

from tests.app.town import DEPOT, VAN, new_area, submit, upload, url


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
    assert "vans.csv: row 2: the depot" in planner.post(url("van-import", town), data).text
    assert town.vans.count() == 2
