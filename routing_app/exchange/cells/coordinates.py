"""Latitudes and longitudes as people type them, and what is likely wrong with a bad pair."""

import math
import re
from contextlib import suppress

from routing_app.exchange.cells.values import plain_signs
from routing_app.exchange.errors import quote
from routing_app.planning import InputError
from routing_app.roads import Bounds

_FAR_KM = 2
_KM_PER_DEGREE = 111.2
_LONGEST_TEXT = 120
_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"""(?P<before>[NSEW])?\ ?(?P<sign>[+-])?\ ?
    (?P<degrees>(?:{_NUMBER}|\.\d+)(?:E[+-]\d\d?)?)
    (?:(?:\ ?[°:]\ ?|\ )(?P<minutes>{_NUMBER})
        (?:(?:\ ?[':]\ ?|\ )(?P<seconds>{_NUMBER})\ ?"?|\ ?')?
    |\ ?°)?
    \ ?(?P<after>[NSEW])?""",
    re.VERBOSE,
)
_MARKS = str.maketrans("º˚′’‘´″”“", "°°''''\"\"\"")
_WKT_POINT = re.compile(
    r"(?:SRID=4326;)?(?:MULTI)?POINT ?Z? ?\(\(? ?(\S+) ([^ )]+)(?: [^ )]+)? ?\)?\)"
)
_GEOJSON_POINT = re.compile(
    r'\{(?:"type":"Point",)?"coordinates":\[([^,]+),([^,\]]+)(?:,[^,\]]+)?\](?:,"type":"Point")?\}'
)
# Where a pair may divide, surest first. A bare comma comes last as it may be a decimal comma.
_DIVIDERS = (r"[;/|]", r", ", r" ", r",", r"(?<=[NSEW])")


def parse_latitude(text: str) -> float:
    """Read "45.51", "45,51", "45.51 N" or 45°30'36"N."""
    return _within(read_angle(text, "NS"), 90, text)


def parse_longitude(text: str) -> float:
    """Read "-122.67", "-122,67", "122.67 W" or 122°40'12"W."""
    return _within(read_angle(text, "EW"), 180, text)


def parse_position(text: str) -> tuple[float, float]:
    """Read "latitude, longitude", each in any form that `parse_latitude` takes."""
    lat, lon = read_pair(text)
    check_position(lat, lon)
    return lat, lon


def read_angle(text: str, hemispheres: str) -> float:
    """Degrees, of any size. `hemispheres` is "NS" or "EW"."""
    angle = _angle(_normal(text))
    if angle is None:
        raise InputError(f"{quote(text)} is not a number of degrees")
    degrees, letter = angle
    if letter not in hemispheres:
        raise InputError(f"{quote(text)} is marked {letter}: latitude and longitude look swapped")
    return degrees


def read_pair(text: str) -> tuple[float, float]:
    """(latitude, longitude), of any size. Compass letters and WKT override the order."""
    if point := _GEOJSON_POINT.fullmatch("".join(text[:200].split())):
        text = f"{point[2]};{point[1]}"
    # Socrata puts an address on the lines above.
    pair = _normal(text.rpartition("\n")[2] if text.endswith(")") else text)
    if point := _WKT_POINT.fullmatch(pair):
        pair = f"{point[2]};{point[1]}"
    pair = pair.strip("()[] ")
    for divider in _DIVIDERS:
        splits = (_pair(pair[: at.start()], pair[at.end() :]) for at in re.finditer(divider, pair))
        readings = [reading for reading in splits if reading]
        # "45,5105" is half a position, with a decimal comma.
        if len(readings) == 1 and not re.fullmatch(r"[+-]?\d{1,3},\d{4,}", pair):
            return readings[0]
    raise InputError(f'{quote(text)} is not a latitude and a longitude, such as "45.51, -122.67"')


def read_pairs(text: str) -> tuple[tuple[float, float], ...]:
    """Positions divided by bars or line breaks, or by semicolons where no pair has one."""
    parts = re.split(r"[|\n]", text)
    if len(parts) == 1 and ";" in text:
        with suppress(InputError):
            return (read_pair(text),)
        parts = text.split(";")
    return tuple(read_pair(part) for part in parts if part.strip())


