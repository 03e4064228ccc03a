"""Lists as portals, Overpass, GIS programs and spreadsheets hand them out."""

import json
import math
import re
import sqlite3
from contextlib import closing

import numpy as np
import openpyxl
import pyproj
import pytest
import shapely

from routing_app.exchange import Remark, format_posted_times, preview_boxes, read_boxes
from routing_app.exchange.formats.projections import projection_named
from routing_app.planning import InputError
from routing_app.roads import Bounds
from tests.exchange.samples import feature, geojson, parts_of, xlsx, zipped

LAT, LON, WEEK = 45.0012, 7.0034, "Mo-Fr 15:00; Sa 11:30"
X = 6378137 * math.radians(LON)
Y = 6378137 * math.log(math.tan(math.pi / 4 + math.radians(LAT) / 2))
POINT = {"type": "Point", "coordinates": [LON, LAT]}
OWN = {"ref": "7", "collection_times": WEEK}
FLAT = OWN | {"lat": LAT, "lon": LON}
HSTORE = f'"amenity"=>"post_box","note"=>"a \\"b\\"","collection_times"=>"{WEEK}"'
SOCRATA = [{"name": "id", "fieldName": ":id"}, *({"name": name} for name in (*OWN, "Location 1"))]
NODE = {"type": "node", "id": 7, "lat": LAT, "lon": LON}
DOCUMENTS = {
    "overpass": {"elements": [NODE | {"tags": {"collection_times": WEEK}}, NODE | {"id": 8}]},
    "overpass centre": {"elements": [{"id": 7, "center": NODE, "tags": OWN}]},
    "arcgis": {
        "spatialReference": {"wkid": 102100, "latestWkid": 3857},
        "fields": [{"name": "ref"}],
        "features": [{"attributes": {"OBJECTID": 1} | OWN, "geometry": {"x": X, "y": Y}}],
    },
    "ckan": {"result": {"fields": [{"id": "_id"}], "records": [{"_id": 1} | FLAT]}},
    "ckan dump": {
        "fields": [{"id": name} for name in ("_id", *FLAT)],
        "records": [[1, *FLAT.values()]],
    },
    "opendatasoft 1": [{"recordid": "a1", "fields": OWN, "geometry": POINT}],
    "opendatasoft 2": {"results": [OWN | {"geo_point_2d": {"lon": LON, "lat": LAT}}]},
    "socrata": [OWN | {"the_geom": POINT}],
    "socrata rows": {
        "meta": {"view": {"columns": SOCRATA}},
        "data": [["row-x", *OWN.values(), [None, str(LAT), str(LON), None, False]]],
    },
    "rows": [list(FLAT), list(FLAT.values())],
    "any wrapper": {"status": "ok", "postboxes": [FLAT]},
    "nested days": [FLAT | {"collection_times": {"Mon-Fri": "3pm", "sat": ["11:30"], "sun": None}}],
    "listed days": [
        FLAT
        | {"collection_times": [{"day": "M-F", "times": ["15:00"]}, {"day": "Sat", "at": "11:30"}]}
    ],
    "other tags": feature([LON, LAT], osm_id="7", other_tags=HSTORE),
}
QUOTED_HSTORE = HSTORE.replace('"', '""')
FILES = {name: json.dumps(document).encode() for name, document in DOCUMENTS.items()} | {
    "fenced": b"Here, as promised:\n```json\n"
    + geojson(feature([LON, LAT], **OWN))
    + b"\n```\nBye",
    "script": b"// Exported\nvar boxes = " + geojson(feature([LON, LAT], **OWN)) + b";",
    "markdown": f"| id | lat | lon | posted |\n|---|---|:--|---|\n| 7 | {LAT} | {LON} | {WEEK} |",
    "overpass csv": f"@id\t@lat\t@lon\tcollection_times\n7\t{LAT}\t{LON}\t{WEEK}",
    "overpass xml": f'<osm><node id="7" lat="{LAT}" lon="{LON}"><tag k="amenity" v="post_box"/>'
    f'<tag k="collection_times" v="{WEEK}"/></node><node id="8" lat="1" lon="1"/></osm>',
    "qgis csv": f'X,Y,osm_id,other_tags\n{LON},{LAT},7,"{QUOTED_HSTORE}"',
    "socrata csv": f'id,posted,Location 1\n7,{WEEK},"4 Mill St\nTown\n({LAT}, {LON})"',
    "projected beside degrees": f'ref,posted,X,Y,Latlong\n7,{WEEK},{X},{Y},"{LAT},{LON}"',
    "zipped csv": zipped({"a.txt": "Read me", "a.csv": f"id,y,x,posted\n7,{LAT},{LON},{WEEK}"}),
}


