"""From a file's own coordinate system to degrees."""

import re
from collections.abc import Callable

from routing_app.exchange.errors import quote
from routing_app.planning import InputError

ToDegrees = Callable[[float, float], tuple[float, float]]  # From x and y to (lon, lat).

_WGS84 = re.compile(r"(CRS:?84|EPSG:[\d.]*:?4326)$", re.IGNORECASE)
_CODE = re.compile(r"(EPSG|ESRI)\b.{0,20}?(\d{4,6})$", re.IGNORECASE)
_WEB_MERCATOR = 3857
_WEB_MERCATOR_CODES = {3785, 102100, 102113, 900913}  # Its other and older names.
# GDAL adds these to a definition. Only that of Web Mercator changes what the rest means.
_EXTENSION = re.compile(r',\s*EXTENSION\[\s*"[^"]*"\s*,\s*"[^"]*"\s*\]', re.IGNORECASE)
_ON_A_SPHERE = re.compile(r'\+proj=(webmerc|merc\b[^"]*\+[bR]=6378137\b)')
_WKT = re.compile(r"\s*[A-Z_]+\[")
# Through these, a definition can have PROJ open a file of its choice.
_NAMES_A_FILE = re.compile("PARAMETERFILE|EXTENSION|grids|init ?=|proj ?=", re.IGNORECASE)
_LONGEST_DEFINITION = 10_000
_FIRST_ESRI_CODE = 100_000


def projection_named(name: str) -> ToDegrees | None:
    """`name` has an EPSG or ESRI code, or is a definition in WKT. None if it is degrees already."""
    name = name[:_LONGEST_DEFINITION]
    if _WGS84.search(name):
        return None
    import pyproj  # Slow to import, and seldom needed.

    try:
        system = None
        code, plain = _CODE.search(name), _EXTENSION.sub("", name)
        if _ON_A_SPHERE.search(name) or (code and int(code[2]) in _WEB_MERCATOR_CODES):
            system = pyproj.CRS.from_epsg(_WEB_MERCATOR)
        elif code:
            authority = "ESRI" if int(code[2]) >= _FIRST_ESRI_CODE else code[1].upper()
            system = pyproj.CRS.from_authority(authority, code[2])
        elif _WKT.match(plain) and not _NAMES_A_FILE.search(plain):
            system = pyproj.CRS.from_wkt(plain)
        if system:
            return pyproj.Transformer.from_crs(system, 4326, always_xy=True).transform
    except pyproj.exceptions.ProjError:
        pass
    raise InputError(f"the coordinate system {quote(name)} is unknown. Export as EPSG:4326")
