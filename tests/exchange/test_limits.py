"""Huge and damaged files get a clear refusal, in bounded memory, and never another exception."""

import random
import struct
import tracemalloc
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from routing_app import exchange
from routing_app.exchange import preview_boxes, preview_fleet, read_boxes
from routing_app.planning import Depot, InputError
from routing_app.roads import Bounds
from tests.exchange.samples import CSV, FILES, GEOJSON, GPX, KML, parts_of, xlsx, zipped

ENTITIES = '<!DOCTYPE a [<!ENTITY a "aaaaaaaa"><!ENTITY b "&a;&a;&a;&a;">]>'
SPLICES = [
    *(b'"', b",", b";", b"\n", b"\r", b"\0", b"\xff", b"<", b">", b"&", b"[", b"]", b"{", b"}"),
    *(b"null", b"NaN", b"1e999", b"-", b"9" * 400, b"\\ud800", b"true", "²٣°".encode()),
]


def ods(rows):
    spaces = " ".join(
        f'xmlns:{name[0]}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table")
    )
    body = f"<o:spreadsheet><t:table>{rows}</t:table></o:spreadsheet>"
    return zipped({"content.xml": f"<o:document-content {spaces}>{body}</o:document-content>"})


def ods_block(rows, columns, text="1"):
    cell = f'<t:table-cell t:number-columns-repeated="{columns}" o:string-value="{text}"/>'
    return f'<t:table-row t:number-rows-repeated="{rows}">{cell}</t:table-row>'


def edited_xlsx(part, old, new):
    parts = parts_of(xlsx({"A1": "lat", "B1": "lon", "A2": 1, "B2": 2}))
    assert old in parts[part]
    return zipped(parts | {part: parts[part].replace(old, new, 1)})


def understated_archive():
    """Its directory claims 10 bytes for a part of 80 MB."""
    data = bytearray(zipped({"content.xml": bytes(80_000_000)}))
    struct.pack_into("<I", data, data.rindex(b"PK\x01\x02") + 24, 10)
    return bytes(data)


SHEET = "xl/worksheets/sheet1.xml"
TOO_BIG = {
    "25,000,000 bytes": lambda: b"x" * 25_000_001,
    "100,000,000 bytes unpacked": lambda: zipped({"content.xml": bytes(100_000_001)}),
    "damaged": understated_archive,
    "1,000 parts": lambda: zipped({str(number): "" for number in range(1001)}),
    "500 columns": lambda: ods(ods_block(1, 999_999_999)),
    "100,000,000 characters": lambda: ods(ods_block(10_000, 400, "x" * 1_000_000)),
    "2,000,000 cells": lambda: b"lat,lon\n" + b"," * 5_000_000,
    "2,000,000 values": lambda: b"[" + b"[]," * 2_000_000 + b"[]]",
    "2,000,000 XML elements": lambda: b"<gpx>" + b"<a/>" * 2_000_001 + b"</gpx>",
    "5,000 different XML names": lambda: b"<gpx>" + b"".join(b"<a%d/>" % n for n in range(5000)),
    "in an XML namespace": lambda: b'<gpx xmlns="' + b"u" * 100_000 + b'"/>',
    "32 levels of nesting": lambda: b"[" * 100_000,
    "levels of nesting": lambda: b"<kml>" + b"<a>" * 100_000,
    "defines entities": lambda: f"{ENTITIES}<kml>&b;</kml>".encode(),
    "entities": lambda: edited_xlsx(SHEET, b"<worksheet", ENTITIES.encode() + b"<worksheet"),
    "500,000 XML elements": lambda: edited_xlsx(
        "xl/styles.xml", b"<xf", b"<xf/>" * 500_000 + b"<xf"
    ),
}


@pytest.mark.parametrize("message", TOO_BIG)
def test_past_a_limit(message):
    """The refusal names the limit, and comes before the file's content has been built in memory."""
    data = TOO_BIG[message]()
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=f"^big: .*{message}"):
            read_boxes(data, "big")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 60_000_000


def test_the_row_limit_is_exact():
    """50,000 rows are read, and one more is refused."""
    data = b"name\n" + b"x\n" * 50_000
    assert len(preview_boxes(data, "f").table.rows) == 50_000
    with pytest.raises(InputError, match="more than 50,000 rows"):
        preview_boxes(data + b"x", "f")
    with pytest.raises(InputError, match="more than 50,000 rows"):
        preview_boxes(ods(ods_block(999_999_999, 1)), "f")


def test_blank_runs_cost_nothing():
    """Spreadsheets pad a sheet with a million blank rows, which must not count."""
    preview = preview_boxes(ods(ods_block(1, 2, "a") + ods_block(1_048_575, 16_384, "")), "f")
    assert (preview.table.headings, preview.table.rows) == (["a", "a"], [])


def damage(data, rng):
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(data) + 1)
        splice = rng.choice([b"", rng.randbytes(1), rng.choice(SPLICES), rng.choice(SPLICES)])
        data = data[:start] + splice + data[start + rng.choice([0, 1, 1, 5, 40]) :]
    return data


def damage_a_part(data, rng):
    parts = parts_of(data)
    name = rng.choice([name for name in parts if name.startswith(("xl/", "content"))])
    return zipped(parts | {name: damage(parts[name], rng)})


@pytest.mark.parametrize(
    ("data", "spoil", "tries"),
    [
        pytest.param(CSV.encode(), damage, 200, id="csv"),
        pytest.param(CSV.encode("utf-16"), damage, 200, id="utf-16"),
        pytest.param(
            b"van;speed;fixed;depot;lat;lon\nA;1;2,5;X;1;2\nB;1;2;X;;", damage, 200, id="vans"
        ),
        pytest.param(GEOJSON, damage, 600, id="geojson"),
        pytest.param(KML.encode(), damage, 400, id="kml"),
        pytest.param(GPX.encode(), damage, 400, id="gpx"),
        pytest.param(zipped({"doc.kml": KML}), damage, 400, id="kmz"),
        pytest.param((FILES / "boxes.xlsx").read_bytes(), damage_a_part, 30, id="xlsx"),
        pytest.param((FILES / "boxes.ods").read_bytes(), damage_a_part, 80, id="ods"),
    ],
)
def test_damaged_files_lose_no_row_silently(data, spoil, tries):
    """A damaged file is refused whole, or each of its rows is either good or reported."""
    rng = random.Random(1)
    previews = []
    for _ in range(tries):
        spoilt = spoil(data, rng)
        with suppress(InputError):
            previews.append(preview_boxes(spoilt, "f", bounds=Bounds(45, -123, 46, -122)))
            previews.append(preview_fleet(spoilt, "f", Depot("D", 1, 2)))
    assert previews
    for preview in previews:
        bad = [problem.row for problem in preview.problems]
        if None not in bad:
            assert sorted([*preview.good, *bad]) == [row.number for row in preview.table.rows]
        for item in preview.good.values():
            assert b"\0" not in item.name.encode()  # A database can store it.


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(
    st.lists(st.sampled_from([*"0159.,:;-+ °'\"[]{}%eNWh²٣", "Mo", "Fr", "pm", "off", "60"])).map(
        "".join
    )
    | st.text()
)
def test_typed_nonsense(text):
    """A parser of form fields returns a finite value or raises InputError."""
    for name in exchange.__all__:
        if name.startswith("parse_"):
            with suppress(InputError):
                value = repr(getattr(exchange, name)(text))
                assert "nan" not in value and "inf" not in value
