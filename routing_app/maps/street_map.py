"""An area's street map, from which the app's tiles, the saved map and the sheets are all cut."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
import scipy  # It loads its parts when they are first used.
import shapely

from routing_app.maps.coast import sea_within
from routing_app.maps.encoding import encode
from routing_app.maps.features import Features, parts_of
from routing_app.maps.kinds import DRIVEN, FROM_ZOOM, NAMED_AREAS
from routing_app.maps.roads import road_features
from routing_app.roads import Bounds, Network

# A tile of level z is a web map's tile z, drawn two to four times as large. Those of the last level
# hold everything. A higher one means more requests, each of them smaller.
LAST_LEVEL = 15
FULL_ZOOM = 19  # Nothing is left out from here on.
_TOLERANCE_PIXELS = 0.4  # More sends less, and shows as corners.
_AREA_PIXELS = 3  # An area appears once it is this wide,
_NAME_PIXELS = 70  # and its name once it is this wide.
_SEA_MARGIN_METRES = 300
_ON_ROAD_DEGREES = 2e-6
# Buildings, house numbers, paths and the like in a saved map, at some 30 bytes each.
_MOST_SMALL_THINGS = 80_000

Layer = dict[str, Any]  # {"look", "from" (a zoom), "shapes" (encoded), "names" (if any has one)}


class StreetMap:
    def __init__(self, network: Network, scenery: Features | None = None) -> None:
        self.bounds = network.bounds
        self._squeeze = self.bounds.squeeze
        features = road_features(network)
        if scenery is not None:
            features = features.plus(self._with_sea(scenery))
        zooms = np.array([FROM_ZOOM[look.partition(" ")[0]] for look in features.looks])
        is_area = shapely.get_dimensions(features.shapes) == 2
        features.shapes[is_area] = shapely.orient_polygons(features.shapes[is_area])
        wide_enough = self._zoom_to_span(features.shapes[is_area], _AREA_PIXELS)
        zooms[is_area] = np.maximum(zooms[is_area], wide_enough)

        named = features.only(is_area & (features.names != ""))
        looks = np.array([NAMED_AREAS[look] for look in named.looks], object)
        labels = Features(looks, named.names, shapely.point_on_surface(named.shapes))
        features.names[is_area] = ""
        self.features = features.plus(labels)
        label_zooms = self._zoom_to_span(named.shapes, _NAME_PIXELS)
        self.zooms = np.concatenate((zooms, label_zooms))
        self.index = shapely.STRtree(self.features.shapes)

    def _with_sea(self, scenery: Features) -> Features:
        is_coast = scenery.looks == "coast"
        frame = box_of(self.bounds.widened(_SEA_MARGIN_METRES))
        sea = sea_within(scenery.shapes[is_coast], frame)
        return scenery.only(~is_coast).plus(Features.of(("sea", "", part) for part in sea))

    def _zoom_to_span(self, areas: np.ndarray, pixels: float) -> np.ndarray:
        degrees = np.maximum(np.sqrt(shapely.area(areas) / self._squeeze), 1e-9)
        return np.ceil(np.log2(pixels * 360 / 256 / degrees)).clip(0, FULL_ZOOM).astype(int)

    def streets_at(self, points: np.ndarray) -> list[str]:
        """The name of the road under each (lon, lat), or nothing."""
        names = [""] * len(points)
        near = self.index.query(shapely.points(points), "dwithin", _ON_ROAD_DEGREES)
        for point, feature in near.T.tolist():
            if self.features.looks[feature].split()[0] in DRIVEN:
                names[point] = self.features.names[feature]
        return names

    def around(self, bounds: Bounds, places: list[tuple[float, float]]) -> list[Layer]:
        """For every zoom. Of a large town's small things, only those nearest to `places`."""
        chosen = self.within(bounds, FULL_ZOOM)
        is_small = self.zooms[chosen] >= FROM_ZOOM["building"]
        small = chosen[is_small]
        if len(small) > _MOST_SMALL_THINGS and places:
            corners = shapely.bounds(self.features.shapes[small])[:, 1::-1]
            squeeze = np.array([1, self._squeeze])
            gaps, _ = scipy.spatial.KDTree(places * squeeze).query(corners * squeeze)
            small = small[gaps.argsort()]
        chosen = np.concatenate((chosen[~is_small], small[:_MOST_SMALL_THINGS]))
        return self.layers(chosen, bounds, FULL_ZOOM)

    def tile(self, level: int, x: int, y: int) -> list[Layer]:
        west, east = (edge / 2**level * 360 - 180 for edge in (x, x + 1))
        north, south = (
            math.degrees(math.atan(math.sinh(math.pi * (1 - 2 * edge / 2**level))))
            for edge in (y, y + 1)
        )
        zoom = FULL_ZOOM if level == LAST_LEVEL else level + 1
        return self.cut(Bounds(south, west, north, east), zoom)

    def cut(self, bounds: Bounds, zoom: float) -> list[Layer]:
        """What shows within `bounds` at `zoom`."""
        return self.layers(self.within(bounds, zoom), bounds, zoom)

    def within(self, bounds: Bounds, zoom: float) -> np.ndarray:
        """As places in `features`."""
        near = np.sort(self.index.query(box_of(bounds)))
        return near[self.zooms[near] <= zoom]

    def layers(self, chosen: np.ndarray, bounds: Bounds, zoom: float) -> list[Layer]:
        """Lines and buildings stay whole, so that names and outlines run on over a tile's edge."""
        shapes = self.features.shapes[chosen]
        large = (shapely.get_dimensions(shapes) == 2) & (self.features.looks[chosen] != "building")
        tolerance = _TOLERANCE_PIXELS * 360 / 256 / 2 ** (zoom + 1) * self._squeeze
        frame = box_of(bounds).buffer(8 * tolerance, join_style="mitre")
        shapes[large] = shapely.orient_polygons(shapely.intersection(shapes[large], frame))

        parts, owners = parts_of(shapes)
        rings, ring_owners = shapely.get_rings(parts, return_index=True)
        is_plain = shapely.get_dimensions(parts) < 2
        lines = np.concatenate((parts[is_plain], rings))
        owners = chosen[np.concatenate((owners[is_plain], owners[ring_owners]))]
        if zoom < FULL_ZOOM:
            lines = shapely.simplify(lines, tolerance, preserve_topology=False)
        texts = encode(lines)

        groups: dict[tuple[str, int], tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
        keys = zip(self.features.looks[owners], self.zooms[owners].tolist(), strict=True)
        for key, text, name in zip(keys, texts, self.features.names[owners], strict=True):
            if text:
                groups[key][0].append(text)
                groups[key][1].append(name)
        return [
            {"look": look, "from": since, "shapes": texts}
            | ({"names": names} if any(names) else {})
            for (look, since), (texts, names) in groups.items()
        ]


def box_of(bounds: Bounds) -> shapely.Polygon:
    return shapely.box(bounds.west, bounds.south, bounds.east, bounds.north)
