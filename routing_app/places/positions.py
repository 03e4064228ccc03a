"""A pasted position, or a link to one."""

import re

from routing_app.exchange.cells.coordinates import check_position, parse_position, read_pair
from routing_app.places.found import Found
from routing_app.roads import Bounds, InputError

_IN_LINK = re.compile(r"(-?\d{1,2}\.\d+)(?:,|/|%2C|&m?lon=)(-?\d{1,3}\.\d+)", re.IGNORECASE)
_SWAPPED = "latitude and longitude were swapped"
_EDGE_METRES = 500  # Roads end at the edge of a map, but a box may stand a little beyond.


def find_position(text: str, bounds: Bounds | None) -> list[Found]:
    """Two whole numbers are more likely an address or an id, so they are not taken for one."""
    if text.startswith(("http", "geo:")) and (pair := _IN_LINK.search(text)):
        text = f"{pair[1]}, {pair[2]}"
    if not re.search(r"\d[.,]\d|[°º]", text):
        return []
    try:
        lat, lon = parse_position(text)
    except InputError:
        try:  # A longitude beyond 90 degrees, in the first place.
            lon, lat = read_pair(text)
            check_position(lat, lon)
        except InputError:
            return []
        return [_found(lat, lon, _SWAPPED)]
    around = bounds and bounds.widened(_EDGE_METRES)
    if around is None or around.holds(lat, lon):
        return [_found(lat, lon, "")]
    if around.holds(lon, lat):
        return [_found(lon, lat, _SWAPPED)]
    return [_found(lat, lon, "this is off the map")]


def _found(lat: float, lon: float, doubt: str) -> Found:
    return Found("position", f"{lat:.6f}, {lon:.6f}", lat, lon, 1, doubt=doubt)
