"""Run as a script by `layers`: prints one layer as JSON. It imports nothing of Postround."""

import json
import math
import sys
from typing import Any

import pyogrio
import shapely


def read_layer(path: str, driver: str, limit: int, options: dict[str, Any]) -> dict[str, Any]:
    """The coordinate system and GeoJSON features. None of them if their `size` is over `limit`."""
    if list(pyogrio.list_drivers()) != [driver]:
        raise RuntimeError("GDAL has other drivers too")
    # GDAL knows fewer encodings than Python, and garbles the rest. Latin-1 keeps every byte.
    if encoding := options.get("encoding"):
        options = options | {"encoding": "ISO-8859-1"}

    def decoded(value: Any) -> Any:
        is_raw = encoding and isinstance(value, str)
        return value.encode("latin-1").decode(encoding, "replace") if is_raw else _plain(value)

    about, _, shapes, columns = pyogrio.raw.read(
        path, force_2d=True, datetime_as_string=True, **options
    )
    rows = zip(shapely.from_wkb(shapes), *(column.tolist() for column in columns), strict=True)
    features, size, fields = [], 0, [decoded(name) for name in about["fields"]]
    for shape, *values in rows:
        properties = dict(zip(fields, map(decoded, values), strict=True))
        size += sum(len(value) for value in properties.values() if isinstance(value, str))
        features.append({"type": "Feature", "geometry": _geometry(shape), "properties": properties})
    return {"crs": about["crs"], "size": size, "features": features if size <= limit else []}


def _geometry(shape: Any) -> dict[str, Any] | None:
    if shape is None or shape.is_empty:
        return None
    points = shapely.get_coordinates(shape)
    if len(points) == 1:
        return {"type": "Point", "coordinates": points[0].tolist()}
    return {"type": shape.geom_type}


def _plain(value: Any) -> Any:
    """A blank among numbers comes as NaN, and a picture as bytes."""
    blank = isinstance(value, bytes) or (isinstance(value, float) and math.isnan(value))
    return None if blank else value


if __name__ == "__main__":
    json.dump(read_layer(**json.loads(sys.argv[1])), sys.stdout, default=str)
