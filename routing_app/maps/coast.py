"""The sea. OpenStreetMap has no area for it, only coastlines that have the land on their left."""

import numpy as np
import shapely

_BESIDE_DEGREES = 1e-6  # About 10 cm.


def sea_within(coasts: np.ndarray, frame: shapely.Polygon) -> np.ndarray:
    """The polygons of `frame` that lie on the seaward side of the lines."""
    if not shapely.intersects(coasts, frame).any():
        return np.array([], object)
    joined = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(coasts), directed=True))
    borders = shapely.union_all([*joined, *_bridges(joined, frame), frame.exterior])
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(borders)))
    faces = faces[shapely.contains(frame, shapely.point_on_surface(faces))]

    points, owners = shapely.get_coordinates(joined, return_index=True)
    steps = np.diff(points, axis=0)
    real = (owners[1:] == owners[:-1]) & steps.any(axis=1)
    middles, steps = (points[:-1] + steps / 2)[real], steps[real]
    right = steps[:, ::-1] * (1, -1) / np.hypot(*steps.T)[:, None] * _BESIDE_DEGREES
    wet, dry = (
        np.array([shapely.contains_xy(face, middles + side).sum() for face in faces])
        for side in (right, -right)
    )
    # A face with the coast's two sides in it has leaked through a gap, and is better left dry.
    return faces[wet > 10 * dry]


def _bridges(coasts: np.ndarray, frame: shapely.Polygon) -> list[shapely.Geometry]:
    """A coast that an extract has cut goes on to another's loose end, or else out of the frame."""
    loose = coasts[~shapely.is_closed(coasts)]
    starts, ends = (shapely.get_point(loose, at) for at in (0, -1))
    bridges = []
    for points, others in ((starts, ends), (ends, starts)):
        for point in points[shapely.contains(frame, points)]:
            edge = shapely.shortest_line(point, frame.buffer(_BESIDE_DEGREES).exterior)
            bridges.append(min([edge, *shapely.shortest_line(point, others)], key=shapely.length))
    return bridges
