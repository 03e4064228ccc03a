"""Things on a map, in flat arrays."""

import json
import zlib
from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np
import shapely


def parts_of(shapes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The parts, and the shape that each is from. `get_parts` alone would copy every shape."""
    is_whole = shapely.get_type_id(shapes) < shapely.GeometryType.MULTIPOINT
    parts, owners = shapely.get_parts(shapes[~is_whole], return_index=True)
    owners = np.concatenate((np.flatnonzero(is_whole), np.flatnonzero(~is_whole)[owners]))
    return np.concatenate((shapes[is_whole], parts)), owners


class Features(NamedTuple):
    looks: np.ndarray  # A kind, and then any of link, bridge, tunnel and oneway, with spaces.
    names: np.ndarray
    shapes: np.ndarray  # A point, a line or a polygon each, in (lon, lat).

    @classmethod
    def of(cls, rows: Iterable[tuple[str, str, shapely.Geometry]]) -> Self:
        return cls(*np.array(list(rows), object).reshape(-1, 3).T)

    def only(self, which: np.ndarray) -> Self:
        return type(self)(*(column[which] for column in self))

    def plus(self, other: "Features") -> Self:
        return type(self)(*map(np.concatenate, zip(self, other, strict=True)))

    def in_parts(self) -> Self:
        """With a row for each part of a shape, and none for an empty one."""
        parts, owners = parts_of(self.shapes)
        return self.only(owners)._replace(shapes=parts).only(~shapely.is_empty(parts))

    def packed(self) -> bytes:
        words = json.dumps([self.looks.tolist(), self.names.tolist()]).encode()
        shapes = shapely.GeometryCollection(self.shapes.tolist()).wkb
        return zlib.compress(words + b"\n" + shapes, 1)

    @classmethod
    def unpacked(cls, packed: bytes) -> Self:
        words, _, shapes = zlib.decompress(packed).partition(b"\n")
        looks, names = (np.array(column, object) for column in json.loads(words))
        return cls(looks, names, shapely.get_parts(shapely.from_wkb(shapes)))
