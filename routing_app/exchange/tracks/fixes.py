"""The fixes of a GPX file or a table, still as text."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple
from xml.etree import ElementTree

from routing_app.exchange.cells.values import tidy
from routing_app.exchange.errors import quote
from routing_app.exchange.formats.headings import guess_columns, words_of
from routing_app.exchange.formats.safe_xml import check_xml, local_name
from routing_app.exchange.formats.tables import Field
from routing_app.exchange.limits import MAX_COLUMNS, check_limit
from routing_app.planning import InputError

_HEADER_WITHIN_LINES = 30
_SEPARATORS = "\t;|,"
_MAX_XML_VALUES = 20_000_000
_MAX_LINE_LENGTH = 100_000
_HEADINGS = {
    "lat": "lat latitude gpslat gpslatitude latdeg latdd latitudedeg positionlatitude breitengrad "
    "breite latitud latitudine breedtegraad y",
    "lon": "lon lng long longitude gpslon gpslng gpslong gpslongitude londeg londd longitudedeg "
    "positionlongitude langengrad laengengrad lange laenge longitud longitudine lengtegraad x",
    "lat_side": "ns northsouth latdir latdirection lathemisphere latituderef latitudehemisphere "
    "nsindicator latns latitudens lathem latref latitudedirection",
    "lon_side": "ew eastwest londir londirection lonhemisphere longituderef longitudehemisphere "
    "ewindicator lonew longitudeew lonhem lonref longitudedirection",
    "position": "latlon latlng latlong latitudelongitude coordinates coords koordinaten wkt "
    "geometry position gps location",
    "time": "fixtime gpstime gpsdatetime gpstimestamp positiontime timestamp datetime dateandtime "
    "timestamputc datetimeutc timeutc utctime utcdatetime utctimestamp utc gmt timegmt localtime "
    "localdatetime timelocal devicetime eventtime eventdatetime recordedat recorded loggedat "
    "zeitstempel zeitpunkt datumzeit datumuhrzeit horodatage dateheure fechahora datahora time "
    "dttracker trackertime timestampms unixtime unixtimestamp epoch epochms ts uhrzeit zeit heure "
    "hora ora tijd t",
    "date": "date gpsdate fixdate eventdate dateutc utcdate localdate datum fecha data day",
    "zone": "timezone tz utcoffset zeitzone",
    "vehicle": "vehicleid vehicle vehiclename vehiclenumber vehicleno van vanid deviceid device "
    "devicename unitid unit unitname assetid asset assetname trackerid tracker imei vin "
    "registration vehiclereg reg plate licenseplate licenceplate numberplate kennzeichen fahrzeug "
    "vehicule immatriculation vehiculo veiculo matricula veicolo targa voertuig kenteken taxiid "
    "objectname objectno car driverid driver",
    "trip": "track trackid trackname trackfid trip tripid tripno journey journeyid route routeid "
    "fahrt tour",
    # Taken for the vehicle only if nothing else names one, and if it repeats.
    "id": "id name",
}
# Any other value means another kind of column: "ns" may be the number of satellites.
_SIDES = {"lat": ("N", "S", "NORTH", "SOUTH"), "lon": ("E", "W", "EAST", "WEST")}
_ASIDES = frozenset(("gps", "utc", "gmt", "local", "position", "location", "deg", "wgs", "84"))
_FIELDS = [Field(name, name, str, headings, asides=_ASIDES) for name, headings in _HEADINGS.items()]
_FRACTION = re.compile(r"\d[.,]\d")
# Of a heading that is not known whole. A server's clock says when a fix came in, which is later.
_CLOCK_WORDS = frozenset(("time", "timestamp", "datetime", "dt", "ts", "zeit", "heure", "hora"))
_SERVER_WORDS = frozenset(("server", "received", "receive", "insert", "inserted", "upload"))
_ZONE_IN_HEADING = re.compile(
    r"(?:utc|gmt)(?: ?[+-][\d:]+)?|(?<=[(\[])\w+/\w+(?=[)\]])", re.IGNORECASE
)


class Fix(NamedTuple):
    number: int  # Of its row or point.
    track: str
    time: str
    position: Sequence[str]  # Latitude and longitude, or one text with both.


class Fixes(NamedTuple):
    fixes: list[Fix]
    word: str  # What the format calls a fix.
    zone: str = ""  # The one that the format or a heading gives.
    notes: Sequence[str] = ()


def fixes_of_gpx(text: str) -> Fixes:
    # The text is decoded already, so its declaration may name the wrong encoding.
    document = re.sub(r"^\s*(<\?xml[^>]*>)?", "", text).encode()
    check_xml([document], _MAX_XML_VALUES)
    fixes: list[Fix] = []
    tracks = 0
    try:
        for _, element in ElementTree.iterparse(io.BytesIO(document)):
            if (name := local_name(element)) == "trkpt":
                time = "".join(one.text or "" for one in element if local_name(one) == "time")
                position = (element.get("lat", ""), element.get("lon", ""))
                fixes.append(Fix(len(fixes) + 1, str(tracks), time.strip(), position))
                element.clear()
            tracks += name == "trk"
    except ElementTree.ParseError as error:
        raise InputError(f"the XML is damaged ({error})") from None
    if not any(fix.time for fix in fixes):
        raise InputError("this has no GPX track points with times. Export a recorded track")
    return Fixes(fixes, "point", "UTC")


def fixes_of_table(text: str) -> Fixes:
    separator, header_number, headings = _header(text)
    columns = _columns(headings)
    position = ("lat", "lon") if {"lat", "lon"} <= columns.keys() else ("position",)
    when = [name for name in ("date", "time") if name in columns]
    if not when or position[0] not in columns:
        raise InputError(
            'a table of fixes needs columns headed "time", "lat" and "lon", or the like. '
            f"Its headings are {quote(', '.join(headings))}"
        )
    named: list[str] = [name for name in ("vehicle", "trip") if name in columns]
    fixes = []
    for number, cells in islice(_rows(text, separator), header_number, None):
        if any(map(str.strip, cells)) and cells != headings:
            overflows = any(map(str.strip, cells[len(headings) :]))
            if overflows:  # The last column's text may hold the separator, without quotes.
                cells[len(headings) - 1 :] = [separator.join(cells[len(headings) - 1 :])]
            row = {name: tidy(cells[at]) if at < len(cells) else "" for name, at in columns.items()}
            track = "\n".join(row.get(name, "") for name in named or ["id"])
            # If the columns have slipped instead, the position is seldom in fractions still.
            slipped = overflows and not all(_FRACTION.search(row[name]) for name in position)
            place = [separator.join(cells)] if slipped else [_with_side(row, n) for n in position]
            fixes.append(Fix(number, track, date_and_time(row), place))
    notes = []
    if not named and ("id" not in columns or 2 * len({fix.track for fix in fixes}) > len(fixes)):
        fixes = [fix._replace(track="") for fix in fixes]
        notes.append(
            'No column is headed "vehicle" or the like, so all fixes were taken as one van\'s'
        )
    return Fixes(fixes, "row", zone_in_headings([headings[columns[name]] for name in when]), notes)


def zone_in_headings(headings: Sequence[str]) -> str:
    """The time zone that headings such as "Time (UTC)" name, if any."""
    zone = _ZONE_IN_HEADING.search(" ".join(headings))
    return "" if not zone else zone[0] if "/" in zone[0] else zone[0].upper()


def _columns(headings: Sequence[str]) -> dict[str, int]:
    """Brackets hold a zone or a format, which say nothing of what the column is."""
    bare = [re.sub(r"(?<=.)[(\[].*", "", heading) for heading in headings[:MAX_COLUMNS]]
    columns = guess_columns(bare, _FIELDS)
    spare = {at: set(words_of(one)) for at, one in enumerate(bare) if at not in columns.values()}
    clocks = [at for at, words in spare.items() if words & _CLOCK_WORDS]
    if clocks and "time" not in columns:
        columns["time"] = min(clocks, key=lambda at: bool(spare[at] & _SERVER_WORDS))
    # As in a receiver's own sentences, each hemisphere may follow its angle under any heading.
    after = {f"{name}_side": columns[name] + 1 for name in ("lat", "lon") if name in columns}
    if len(after) == 2 and all(at in spare for at in after.values()):
        return after | columns
    return columns


def _with_side(row: dict[str, str], name: str) -> str:
    """Some loggers give an angle's N, S, E or W a column of its own."""
    side = row.get(f"{name}_side", "").upper()
    if row.get("lat_side", "N").upper() not in (*_SIDES["lat"], ""):
        return row[name]  # Then a "W" beside the longitude is the van's course.
    return f"{row[name]} {side[0]}" if side in _SIDES.get(name, ()) and row[name] else row[name]


def date_and_time(row: dict[str, str]) -> str:
    """One text from a row's cells "date", "time" and "zone", any of which it may lack."""
    time = row.get("time", "")
    if not time or re.match(r"\d\d?:", time):
        time = f"{row.get('date', '')} {time}".strip()
    names_no_zone = re.search(r":\d\d?([.,]\d+)?(\s?[AP]M)?$", time) and not re.search(
        r":.*[+-]", time
    )
    return f"{time} {row['zone']}".strip() if "zone" in row and names_no_zone else time


def _header(text: str) -> tuple[str, int, list[str]]:
    """The separator, and the number and cells of the row that names the most fields."""
    check_limit(
        max(map(len, io.StringIO(text, newline=""))), _MAX_LINE_LENGTH, "characters in a line"
    )
    top = "".join(islice(io.StringIO(text, newline=""), _HEADER_WITHIN_LINES))
    rows = [(mark, *row) for mark in _SEPARATORS for row in _rows(top, mark)]
    return max(rows, key=lambda row: (len(_columns(row[2])), len(row[2])))


def _rows(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    try:
        yield from enumerate(rows, start=1)
    except csv.Error:
        raise InputError(f"a quotation mark is not closed before line {rows.line_num}") from None