def check(data):
    (box,) = read_boxes(data if isinstance(data, bytes) else data.encode(), "f")
    assert (box.id, format_posted_times(box.posted_times)) == ("7", WEEK)
    assert (box.lat, box.lon) == pytest.approx((LAT, LON), abs=1e-8)
    return box


@pytest.mark.parametrize("form", FILES)
def test_every_wrapping_gives_the_same_box(form):
    """The id, the position and the times come through."""
    check(FILES[form])


def test_json_lines_and_pages():
    """An object on each line is a list, and one page of a longer list is not taken for all."""
    lines = "\n".join(json.dumps(FLAT | {"ref": ref}) for ref in "ab")
    assert [box.id for box in read_boxes(lines.encode(), "f")] == ["a", "b"]
    page = json.dumps({"total_count": 250, "results": [FLAT]}).encode()
    assert "only 1 of the 250" in preview_boxes(page, "f").warnings[0].cause


def test_addresses_and_kept_columns():
    """A number and a street make one address, and the other columns are kept."""
    table = (
        "CO_MUP;VA_NO_VOIE;LB_EXTENSION;LB_VOIE_EXT;Latlong;LB_COM\nZ1;4;B;RUE A;45.1, 7.1;VILLE"
    )
    first, second = read_boxes(f"{table}\nZ2;NULL;;QUAI;45.2, 7.2;".encode(), "f")
    assert (first.id, first.address, first.name) == ("Z1", "4 B RUE A", "4 B RUE A")
    assert (first.extra, second.address, second.extra) == ((("LB_COM", "VILLE"),), "QUAI", ())
    (box,) = read_boxes(b"Name,Location,lat,lon\nPillar,Mill Lane,45.1,7.1", "f")
    assert (box.name, box.address) == ("Pillar", "Mill Lane")


@pytest.mark.parametrize(
    "data",
    [
        b"A1,Mill Lane,17:30,45.0012,7.0034\nA2,Box,16:45,45.0022,7.0044",
        b"A1;Mill Lane;17:30;7,0034;45,0012\nA2;Quay;16:45;7,0044;45,0022",
        b'[["A1", "x", "17:30", 45.0012, 7.0034], ["A2", "y", "16:45", 45.0022, 7.0044]]',
        b'A1,x,17:30,"45.0012, 7.0034"\nA2,y,16:45,"45.0022, 7.0044"',
    ],
)
def test_tables_with_no_header(data):
    """The first row is a box too, the map settles the order, and the guess is never silent."""
    preview = preview_boxes(data, "f", bounds=Bounds(45, 7, 45.1, 7.1))
    found = [(box.id, box.lat, box.lon) for box in preview.good.values()]
    assert found == [("A1", 45.0012, 7.0034), ("A2", 45.0022, 7.0044)]
    assert "no header row" in preview.warnings[0].cause
    assert "Column 3 looks like times" in preview.problems[0].cause
    settled = preview_boxes(
        data, "f", bounds=Bounds(45, 7, 45.1, 7.1), headings={"column 3": "Mo-Fr"}
    )
    assert settled.accept()[0].posted_times[0] == (63_000,)


def test_placing_by_address():
    """Rows with no position are placed, doubts are listed, and an unknown address is a problem."""
    known = {"1 Mill St": (45.1, 7.1, ""), "Quay": (45.2, 7.2, "it has no house number")}
    table = b"id,address,lat,lon\na,1 Mill St,,\nb,Quay,,\nc,Nowhere,,\nd,Quay,45.3,7.3"
    preview = preview_boxes(table, "f", locate=known.get)
    assert [box.lat for box in preview.good.values()] == [45.1, 45.2, 45.3]
    assert preview.placed == {2: "", 3: "it has no house number"}
    assert [warning.row for warning in preview.warnings] == [None, 3]
    assert preview.problems == [Remark(4, 'no position, and the address "Nowhere" was not found')]
    with_postcode = {"Quay, AB1": (45.1, 7.1, "")}
    assert read_boxes(b"Location,Postcode\nQuay,AB1", "f", with_postcode.get)[0].lon == 7.1


def test_formulas_with_no_saved_value():
    """They are refused in a column that is read, but a saved empty text is a blank."""
    data = xlsx({"A1": "lat", "B1": "lon", "C1": "service", "A2": 1, "B2": 2, "C2": "=60*5"})
    with pytest.raises(InputError, match=r"row 2: time to empty.*formula with no saved value"):
        read_boxes(data, "f")
    parts, sheet = parts_of(data), "xl/worksheets/sheet1.xml"
    parts[sheet] = parts[sheet].replace(b'<c r="C2"', b'<c r="C2" t="str"')
    assert read_boxes(zipped(parts), "f")[0].service_seconds == 120


