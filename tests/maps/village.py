"""A drawn village with one of everything, and a plain reader of what the map sends."""

from itertools import accumulate

from tests.drawing import Drawing

HOSTILE = "<img/src/onerror=alert(1)></script>"
VILLAGE = Drawing(
    """
    a-------b-------c
    | g h   | k   l |
    | j i   |  opq  |
    |       | n r m |
    d-------e-------f
      s  u       t
    """,
    {
        "abc": "highway=primary name=High Street",
        "def": "name=Quay oneway=-1",
        "ad": f"name={HOSTILE.replace('=', '-')}",
        "be": "",
        "cf": "",
        "ghijg": "highway= building=yes addr:housenumber=12",
        "klmnk": "highway=",
        "oqro": "highway=",
        "sut": "highway= natural=coastline",
    },
    {"p": "place=village name=Seaton"},
)
PARK = """<relation id="1">
  <member type="way" ref="7" role="outer"/><member type="way" ref="8" role="inner"/>
  <tag k="type" v="multipolygon"/><tag k="leisure" v="park"/><tag k="name" v="The Green"/>
</relation></osm>"""


def write_village(folder):
    path = folder / "village.osm"
    path.write_text(VILLAGE.xml().replace("</osm>", PARK), "utf-8")
    return path


def decode(text):
    """(lat, lon) pairs, as Google describes the format."""
    numbers, chunks = [], []
    for code in (ord(letter) - 63 for letter in text):
        chunks.append(code % 32)
        if code < 32:
            number = sum(chunk * 32**place for place, chunk in enumerate(chunks))
            numbers.append(-(number + 1) // 2 if number % 2 else number // 2)
            chunks = []
    lats, lons = accumulate(numbers[::2]), accumulate(numbers[1::2])
    return [(lat / 1e6, lon / 1e6) for lat, lon in zip(lats, lons, strict=True)]
