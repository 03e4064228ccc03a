"""A new list changes only what changed in the list, and never undoes a planner's work."""

import json
import random
from importlib import import_module
from pathlib import Path
from uuid import uuid4

import pytest
from django.apps import apps
from django.contrib.auth.models import User
from django.test import Client
from django.urls import reverse

from routing_app.models import BoxChange, BoxList, Token
from routing_app.planning.inputs import BOX_FIELDS
from routing_app.planning.inputs.merging import merge
from tests.app.town import ask, box_fields, edit_box, new_area, selection, submit, upload, url

PORTLAND = Path(__file__).parents[4] / "shared/data/boxes/portland.geojson"
LIST = """id,lat,lon,collection_times,Key
007,45.001,7.002,Mo-Fr 17:00,1
008,45.002,7.002,Mo-Fr 16:00,2
009,45.002,7.003,Mo-Fr 15:00,3
"""


@pytest.fixture
def area(planner):
    area = new_area(planner)
    take(planner, area, LIST)
    return area


@pytest.fixture(params=["stored", "history"])
def either_base(request, area):
    """An area from an earlier release has only its History."""
    if request.param == "history":
        as_if_upgraded()


def as_if_upgraded():
    BoxList.objects.all().delete()
    BoxChange.objects.update(origin="")
    # Those releases undid the additions of an import in a batch of their own.
    BoxChange.objects.filter(source="", action="deleted").update(batch=uuid4())
    import_module("routing_app.migrations.0007_box_lists").mark_imports(apps, None)


def preview(client, area, text, **choices):
    data = {"file": upload("list.csv", text), "preview": "yes"} | choices
    return ask(client, url("box-import", area), data).context["form"]


def take(client, area, text, **choices):
    """Import it. What is stored must be just what the preview showed, in words and on its map."""
    form, expected = preview(client, area, text, **choices), stored(area)
    for edit in form.edits:
        expected[edit.title] = expected.get(edit.title, {}) | edit.after
    data = {"file": upload("list.csv", text), "seen": form.digest()} | choices
    submit(client, url("box-import", area), data)
    after = stored(area)
    assert after.keys() == expected.keys()
    assert all(after[ref].items() >= values.items() for ref, values in expected.items())
    assert {point[:2] for point in form.points()} <= {(b["lat"], b["lon"]) for b in after.values()}
    return form


def stored(area):
    return {box.ref: box.values() for box in area.boxes.all()}


def times(area):
    return [
        text.removeprefix("Mo-Fr ") for text in area.boxes.values_list("posted_times", flat=True)
    ]


def rename(client, area, ref, new):
    box = area.boxes.get(ref=ref)
    submit(client, url("box", area, box), box_fields(box, ref=new))


def delete(client, area, ref):
    boxes = selection(area.boxes.filter(ref=ref))
    submit(client, url("box-act", area), {"boxes": boxes, "action": "delete"})


def test_the_merge_sorts_each_difference():
    """The halves of a position go together, so a box never lands where neither side put it."""
    base = {"lat": 1, "lon": 1, "name": "a", "notes": "a", "load": 1, "priority": 0}
    theirs = base | {"lat": 2, "name": "b", "load": 2}
    ours = base | {"lon": 2, "notes": "b", "load": 2, "active": False}
    assert merge(BOX_FIELDS, base, theirs, ours) == (
        [{"name": "b"}],
        [{"lat": 2, "lon": 1}],
        [{"notes": "a"}],
    )


def test_corrections_stay(planner, area, either_base):
    """The same box takes the list's new time and keeps its corrected position."""
    edit_box(planner, area, "007", lat="45.0011")
    edit_box(planner, area, "008", posted_times="Mo-Fr 16:30")
    for _ in range(2):
        form = take(planner, area, LIST.replace("17:00", "18:00"))
        assert [one.id for one in form.corrections()] == ["007:lat", "008:posted_times"]
        assert times(area) == ["18:00", "16:30", "15:00"]
        assert area.boxes.get(ref="007").lat == 45.0011
    take(planner, area, LIST, overrule="on")
    assert times(area) == ["17:00", "16:00", "15:00"]


def test_history_tells_imports_from_corrections(planner, area):
    """A settled side has a source too, but was done by hand."""
    take(planner, area, LIST.replace("17:00", "18:00"))
    box = area.boxes.get(ref="007")
    side = {"boxes": selection([box]), "side": "45.0011, 7.002"}
    submit(planner, url("box-side", area, box), side)
    as_if_upgraded()
    assert [edit.after for edit in take(planner, area, LIST).edits] == [
        {"posted_times": "Mo-Fr 17:00"}
    ]


