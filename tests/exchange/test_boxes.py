"""The box reader, on files as people save them."""

import csv
import json
import math

import pytest

from routing_app.exchange import Remark, preview_boxes, read_boxes
from routing_app.planning import Box, InputError
from routing_app.roads import Bounds
from tests.exchange.samples import (
    BOXES,
    CSV,
    FILES,
    GEOJSON,
    GPX,
    KML,
    feature,
    geojson,
    shared,
    zipped,
)

PORTLAND = Bounds(45.48, -122.72, 45.56, -122.62)
BODY = CSV.partition("\n")[2]
GERMAN = """Nr.;Bezeichnung;Breitengrad;Längengrad
007;Café Müller;45,510511;-122,674989
008;Main St, north;45,514514;-122,687453
A9;;45,510156;-122,686389
"""
SAME_BOXES = {
    "plain": CSV.encode(),
    **{name: CSV.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")},
    "windows lines": CSV.replace("\n", "\r\n").encode() + b"\x1a",
    "mac lines": CSV.replace("\n", "\r").encode(),
    "decimal commas": GERMAN.encode("cp1252"),
    "tabs": GERMAN.replace(";", "\t").encode("utf-16"),
    "separator line": f"sep=;\n{GERMAN}".encode(),
    "title": f"Boxes by name, north\n\n,,,\n{CSV}".encode(),
    "blank rows": CSV.replace("\n", "\n\n,,,\n").encode(),
    "comment": f"{CSV}# checked in May\n".encode(),
    "header case": f" ID , NAME ,Latitude (WGS 84),LONGITUDE\n{BODY}".encode(),
    "x and y": f"ref,label,Y,X\n{BODY}".encode(),
    "header again": CSV.replace("A9", "id,name,lat,lon\nA9").encode(),
    "protected zeros": CSV.replace("007", '="007"').encode(),
    "typographic minus": CSV.replace("-", "−").encode(),
    "one column": "".join(
        ['id,name,"lat, lon"\n', *(f'{b.id},"{b.name}","{b.lat}, {b.lon}"\n' for b in BOXES)]
    ).encode(),
    "wkt": "".join(
        ["WKT;id;name\n", *(f"POINT ({b.lon} {b.lat});{b.id};{b.name}\n" for b in BOXES)]
    ).encode(),
    "geojson": GEOJSON,
    "json": json.dumps(
        [{"id": b.id, "name": b.name, "y": b.lat, "x": b.lon} for b in BOXES]
    ).encode(),
    "kml": KML.encode(),
    "kml in latin-1": KML.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
    "kml in utf-16": KML.encode("utf-16"),
    "kmz": zipped({"doc.kml": KML}),
    "gpx": GPX.encode(),
}


def refusal(data):
    with pytest.raises(InputError) as caught:
        read_boxes(data.encode() if isinstance(data, str) else data, "boxes.txt")
    return str(caught.value)


@pytest.mark.parametrize("form", SAME_BOXES)
def test_every_form_gives_the_same_boxes(form):
    """However a list was saved, and whatever the file is called, the result is the same."""
    assert read_boxes(SAME_BOXES[form], "boxes.txt") == BOXES


@pytest.mark.parametrize("name", ["boxes.xlsx", "boxes.ods"])
def test_workbooks(name):
    """The right sheet is found, and formats neither round a position nor drop an id's zeros."""
    preview = preview_boxes((FILES / name).read_bytes(), name)
    assert preview.good == {
        4: Box("007", 45.510511, -122.674989, "Café  Müller", 90, posted_times=[[62100]] * 7),
        5: Box("008", 45.514514, -122.687453, "Main St, north", 120, posted_times=[[63000]] * 7),
        8: Box("A9", 45.510156, -122.686389, "=1+1", posted_times=[[62100]] * 7),
    }
    assert [row.cells[6] for row in preview.table.rows] == ["17:15:00", "17.30", "5:15pm"]
    assert preview.unused_headings == []
    assert preview.warnings == [Remark(None, 'Only the sheet "Boxes" was read')]


@pytest.mark.parametrize(
    ("name", "code_page"),
    [
        ("São João, Crèvecœur, Ærø, Töölö", "cp1252"),
        ("Þingvellir", "cp1252"),
        ("Łódź Świętokrzyska", "cp1250"),
        ("Náměstí Míru, Dvořák", "cp1250"),
        ("Улица Ленина", "cp1251"),
        ("Οδός Ερμού, Καλαμάτα", "cp1253"),
        ("Şişli Bağdat Çarşı Kadıköy", "cp1254"),
        ("東京駅前ポスト", "cp932"),
        ("서울 우체국", "cp949"),
        ("JA横浜 3号館前", "cp932"),
        ("SK주유소 옆 2번 우체통", "cp949"),
        ("北京中心邮局", "gbk"),
        ("臺北市信義區圖書館門口", "big5"),
    ],
)
def test_code_pages_are_recognised_and_noted(name, code_page):
    """Names survive a Windows code page, and the guess is never silent."""
    preview = preview_boxes(f"id;name;lat;lon\n1;{name};1;2".encode(code_page), "f")
    assert preview.accept()[0].name == name
    assert "not UTF-8" in preview.warnings[0].cause


def test_a_given_encoding_replaces_the_guess():
    """Hungarian that also reads as Portuguese comes right when its encoding is given."""
    preview = preview_boxes("id,name,lat,lon\n1,Győr,1,2".encode("cp1250"), "f", encoding="cp1250")
    assert (preview.accept()[0].name, preview.warnings) == ("Győr", [])


def test_a_given_encoding_yields_to_a_byte_order_mark():
    """One `--encoding` serves several files, of which some may say what they are."""
    assert preview_boxes(CSV.encode("utf-8-sig"), "f", encoding="cp1250").accept() == BOXES


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_the_only_accents_may_come_last(encoding):
    """The whole of a long list decides its encoding."""
    rows = "".join(f"{number},{'High Street ' * 10},1,2\n" for number in range(2000))
    data = f"id,name,lat,lon\n{rows}x,Praça de São João,1,2\n".encode(encoding)
    assert read_boxes(data, "f")[-1].name == "Praça de São João"


def test_projected_geojson():
    """Web Mercator metres, computed here from the textbook formula, come back as degrees."""
    radius, box = 6378137, BOXES[0]
    x = radius * math.radians(box.lon)
    y = radius * math.log(math.tan(math.pi / 4 + math.radians(box.lat) / 2))
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3857"}}
    (read,) = read_boxes(geojson(feature([x, y]), crs=crs), "f")
    assert (read.lat, read.lon) == pytest.approx((box.lat, box.lon), abs=1e-9)


def test_geometry_wins_over_properties_and_long_ids_keep_their_digits():
    """Stale coordinates among the properties do not move a box."""
    data = geojson(feature([2, 1], Lat=50, latitude=50, lon=60, id=12345678901234567891))
    assert read_boxes(data, "f") == [Box("12345678901234567891", 1, 2)]


def test_boxes_without_ids_keep_their_identity_when_sorted():
    """Importing a reordered list names the same boxes, and twins on one spot stay two."""
    rows = ["1.5,-2.5", "3.5,4.5", "1.5,-2.5"]
    first = read_boxes("\n".join(["lat,lon", *rows]).encode(), "f")
    second = read_boxes("\n".join(["lat,lon", *sorted(rows)]).encode(), "f")
    assert set(first) == set(second)
    assert len({box.id for box in first}) == 3


def test_optional_columns():
    """Service times take their unit from cell or heading, and blank cells take the default."""
    data = b"id,lat,lon,Service time (min),vans\na,1,2,1.5,Van 1; Bike\nb,1,2,45 s,\nc,1,2,,"
    assert [(box.service_seconds, box.vans) for box in read_boxes(data, "f")] == [
        (90, {"Van 1", "Bike"}),
        (45, None),
        (120, None),
    ]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("", "the file is empty"),
        ("id,lat,lon\n", "there are no boxes"),
        (
            "id,lat,height\n1,2,3",
            'no latitude and longitude. The columns are "id", "lat", "height"',
        ),
        ("lat,lon,lat\n1,2,3", 'two columns are headed "lat"'),
        ("id,lat,lon\n\n1,north,2", 'row 3: latitude: "north" is not a number'),
        ("id,lat,lon\n1,nan,2", 'row 2: latitude: "nan" is not a number'),
        ("id,lat,lon\n1,2,3\nTotal,2,3", "row 3: this looks like a row of totals"),
        ("id,lat,lon\n1,45.5,", "row 2: no longitude"),
        ("id,lat,lon\n1,-122.6,45.5", "row 2: -122.6, 45.5 is beyond the pole: latitude and lon"),
        ("id,easting,northing\n1,331000,188000", "row 2: 188000, 331000 is not in degrees"),
        ("id,lat,lon\n1,45,5,-122,6", "row 2: 5 cells under 3 headings"),
        ("id,lat,lon\n7,1,2\n7,3,4", 'row 3: the id "7" is repeated: row 2 has it too'),
        ('id,lat,lon\n1,1,2\n"2,3,4\n3,5,6', "row 3: a quotation mark is not closed"),
        ("id;lat;lon;service\n1;1,5;2,5;1.200", 'row 2: time to empty (s): "1.200" could'),
        ("id,lat,lon,service\n1,1,2,-5", 'row 2: time to empty (s): "-5" is not from 0 to'),
        (bytes(range(256)), "not a text file"),
        (CSV.replace("A9", "A\x009"), "line 4 has a zero byte"),
        (geojson(feature([[1, 2], [3, 4]], "LineString")), 'feature 1: it is a "LineString"'),
        (geojson(feature([1, 2]), feature([])), "feature 2: it has no position"),
        (geojson(feature([1, 2]), crs={"properties": {"name": "EPSG:999999"}}), "is unknown"),
        ('{"features": [\n{]}', "line 2, column 2: the JSON is damaged"),
        ("<kml><Placemark><LineString/></Placemark></kml>", "placemark 1: it is not one point"),
        ("<gpx><wpt></gpx>", "the XML is damaged"),
        ("<html></html>", "not KML or GPX"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "an old Excel workbook"),
        (zipped({"boxes.shp": ""}), "lacks its .shp and .shx and .dbf"),
        (zipped({"boxes.doc": ""}), "not an .xlsx, .ods or .kmz"),
    ],
    ids=lambda value: value if isinstance(value, str) else "file",
)
def test_bad_files_name_file_place_and_cause(data, message):
    """Each fault gets its own explanation."""
    assert refusal(data).startswith("boxes.txt: ")
    assert message in refusal(data)