def test_times_typed_with_a_point(tmp_path):
    """17.00 is read as it shows, like 17.30."""
    book = openpyxl.Workbook()
    for row in (("lat", "lon", "posted"), (1, 2, 17), (1, 3, 17.3)):
        book.active.append(row)
    book.active["C2"].number_format, book.active["C3"].number_format = "0.00", "#,##0.00"
    book.save(tmp_path / "a.xlsx")
    boxes = read_boxes((tmp_path / "a.xlsx").read_bytes(), "f")
    assert [box.posted_times[0] for box in boxes] == [(61200,), (63000,)]


def write_layer(path, name="Café", **options):
    from pyogrio.raw import write

    values = {"ref": "7", "name": name, "other_tags": HSTORE}
    columns = [np.array([value], dtype=object) for value in values.values()]
    shapes = shapely.to_wkb([shapely.Point(X, Y)])
    write(
        str(path), shapes, columns, list(values), geometry_type="Point", crs="EPSG:3857", **options
    )


def test_zipped_shapefile(tmp_path):
    """It is reprojected and decoded, and a part that is missing or is something else is named."""
    write_layer(tmp_path / "Boxes.shp", encoding="cp1252")
    parts = {f"in/{path.name}": path.read_bytes() for path in tmp_path.iterdir()}
    parts.pop("in/Boxes.cpg", None)
    assert check(zipped(parts)).name == "Café"
    for changed, message in (
        ({"in/Boxes.dbf": b""}, "lacks its .dbf"),
        ({"in/Boxes.shp": b"<OGRVRTDataSource/>"}, "is damaged"),
        ({"in/Boxes.shx": parts["in/Boxes.shx"] + parts["in/Boxes.shx"][100:] * 99}, "is damaged"),
        ({"in/Boxes.prj": b'GEOGCS["a",PARAMETERFILE["grid","a.gsb"]]'}, "is unknown"),
        ({"in/Boxes.shx": parts["in/Boxes.shx"] + bytes(400_000)}, "more than 50,000 features"),
    ):
        with pytest.raises(InputError, match=message):
            read_boxes(zipped(parts | changed), "f")


@pytest.mark.parametrize(
    ("code_page", "encoding", "name"),
    [
        ("65001", "utf-8", "Café Łódź"),
        ("\ufeffANSI 1251\r\n", "cp1251", "Почта"),
        ("88592", "iso8859-2", "Łódź"),
        ("OEM 850", "cp850", "Café"),
        ("SJIS", "cp932", "郵便"),
        ("1252", "utf-8", "Café Łódź"),
    ],
)
def test_shapefile_code_pages(tmp_path, code_page, encoding, name):
    """Each way to name one is understood, and names that are plainly UTF-8 are read as that."""
    write_layer(tmp_path / "a.shp", "#" * 20)
    parts = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    parts["a.dbf"] = parts["a.dbf"].replace(b"#" * 20, name.encode(encoding).ljust(20))
    assert check(zipped(parts | {"a.cpg": code_page.encode()})).name == name


def test_coordinate_systems():
    """Web Mercator has many names, and GDAL's extensions to a definition do no harm."""
    mercator = pyproj.CRS(3857).to_wkt("WKT1_GDAL")
    nameless = re.sub(r",AUTHORITY\[.*?\]|WGS 84 / Pseudo-", "", mercator)
    assert "EXTENSION" in nameless
    for name in (mercator, nameless, "ESRI:102100", "urn:ogc:def:crs:ESRI::102113", "EPSG:900913"):
        assert projection_named(name)(X, Y) == pytest.approx((LON, LAT), abs=1e-7)
    british = pyproj.CRS(27700).to_wkt("WKT1_GDAL")
    extended = british.replace(',AUTHORITY["EPSG","6277"]', ',EXTENSION["PROJ4_GRIDS","a.gsb"]')
    assert extended != british
    greenwich = projection_named(extended)(538_890, 177_320)
    assert greenwich == pytest.approx((-0.0014, 51.4778), abs=2e-4)


def test_geopackage(tmp_path):
    """It is reprojected, and a layer that is a view, which could run anything, is never read."""
    path = tmp_path / "boxes.gpkg"
    write_layer(path, layer="boxes")
    assert check(path.read_bytes()).name == "Café"
    with closing(sqlite3.connect(path)) as database:
        database.executescript(
            "CREATE VIEW seen AS SELECT * FROM boxes;"
            "UPDATE gpkg_geometry_columns SET table_name = 'seen'"
        )
    with pytest.raises(InputError, match="no layer of points"):
        read_boxes(path.read_bytes(), "f")
    with pytest.raises(InputError, match="not a GeoPackage, or is damaged"):
        read_boxes(path.read_bytes()[:200], "f")
