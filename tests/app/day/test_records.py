"""The records at the desk: corrections, the report and its files, and a scanner's export."""

import csv
import io
from datetime import date, datetime

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from routing_app.models import Record
from tests.app.town import ask, upload, url, words, work


@pytest.fixture
def posted(desk, clock):
    desk.post_times("Mo-Su 17:00")
    clock("2025-10-30 20:00")
    return desk


def test_a_correction_at_the_desk(posted):
    """It needs a reason and a past time, and leaves the first record on show."""
    posted.record("G1", "2025-10-13 16:00:00.5", note="<b>Quick</b>")
    first = Record.objects.get()
    fields = {"box": "G1", "outcome": "emptied", "date": "2025-10-13", "fill": 75}
    fields |= {"time": "17:10", "note": "The phone's clock was wrong"}
    assert 'value="16:00:00"' in posted.get("record-correct", first).text
    for change, cause in [
        ({"note": ""}, "required"),
        ({"date": "2025-10-31"}, "still to come"),
        ({"box": "G9"}, "no box with the id"),
    ]:
        assert cause in words(posted.post("record-correct", first, **fields | change))
    page = posted.post("record-correct", first, **fields)
    assert "Corrected Early &lt;b&gt;Quick" in words(page)
    assert "On time" in words(page)
    second = Record.objects.get(corrects=first)
    assert (second.author, second.source, second.fill) == ("planner", "desk", 0.75)
    assert len(posted.get("records", box="G1").context["page"]) == 2
    assert posted.get("records", date="yesterday").status_code == 404


def test_the_report_and_its_files(posted):
    """They agree with a count by hand, name the full and the empty boxes, and hold no formula."""
    for day, minute in enumerate(("16:50", "17:10", "17:20", "18:30"), start=13):
        posted.record("G1", f"2025-10-{day} {minute}", fill=1, note="=1+1")
        posted.record("G2", f"2025-10-{day} 17:00", fill=0)
        posted.record("G3", f"2025-10-{day} 17:00", fill=1 if day == 13 else 0)
    page = words(posted.get("report"))
    assert "On time 83.3% of 12 Late 1 Early 1 Missed 0" in page
    assert "Overflow: 1" in page
    assert "Stay nearly empty: 1" in page
    assert "ends before it begins" in words(posted.get("report", first="2026-01-01"))

    def file(name):
        return posted.client.get(f"{url('records', posted.area)}{name}").content

    lines = list(csv.DictReader(io.StringIO(file("report.csv").decode("utf-8-sig"))))
    assert [(one["box"], one["share_on_time"], one["finding"]) for one in lines] == [
        ("G1", "0.5", "overflows"),
        ("G2", "1", "stays nearly empty"),
        ("G3", "1", ""),
    ]
    sheet = openpyxl.load_workbook(io.BytesIO(file("records.xlsx"))).active
    assert sheet.max_row == 13
    assert {cell.data_type for row in sheet for cell in row} == {"s", "n"}
    own = SimpleUploadedFile("records.csv", file("records.csv"))
    assert "Importing 0 new scans" in words(posted.post("record-import", file=own))


def workbook(*rows):
    book, packed = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(packed)
    return packed.getvalue()


def test_one_export_in_many_forms(posted):
    """The first stores two records. Each of the others says the same, and so stores nothing."""
    first, second = datetime(2025, 10, 13, 17, 5), datetime(2025, 10, 14, 16, 30)
    files = [
        b"box,time,fill\nG1,2025-10-13 17:05,0.5\nG2,2025-10-14 16:30,1\n",
        b"ID;Barcode;Scan date;Scan time;Full\n1;G1;13.10.2025;17:05;50\n2;G2;14.10.2025;16:30;100",
        b"Box ID,Timestamp (UTC),Fill %\nG1,10/13/2025 3:05 PM,50\nG2,10/14/2025 2:30 PM,100\n",
        b"box\tat\tlevel\nG1\t1760367900\thalf\nG2\t2025-10-14T10:30-04:00\tfull\n",
        workbook(["Box", "Scanned at", "Fill"], ["G1", first, 0.5], ["G2", second, 1]),
        workbook(
            ["Box", "Date", "Time", "Fill"],
            ["G1", first.date(), first.time(), "1/2"],
            ["G2", second.date(), second.time(), "100%"],
        ),
    ]
    revision = type(posted.area).objects.get().revision
    for content in files:
        page = url("record-import", posted.area)
        fields = {"file": SimpleUploadedFile("scans", content), "preview": "yes"}
        scans = ask(posted.client, page, fields).context["form"].preview.accept()
        assert [scan.fill for scan in scans] == [0.5, 1], content
        posted.post("record-import", file=SimpleUploadedFile("scans", content))
        work()
        stored = Record.objects.values_list("box", "verdict", "fill", "source")
        assert list(stored) == [("G1", "on_time", 0.5, "scanner"), ("G2", "early", 1, "scanner")]
    assert type(posted.area).objects.get().revision == revision


def test_bad_scans(posted):
    """The preview names each bad row and each guess, and stores nothing until they are skipped."""
    table = """box,time,status
G1,2025-10-13 17:05,OK
G1,2025-10-13 17:05,OK
G9,2025-10-13 17:05,OK
G2,2025-10-13,OK
G3,2026-10-13 17:05,OK
G4,2025-10-13 17:05,perhaps
G5,2025-10-26 02:30,Not emptied
"""
    page = words(posted.post("record-import", file=upload("scans.csv", table)))
    for said in (
        "To add 2 To change 0 Unchanged 1 Bad rows 4",
        "Row 4: this area has no box",
        "Row 5: &quot;2025-10-13&quot; is not a date and a time",
        "Row 6: 13 October 2026 17:05 is still to come",
        "Row 7: outcome",
        "Row 8: the clocks showed this time twice",
        "read as Europe/Rome time",
    ):
        assert said in page
    dates = SimpleUploadedFile("scans.xlsx", workbook(["box", "date"], ["G1", date(2025, 10, 13)]))
    assert "is not a date and a time" in words(posted.post("record-import", file=dates))
    assert not Record.objects.exists()
    posted.post("record-import", file=upload("scans.csv", table), skip_bad_rows="on")
    work()
    assert list(Record.objects.values_list("verdict", flat=True)) == ["on_time", "missed"]


def test_a_record_with_a_time_still_to_come_can_be_taken_back(posted):
    """Release 0.2 stored such records. The form keeps the time that it shows."""
    posted.record("G1", "2025-11-06 17:05")
    record, week = Record.objects.get(), {"first": "2025-11-01", "last": "2025-11-08"}
    assert posted.report(**week)["G1"]["on_time"] == 1
    fields = {"box": "G1", "date": "2025-11-06", "time": "17:05", "note": "Wrong week"}
    assert "still to come" in words(
        posted.post("record-correct", record, **fields, outcome="emptied")
    )
    posted.post("record-correct", record, **fields, outcome="withdrawn")
    assert posted.report(**week) == {}
