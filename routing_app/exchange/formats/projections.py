"""From a file's own coordinate system to degrees."""

import re
from collections.abc import Callable

from routing_app.exchange.errors import quote
from routing_app.planning import InputError

ToDegrees = Callable[[float, float], tuple[float, float]]  # From x and y to (lon, lat).

_WGS84 = re.compile(r"(CRS:?84|EPSG:[\d.]*:?4326)$", re.IGNORECASE)
_EPSG_CODE = re.compile(r"EPSG\b.{0,20}?(\d{4,6})$", re.IGNORECASE)
_WKT = re.compile(r"\s*[A-Z_]+\[")
# Through these, a definition can have PROJ open a file of its choice.
_NAMES_A_FILE = re.compile("PARAMETERFILE|EXTENSION|grids|init ?=|proj ?=", re.IGNORECASE)
_LONGEST_DEFINITION = 10_000
_FIRST_ESRI_CODE = 100_000


def projection_named(name: str) -> ToDegrees | None:
    """`name` has an EPSG code, or is a definition in WKT. None if it is degrees already."""
    name = name[:_LONGEST_DEFINITION]
    if _WGS84.search(name):
        return None
    import pyproj  # Slow to import, and seldom needed.

    try:
        system = None
        if code := _EPSG_CODE.search(name):
            authority = "ESRI" if int(code[1]) >= _FIRST_ESRI_CODE else "EPSG"
            system = pyproj.CRS.from_authority(authority, code[1])
        elif _WKT.match(name) and not _NAMES_A_FILE.search(name):
            system = pyproj.CRS.from_wkt(name)
        if system:
            return pyproj.Transformer.from_crs(system, 4326, always_xy=True).transform
    except pyproj.exceptions.ProjError:
        pass
    raise InputError(f"the coordinate system {quote(name)} is unknown. Export as EPSG:4326")