def check_position(lat: float, lon: float, bounds: Bounds | None = None) -> None:
    """Refuse a position that is nowhere on Earth, or that is on the map only when swapped."""
    shown = f"{lat:.10g}, {lon:.10g}"
    if max(abs(lat), abs(lon)) > 1000:
        raise InputError(
            f"{shown} is not in degrees: it looks projected (in metres or feet), or has lost its "
            "decimal points. Name its coordinate system, or export it as WGS 84 (EPSG:4326)"
        )
    if 90 < abs(lat) <= 180 and abs(lon) <= 90:
        raise InputError(f"{shown} is beyond the pole: latitude and longitude look swapped")
    if not (abs(lat) <= 90 and abs(lon) <= 180):
        raise InputError(f"{shown}: latitude must be from -90 to 90, longitude from -180 to 180")
    if bounds and _km_off(lat, lon, bounds) > _FAR_KM and _km_off(lon, lat, bounds) == 0:
        raise InputError(f"{shown} is off the map: latitude and longitude look swapped")


def far_off(lat: float, lon: float, bounds: Bounds) -> str:
    """What to say of a position far outside `bounds`. Empty for one that is not."""
    km = _km_off(lat, lon, bounds)
    if km <= _FAR_KM:
        return ""
    message = f"{lat:.10g}, {lon:.10g} is about {km:,.0f} km off the map"
    if lat == lon == 0:
        return f"{message}: 0, 0 usually stands for an unknown position"
    for axis, mirrored in (("longitude", (lat, -lon)), ("latitude", (-lat, lon))):
        if _km_off(*mirrored, bounds) == 0:
            return f"{message}: the {axis} seems to have the wrong sign"
    return message


def _km_off(lat: float, lon: float, bounds: Bounds) -> float:
    """The great-circle distance to the bounds."""
    if bounds.holds(lat, lon):
        return 0
    near_lat = min(max(lat, bounds.south), bounds.north)
    near_lon = min(max(lon, bounds.west), bounds.east)
    here, there, across = map(math.radians, (lat, near_lat, lon - near_lon))
    cosine = math.sin(here) * math.sin(there) + math.cos(here) * math.cos(there) * math.cos(across)
    return math.degrees(math.acos(min(max(cosine, -1), 1))) * _KM_PER_DEGREE


def _normal(text: str) -> str:
    if len(text) > _LONGEST_TEXT:
        return ""
    return " ".join(plain_signs(text.translate(_MARKS)).replace("''", '"').upper().split())


def _angle(text: str) -> tuple[float, str] | None:
    """Signed degrees, and the compass letter if there is one."""
    match = _ANGLE.fullmatch(text.strip())
    if not match:
        return None
    letter = (match["before"] or "") + (match["after"] or "")
    parts = [
        part.replace(",", ".") for part in match.group("degrees", "minutes", "seconds") if part
    ]
    if len(letter) > 1 or not all(part.isdigit() for part in parts[:-1]):
        return None
    if any(float(part) >= 60 for part in parts[1:]):
        return None
    if match["sign"] == "-" and letter in ("N", "E"):
        return None
    degrees = sum(float(part) / 60**place for place, part in enumerate(parts))
    return (-degrees if match["sign"] == "-" or letter in ("S", "W") else degrees), letter


def _pair(first_text: str, second_text: str) -> tuple[float, float] | None:
    first, second = _angle(first_text), _angle(second_text)
    if first is None or second is None or bool(first[1]) != bool(second[1]):
        return None
    if first[1] in ("E", "W"):
        first, second = second, first
    return (first[0], second[0]) if first[1] in "NS" and second[1] in "EW" else None


def _within(degrees: float, limit: int, text: str) -> float:
    if abs(degrees) > limit:
        raise InputError(f"{quote(text)} is not from -{limit} to {limit} degrees")
    return degrees