def test_a_conflict_is_chosen_once(planner, area, either_base):
    """Nothing is stored until each is settled, and the same list does not ask again."""
    for ref in ("007", "008"):
        edit_box(planner, area, ref, posted_times="Mo-Fr 12:00")
    new = LIST.replace(":00", ":15")
    page = planner.post(url("box-import", area), {"file": upload("list.csv", new)})
    assert "Changed both here and in the list" in page.text
    assert times(area) == ["12:00", "12:00", "15:00"]
    take(planner, area, new, conflicts="keep", **{"choice-008:posted_times": "take"})
    assert times(area) == ["12:00", "16:15", "15:15"]
    assert not preview(planner, area, new).has_work()


def test_boxes_that_leave_and_return(planner, area, either_base):
    """Neither a box that was added by hand nor one whose row is bad has left."""
    area.boxes.create(ref="Mine", lat=45.001, lon=7.001)
    shorter = LIST.replace("45.002,7.002", "north,7.002").partition("009")[0]
    form = take(planner, area, shorter, skip_bad_rows="on", deactivate=["009", "Mine"])
    assert [box.ref for box in form.gone()] == ["009"]
    assert [box.ref for box in area.boxes.filter(active=False)] == ["009"]
    edit_box(planner, area, "007", active="")
    take(planner, area, LIST)
    assert [box.ref for box in area.boxes.filter(active=False)] == ["007"]


def test_renamed_and_deleted_boxes(planner, area, either_base):
    """One follows its row under its new id, and the other comes back only on request."""
    rename(planner, area, "007", "A")
    delete(planner, area, "008")
    take(planner, area, LIST.replace("17:00", "18:00"))
    assert (list(stored(area)), times(area)) == (["009", "A"], ["15:00", "18:00"])
    take(planner, area, LIST, restore=["008"])
    assert list(stored(area)) == ["008", "009", "A"]
    clash = preview(planner, area, LIST + "A,45.001,7.004,,")
    assert "has been given the id" in clash.preview.problems[0].cause


def test_lost_leading_zeros(planner, area, either_base):
    """7 is box 007, unless the list has both."""
    form = take(planner, area, LIST.replace("\n00", "\n").replace("17:00", "18:00"))
    assert "The id 7 is taken to be box 007" in form.other_warnings()[0].cause
    assert (list(stored(area)), times(area)[0], form.gone()) == (["007", "008", "009"], "18:00", [])
    take(planner, area, LIST + "8,45.001,7.004,,")
    assert list(stored(area)) == ["007", "008", "009", "8"]
    assert area.boxes.get(ref="008").lon == 7.002


def test_other_files_do_not_stand_in_for_the_list(planner, area):
    """What came in an edited export or a surveyor's file outlives the next monthly list."""
    edit_box(planner, area, "007", posted_times="Mo-Fr 12:00")
    exported = planner.get(reverse("box-export", args=[area.pk, "csv"])).text
    take(planner, area, exported.replace("16:00", "13:00"))
    take(planner, area, "id,lat,lon\n009,45.0021,7.003")
    assert take(planner, area, LIST).edits == []
    assert times(area) == ["12:00", "13:00", "15:00"]


@pytest.mark.parametrize("then", [as_if_upgraded, lambda: None])
def test_an_import_that_was_undone_can_be_made_again(planner, area, then):
    """Its boxes do not count as deleted by hand, nor its changes as corrected."""
    new = LIST.replace("17:00", "18:00") + "010,45.001,7.004,Mo-Fr 09:00,"
    take(planner, area, new)
    submit(planner, reverse("box-undo", args=[area.pk, area.box_changes.first().batch]))
    then()
    take(planner, area, new)
    assert times(area) == ["18:00", "16:00", "15:00", "09:00"]


def test_months_of_lists_and_corrections(planner, area):
    """A time is whatever was last set, by hand or by a change in the list."""
    chance = random.Random(1)
    listed = dict(zip(stored(area), times(area), strict=True))
    expected = dict(listed)
    for _ in range(8):
        for ref in chance.sample(sorted(listed), 1):
            expected[ref] = f"1{chance.randrange(4)}:00"
            edit_box(planner, area, ref, posted_times=f"Mo-Fr {expected[ref]}")
        for ref in chance.sample(sorted(listed), 1):
            if (time := f"1{chance.randrange(4)}:00") != listed[ref]:
                listed[ref] = expected[ref] = time
        rows = (f"{ref},45.001,7.002,Mo-Fr {time}" for ref, time in listed.items())
        take(planner, area, "\n".join(["id,lat,lon,collection_times", *rows]), conflicts="take")
        assert times(area) == list(expected.values())


def test_the_maps_boxes_are_a_list_too(planner):
    """Taking them again brings back no deleted box, and doubles no renamed one."""
    area = new_area(planner)
    submit(planner, url("box-import", area), {"from_map": ""})
    rename(planner, area, "101", "Mine")
    delete(planner, area, "102")
    before = stored(area)
    form = planner.post(url("box-import", area), {"from_map": ""}).context["form"]
    assert (form.edits, len(form.deleted())) == ([], 1)
    submit(planner, url("box-import", area), {"from_map": "", "seen": form.digest()})
    assert stored(area) == before
    assert take(planner, area, LIST).gone() == []


