"""Each of the usual questions is one step."""

from dataclasses import replace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from routing_app.models import Area
from routing_app.planning import DAYS, Options, plan_rounds
from tests.app.town import make_plan, submit, upload, url, words

QUICK = Options(time_limit=1, traffic=None)


@pytest.fixture
def ask(api):
    def send(area, question, **body):
        return Area.objects.get(pk=api("post", area, f"questions/{question}", **body)["id"])

    return send


def mail(area):
    """What the plans of each day would have to collect, by box."""
    found = {}
    for day in DAYS:
        for box in area.box_inputs(day):
            if count := len(box.collections(day)):
                found.setdefault(box.id, {})[day] = sum(map(box.load_of, range(1, count + 1)))
    return found


def test_mail_waits_for_the_next_collection(ask, api, town):
    """No mail is lost, even from a box that was emptied on that day alone."""
    town.vans.update(days="Mon, Tue, Wed, Thu, Fri, Sat")
    town.boxes.update(load=2, posted_times="Mo-Sa 10:00")
    for ref, values in {
        "G2": {"posted_times": "Mo-Fr 09:00,17:00; Sa 12:00", "day_loads": {"sat": 1}},
        "G3": {"closed_days": "Mon"},
        "G4": {"posted_times": "Sa 11:00"},
        "G5": {"posted_times": "Mo-Fr 10:00"},
        "G6": {"posted_times": ""},
    }.items():
        town.boxes.filter(ref=ref).update(**values)
    before = mail(town)
    copy = ask(town, "drop-day", day="sat")
    after = mail(copy)
    assert copy.name == "No Saturdays" and mail(town) == before
    assert not any("sat" in days for days in after.values())
    assert {ref: sum(days.values()) for ref, days in after.items()} == {
        ref: sum(days.values()) for ref, days in before.items()
    }
    assert [after[ref]["mon"] for ref in ("G1", "G2", "G4", "G5", "G6")] == [4, 5, 2, 2, 4]
    assert after["G3"]["tue"] == 4 and copy.boxes.get(ref="G1").posted_times == "Mo-Fr 10:00"
    assert ask(copy, "drop-day", day="fri") == copy and mail(copy)["G1"]["mon"] == 6
    assert "No van empties" in api("post", copy, "questions/drop-day", 409, day="sat")["detail"]


@pytest.mark.parametrize(("capacity", "takes"), [(None, [9, 2]), (6, [6, 3, 2])])
def test_the_first_collection_takes_all_that_has_waited(planner, ask, town, capacity, takes):
    """Two days are dropped, each with two collections. A van may be too small for it all."""
    town.vans.update(capacity=capacity)
    town.boxes.exclude(ref="G1").delete()
    town.boxes.update(load=2, posted_times="Mo-Sa 09:00,17:00", day_loads={"sat": 1.5})
    copy = ask(ask(town, "drop-day", day="fri"), "drop-day", day="sat")
    assert copy.boxes.get().day_loads == {"mon first": 9}
    found = []
    for route in make_plan(planner, copy, day="mon").outcome().routes:
        loads = [0, *(stop.load for stop in route.stops)]
        found += [
            (stop.posted_seconds, before - stop.load)
            for before, stop in zip(loads, route.stops, strict=False)
        ]
    assert [-load for _, load in sorted(found)] == takes


@pytest.mark.parametrize("kind", ["csv", "xlsx", "geojson"])
def test_a_list_carries_the_mail_that_waits(planner, ask, town, kind):
    """To eight boxes that are there, and a new one. A list without the column leaves it alone."""
    town.boxes.update(load=2, posted_times="Mo-Sa 09:00,17:00")
    copy = ask(town, "drop-day", day="sat")
    copy.boxes.create(ref="New", lat=45.001, lon=7.0016, load=2, day_loads={"mon first": 6})
    exported = planner.get(reverse("box-export", args=[copy.pk, kind])).content
    box = copy.boxes.first()
    bare = upload("bare.csv", f"id,lat,lon\n{box.ref},{box.lat},{box.lon}")
    for file in SimpleUploadedFile(f"boxes.{kind}", exported), bare:
        submit(planner, url("box-import", town), {"file": file})
        assert list(town.boxes.values_list("load", "day_loads")) == [(2, {"mon first": 6})] * 9


@pytest.mark.parametrize(("typed", "load"), [("150%", 3), ("+50%", 3), ("-25%", 1.5), ("1,5", 3)])
def test_scaling_the_loads(planner, town, typed, load):
    """A bare 150 is refused, and makes no scenario."""
    town.boxes.update(load=2, day_loads={"sat": 4})
    assert "from 10% to 500%" in words(planner.post(url("scale-loads", town), {"factor": "150"}))
    submit(planner, url("scale-loads", town), {"factor": typed})
    box = town.scenarios.get().boxes.first()
    assert (box.load, box.day_loads) == (load, {"sat": 2 * load})


def test_closing_a_depot(planner, ask, api, town):
    """Each box goes where a plan for that box alone drives the least."""
    yard = town.depots.get()
    assert "only depot" in api("post", town, "questions/close-depot", 409, depot=yard.pk)["detail"]
    town.boxes.update(depot=yard)
    for name, box in (("A", "G2"), ("B", "G7")):
        at = town.boxes.values("lat", "lon").get(ref=box)
        town.vans.create(name=name, depot=town.depots.create(name=name, **at))
    copy = ask(town, "close-depot", depot=yard.pk)
    assert {van.depot.name for van in copy.vans.all()} == {"A", "B"} and copy.vans.count() == 4
    assert make_plan(planner, copy).served == 8
    network, vans = town.road_map.network(), [v for v in town.van_inputs() if v.name in "AB"]
    for box in copy.box_inputs():
        alone = [replace(box, depot="")]
        drives = {
            v.name: plan_rounds(network, alone, [v], QUICK).summary.drive_seconds for v in vans
        }
        assert drives[box.depot] <= min(drives.values()) + 1
    assert {box.depot for box in copy.box_inputs()} == {"A", "B"}

    town.boxes.get(ref="G1").vans.add(town.vans.get(name="Red"))
    town.boxes.get(ref="G2").vans.add(town.vans.get(name="Red"), town.vans.get(name="B"))
    lean = ask(town, "close-depot", depot=yard.pk, give_up_vans=True)
    assert lean.vans.count() == 2 and lean.boxes.get(ref="G2").depot.name == "B"
    assert make_plan(planner, lean).served == 8


def test_swapping_vans(planner, ask, api, town):
    """A new type may go where the old one could, and a known type brings its figures."""
    town.vans.update(type="Diesel", capacity=50, cost_per_km=0.4)
    town.boxes.filter(ref="G1").update(van_types=["Diesel"])
    types = {"old_type": "Diesel", "new_type": "Electric"}
    assert "what differs" in api("post", town, "questions/swap-vans", 409, **types)["detail"]
    copy = ask(town, "swap-vans", **types, count=1, range_km=120, cost_per_km=0)
    figures = copy.vans.values_list("type", "capacity", "cost_per_km", "range_km")
    assert list(figures.all()) == [("Electric", 50, 0, 120), ("Diesel", 50, 0.4, None)]
    submit(planner, url("swap-vans", copy), types | {"new_type": "electric", "capacity": ""})
    assert set(figures.all()) == {("Electric", 50, 0, 120)}
    assert make_plan(planner, copy).served == 8
