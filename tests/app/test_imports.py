"""Previewing, importing and exporting lists."""

from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from routing_app import exchange
from routing_app.models import Area, BoxChange
from tests.app.town import ask, edit_box, new_area, submit, upload, url

PORTLAND = Path(__file__).parents[3] / "shared/data/boxes/portland.geojson"
TABLE = "id,lat,lon,vans\nG1,45.001,7.002,\n007,45.002,7.003,Red\nG3,44.999937,7.0038155,\n"


def preview(client, area, table, **fields):
    data = {"file": upload("list.csv", table), "preview": "yes"} | fields
    return ask(client, url("box-import", area), data)


def test_preview_then_import(planner, town):
    """A preview stores nothing; confirming updates by id, in the file's columns only."""
    town.boxes.filter(ref="G1").update(service_seconds=300)
    response = preview(planner, town, TABLE)
    form = response.context["form"]
    assert form.counts() == {"added": 1, "changed": 1, "unchanged": 1, "bad": 0}
    assert [point[2] for point in form.points()] == ["changed", "added", "unchanged"]
    assert "<del>7.0016279</del> → 7.002" in response.text
    assert (town.boxes.count(), Area.objects.get().revision) == (8, town.revision)

    data = {"file": upload("list.csv", TABLE), "seen": form.digest()}
    submit(planner, url("box-import", town), data)
    box = town.boxes.get(ref="G1")
    assert (box.lon, box.service_seconds, box.name) == (7.002, 300, "Mill Street at Second Avenue")
    assert (box.version, town.boxes.get(ref="G3").version) == (2, 1)
    assert town.boxes.get(ref="007").as_input().vans == {"Red"}


def test_stale_preview(planner, town):
    """If a colleague moves a box of the file after the preview, nothing is imported unseen."""
    seen = preview(planner, town, TABLE).context["form"].digest()
    edit_box(planner, town, "G3", lat="45.00007")
    data = {"file": upload("list.csv", TABLE), "seen": seen}
    assert "after the preview was made" in ask(planner, url("box-import", town), data).text
    assert (town.boxes.count(), town.boxes.get(ref="G3").lat) == (8, 45.00007)


def test_changing_the_mapping(planner, town):
    """Columns with unknown headings can be given their meaning, but not the same one twice."""
    table = "code,up,across\nA,45.001,7.002\n"
    assert "names no latitude and longitude" in preview(planner, town, table).text
    columns = {"column-0": "id", "column-1": "lat", "column-2": "lat"}
    assert "columns are read as the latitude" in preview(planner, town, table, **columns).text
    data = columns | {"column-2": "lon", "file": upload("list.csv", table)}
    submit(planner, url("box-import", town), data)
    assert town.boxes.values_list("lat", "lon").get(ref="A") == (45.001, 7.002)


def test_bad_rows(planner, town):
    """Each bad row is named with its cause, and the good ones come in only on request."""
    table = "id,lat,lon,vans\nA,45.001,7.002,Red\nB,north,7.002,\nC,45.001,7.002,Green\n"
    page = planner.post(url("box-import", town), {"file": upload("list.csv", table)}).text
    assert "Row 3:</strong> latitude" in page
    assert "Row 4:</strong> this area has no van" in page
    assert town.boxes.count() == 8
    data = {"file": upload("list.csv", table), "skip_bad_rows": "on"}
    submit(planner, url("box-import", town), data)
    assert list(town.boxes.exclude(ref__startswith="G").values_list("ref", flat=True)) == ["A"]


def test_failed_import_stores_nothing(planner, town, monkeypatch):
    """A fault after the boxes are written takes them all back."""

    def fail(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr(BoxChange, "record", fail)
    with pytest.raises(OSError, match="No space"):
        planner.post(url("box-import", town), {"file": upload("list.csv", TABLE)})
    assert (town.boxes.count(), town.boxes.get(ref="G1").lon) == (8, 7.0016279)


def test_upload_limit(planner, town, monkeypatch):
    """A file over the limit is refused by name."""
    monkeypatch.setattr(exchange, "MAX_FILE_BYTES", 10)
    assert "the limit is 10" in preview(planner, town, TABLE).text


def test_the_new_columns_of_boxes_are_stored(planner, town):
    """Other columns are kept and updated one by one, and days in a heading hold in the app too."""
    table = "id,lat,lon,address,priority,dispatch,Posted (Mon-Sat),Key,Town\n"
    table += "G1,45.001,7.002,4 Mill St,high,18:45,5pm,12,Ely"
    assert "Key: 12; Town: Ely" in preview(planner, town, table).text
    for text in (table, "id,lat,lon,Key\nG1,45.001,7.002,13"):
        submit(planner, url("box-import", town), {"file": upload("list.csv", text)})
    box = town.boxes.get(ref="G1")
    assert (box.address, box.priority, box.dispatch_seconds) == ("4 Mill St", 1, 67500)
    assert (box.posted_times, box.extra) == ("Mo-Sa 17:00", [["Key", "13"], ["Town", "Ely"]])


def test_the_working_day_is_stored(planner, town):
    """Two rows make one van, and the stored vans are those that the reader gives."""
    table = """name,shift,break,days,range,end depot,dispatch times,unloading
New,08:00-11:00,30 min after 2 h,Mo-Fr,90,none,,
New,22:00-02:00,,,,,12:30 & 18:45,10
"""
    yard = town.depots.get()
    data = {"file": upload("vans.csv", table), "depot": yard.pk, "preview": "yes"}
    counts = ask(planner, url("van-import", town), data).context["form"].counts()
    assert counts == {"added": 1, "changed": 0, "unchanged": 0, "bad": 0}
    submit(planner, url("van-import", town), {"file": upload("vans.csv", table), "depot": yard.pk})
    stored = town.vans.get(name="New").as_input()
    assert [stored] == exchange.read_fleet(table.encode(), "f", yard.as_input())
    assert (stored.later_shifts, stored.depot.unload_seconds) == (((79200, 7200),), 600)


def test_placing_by_address(planner, town):
    """A street with no number is shown for checking, and a corrected position stays."""
    table = "id,address\nQ,4 Mill Street"
    page = preview(planner, town, table).text
    assert "Positions to check" in page and "check where" not in page
    submit(planner, url("box-import", town), {"file": upload("list.csv", table)})
    town.boxes.filter(ref="Q").update(lat=45.0011)
    assert preview(planner, town, table).context["form"].edits == []


def test_boxes_from_the_map(planner):
    """The map's boxes bring their collection times, and taking them again keeps an edit."""
    area = new_area(planner)
    submit(planner, url("box-import", area), {"from_map": ""})
    assert area.boxes.get(ref="101").posted_times == "Mo-Fr 17:00; Sa 12:00"
    area.boxes.update(name="Edited")
    submit(planner, url("box-import", area), {"from_map": ""})
    assert list(area.boxes.values_list("name", flat=True)) == ["Edited"] * 8


@pytest.mark.skipif(not PORTLAND.exists(), reason="../shared/data is absent")
def test_real_list(planner):
    """Portland's boxes are stored exactly as the reader gives them, posted times and all."""
    area = new_area(planner)
    data = {"file": SimpleUploadedFile(PORTLAND.name, PORTLAND.read_bytes())}
    submit(planner, url("box-import", area), data)
    stored = set(area.box_inputs())
    assert stored == set(exchange.read_boxes(PORTLAND.read_bytes(), PORTLAND.name))
    assert any(box.posted_times for box in stored)
