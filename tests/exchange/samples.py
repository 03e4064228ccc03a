"""The same three boxes, written out by hand in each format."""

import io
import json
import zipfile
from pathlib import Path

import openpyxl
import pytest

from routing_app.planning import Box

FILES = Path(__file__).parent / "files"  # Saved by LibreOffice Calc.
SHARED = Path(__file__).parents[3] / "shared" / "data"

BOXES = [
    Box("007", 45.510511, -122.674989, "Café Müller"),
    Box("008", 45.514514, -122.687453, "Main St, north"),
    Box("A9", 45.510156, -122.686389),
]
CSV = """id,name,lat,lon
007,Café Müller,45.510511,-122.674989
008,"Main St, north",45.514514,-122.687453
A9,,45.510156,-122.686389
"""
KML = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>Boxes</name><Folder>
<Placemark id="p1"><name>Café Müller</name>
  <ExtendedData><Data name="ref"><value>007</value></Data></ExtendedData>
  <Point><coordinates> -122.674989,45.510511,0 </coordinates></Point></Placemark>
<Placemark><name><![CDATA[Main St, north]]></name>
  <ExtendedData><SchemaData><SimpleData name="ref">008</SimpleData></SchemaData></ExtendedData>
  <Point><coordinates>-122.687453, 45.514514</coordinates></Point></Placemark>
<Placemark><ExtendedData><Data name="ref"><value>A9</value></Data></ExtendedData>
  <Point><coordinates>-122.686389,45.510156</coordinates></Point></Placemark>
</Folder></Document></kml>"""
GPX = """<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1" xmlns:o="urn:other">
<wpt lat="45.510511" lon="-122.674989"><name>Café Müller</name>
  <extensions><o:id>007</o:id></extensions></wpt>
<wpt lat="45.514514" lon="-122.687453"><name>Main St, north</name>
  <extensions><o:id>008</o:id></extensions></wpt>
<wpt lat="45.510156" lon="-122.686389"><extensions><o:id>A9</o:id></extensions></wpt>
<trk><trkseg><trkpt lat="1" lon="2"/></trkseg></trk></gpx>"""


def feature(coordinates, kind="Point", **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def geojson(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members}).encode()


GEOJSON = geojson(*(feature([b.lon, b.lat], box={"id": b.id, "name": b.name}) for b in BOXES))


def zipped(parts):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 1)
    return packed.getvalue()


def parts_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def xlsx(cells):
    """A workbook from a mapping such as {"A1": "lat"}."""
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for place, value in cells.items():
        book.active[place] = value
    book.save(saved)
    return saved.getvalue()


def shared(path):
    if not (SHARED / path).exists():
        pytest.skip(f"../shared/data/{path} is absent")
    return SHARED / path