def test_many_bad_rows_are_summed_up():
    """The error stays readable, while the preview still has every row."""
    data = b"lat,lon\n" + b"x,y\n" * 50
    assert refusal(data).splitlines()[20:] == ["boxes.txt: and 30 more"]
    assert [problem.row for problem in preview_boxes(data, "f").problems] == list(range(2, 52))


def test_preview_judges_positions_by_the_map():
    """A swapped point is refused; a distant one is kept, with its distance and likely cause."""
    data = b"id,lat,lon\na,45.5,-122.7\nb,45.5,122.7\nc,46.56,-122.7\nd,0,0"
    preview = preview_boxes(data, "f", bounds=PORTLAND)
    causes = {one.row: one.cause for one in preview.warnings}
    assert list(preview.good) == [2, 3, 4, 5]
    assert list(causes) == [3, 4, 5]
    assert "longitude seems to have the wrong sign" in causes[3]
    assert "111 km off the map" in causes[4]
    assert "unknown position" in causes[5]

    porto = preview_boxes(b"lat,lon\n41.1,-8.6\n-8.6,41.1", "f", bounds=Bounds(41, -9, 42, -8))
    assert list(porto.good) == [2]
    assert porto.problems[0].row == 3 and "look swapped" in porto.problems[0].cause


@pytest.mark.parametrize("header", ["", "Kasten,Oben,Quer\n"])
def test_columns_can_be_chosen_by_hand(header):
    """A table with unknown headings, or none, still previews, and loses no row when mapped."""
    data = f"{header}a,1.5,2.5\nb,3.5,4.5".encode()
    guessed = preview_boxes(data, "f")
    assert (len(guessed.table.headings), guessed.good, len(guessed.problems)) == (3, {}, 1)
    chosen = preview_boxes(data, "f", columns={"id": 0, "lat": 1, "lon": 2})
    assert chosen.accept() == [Box("a", 1.5, 2.5), Box("b", 3.5, 4.5)]
    with pytest.raises(InputError, match="no column 10"):
        preview_boxes(data, "f", columns={"lat": 9})


@pytest.mark.parametrize("name", ["portland.geojson", "columbus.geojson"])
def test_real_geojson(name):
    """Every feature of a published list is read as the json module reads it."""
    data = shared(f"boxes/{name}").read_bytes()
    features = json.loads(data)["features"]
    expected = [(f["properties"]["id"], *f["geometry"]["coordinates"]) for f in features]
    assert [(box.id, box.lon, box.lat) for box in read_boxes(data, name)] == expected


@pytest.mark.parametrize("name", ["isle-of-man.csv", "portland-sample.csv", "porto-generated.csv"])
def test_real_csv(name):
    """Every row of a published list is read as the csv module reads it."""
    data = shared(f"boxes/{name}").read_bytes()
    rows = csv.DictReader(data.decode().splitlines())
    expected = [(r.get("id") or r["osm_id"], float(r["lat"]), float(r["lon"])) for r in rows]
    assert [(box.id, box.lat, box.lon) for box in read_boxes(data, name)] == expected
