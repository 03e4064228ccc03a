"""An area's boxes as the map and the table show them, with what needs attention, worst first."""

from collections import defaultdict
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from routing_app.models import Area, Pickup
from routing_app.models.gazetteer import describer
from routing_app.roads import METRES_PER_DEGREE

LONG_WALK_METRES = 40
DUPLICATE_METRES = 5

Row = dict[str, Any]


def box_rows(area: Area) -> list[Row]:
    """Two queries, and no model instances: building 5,000 of them would take most of the time."""
    fields = ("id", "version", "ref", "name", "lat", "lon", "active", "posted_times")
    details = ("address", "notes", "priority", "no_pickup_reason")
    rows: list[Row] = [*map(dict, area.boxes.values(*fields, *details))]
    describe = describer(area)
    pickups = defaultdict(list)
    stored = Pickup.objects.filter(box__area=area)
    for box, *pickup in stored.values_list("box", "street", "walk_metres", "side_unknown"):
        pickups[box].append(pickup)
    for row in rows:
        own = pickups[row["id"]]
        row["where"] = row["address"] or describe(row["lat"], row["lon"])
        row["described"] = not row.pop("address")
        row["streets"] = " or ".join(sorted({street or "Unnamed road" for street, _, _ in own}))
        row["walk"] = min((metres for _, metres, _ in own), default=None)
        row["attention"] = {}
        if reason := row.pop("no_pickup_reason"):
            row["attention"]["No pickup"] = reason
        if own and row["walk"] > LONG_WALK_METRES:
            row["attention"]["Long walk"] = ""
        if any(unknown for _, _, unknown in own):
            row["attention"]["Side unknown"] = ""
        if not row["active"]:
            row["attention"] = {}
    _mark_duplicates([row for row in rows if row["active"]])
    return rows


def _mark_duplicates(rows: list[Row]) -> None:
    if len(rows) < 2:
        return
    lats, lons = np.array([(row["lat"], row["lon"]) for row in rows]).T
    points = np.column_stack((lats, lons * np.cos(np.radians(np.median(lats))))) * METRES_PER_DEGREE
    metres, nearest = KDTree(points).query(points, k=2, distance_upper_bound=DUPLICATE_METRES)
    for at in np.flatnonzero(np.isfinite(metres[:, 1])).tolist():
        # Of boxes on the very same spot, any may come first.
        other = next(other for other in nearest[at].tolist() if other != at)
        rows[at]["attention"]["Likely duplicate"] = f"Next to box {rows[other]['ref']}"