def test_a_new_postcode_moves_the_box_as_previewed(planner, area, monkeypatch):
    """It also clears the doubt, which the first import left on the box."""
    places = {"4 Mill St": (45.001, 7.001, "there are two"), "4 Mill St, AB1": (45.002, 7.004, "")}
    monkeypatch.setattr("routing_app.forms.boxes.importing.locator", lambda area: places.get)
    take(planner, area, "id,address\nQ,4 Mill St")
    assert stored(area)["Q"]["doubt"] == "there are two"
    take(planner, area, "id,address,postcode\nQ,4 Mill St,AB1")
    assert area.boxes.values_list("lat", "lon", "doubt").get(ref="Q") == (45.002, 7.004, "")
    places["4 Mill St, AB1"] = (45.0, 7.0, "another map")
    assert take(planner, area, "id,address,postcode\nQ,4 Mill St,AB1").edits == []


@pytest.mark.parametrize("settling", [{"position_is_right": "yes"}, {"lat": "45.0011"}])
def test_a_doubt_stays_until_it_is_settled(planner, area, settling):
    """Other edits and imports neither clear it nor bring it back."""
    text = "id,address\nQ,4 Mill Street"
    take(planner, area, text)
    box = edit_box(planner, area, "Q", notes="Key 4")
    side = {"boxes": selection([box]), "side": "45.00104, 7.0025"}
    submit(planner, url("box-side", area, box), side)
    box.refresh_from_db()
    assert len(take(planner, area, text).doubtful()) == 1
    assert "It is in the right place" in ask(planner, url("box", area, box)).text
    submit(planner, url("box", area, box), box_fields(box, **settling))
    assert take(planner, area, text).doubtful() == []
    assert stored(area)["Q"]["doubt"] == ""


def test_unread_times_must_be_settled(planner, area):
    """Leaving out bad rows does not get past them, nor does changing some other column."""
    text = "id,lat,lon,Plate\n007,45.001,7.002,11:00"
    chosen = {
        f"column-{at}": one.field for at, one in enumerate(preview(planner, area, text).columns())
    }
    for data in ({}, chosen):
        form = preview(planner, area, text, skip_bad_rows="on", **data)
        assert "Say what it holds" in form.errors.as_text()
    assert take(planner, area, text, **chosen | {"column-3": ""}).counts()["changed"] == 1
    take(planner, area, text, **chosen | {"column-3": "weekdays"})
    assert times(area)[0] == "11:00"


def test_the_api_imports_in_the_same_way(planner, area):
    """A preview names the conflicts and the boxes that left, and the import settles them."""
    program = Client(headers={"Authorization": f"Bearer {Token.issue(User.objects.get(), 'T')}"})

    def send(text, items="boxes", **data):
        address = f"/api/v1/areas/{area.pk}/{items}/import"
        return program.post(address, data | {"file": upload("list.csv", text)})

    edit_box(planner, area, "007", posted_times="Mo-Fr 12:00")
    new = LIST.replace(":00", ":15").partition("009")[0]
    assert send(new).status_code == 409
    answer = send(new, preview=True).json()
    [conflict] = answer["conflicts"]
    assert (conflict["listed"], answer["gone"]) == ({"posted_times": "Mo-Fr 17:15"}, ["009"])
    assert times(area) == ["12:00", "16:00", "15:00"]
    assert send(new, seen=answer["digest"], keep=conflict["id"], deactivate="009").json()["stored"]
    assert (times(area), stored(area)["009"]["active"]) == (["12:00", "16:15", "15:00"], False)

    projected = "id,easting,northing,Plate\nU,342369.4,4984896.2,9:00"
    assert send(projected, coordinates="32632").status_code == 422
    assert send(projected, coordinates="32632", column="Plate=Sat").json()["added"] == 1
    box = area.boxes.get(ref="U")
    assert (round(box.lat, 4), round(box.lon, 4), box.posted_times) == (45, 7, "Sa 09:00")
    depot = area.depots.create(name="Yard", lat=45, lon=7)
    assert send("name\nRed", "vans", depot=depot.pk).json()["added"] == area.vans.count() == 1


@pytest.mark.skipif(not PORTLAND.exists(), reason="../shared/data is absent")
def test_a_real_list_a_month_later(planner):
    """Only the boxes that changed in the list change, and the one that went is named."""
    area, document = new_area(planner), json.loads(PORTLAND.read_bytes())
    take(planner, area, json.dumps(document))
    features = document["features"]
    refs = [feature["properties"]["id"] for feature in features]
    edit_box(planner, area, refs[0], posted_times="Mo-Fr 12:00")
    edit_box(planner, area, refs[1], lat="45.001", lon="7.001")
    features[2]["geometry"]["coordinates"][0] += 0.001
    features[3]["properties"]["collection_times"][0]["time"] = "6:05am"
    del features[4]
    form = take(planner, area, json.dumps(document))
    assert [edit.title for edit in form.edits] == refs[2:4]
    assert [box.ref for box in form.gone()] == refs[4:5]
