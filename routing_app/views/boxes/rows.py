"""An area's boxes as the map and the table show them, with what needs attention, worst first."""

from collections import defaultdict
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from routing_app.models import Area, Pickup
from routing_app.models.gazetteer import describer
from routing_app.planning.inputs import BOX_FIELDS
from routing_app.roads import METRES_PER_DEGREE

LONG_WALK_METRES = 40
DUPLICATE_METRES = 5

Row = dict[str, Any]


def box_rows(area: Area) -> list[Row]:
    """Few queries, and no model instances: building 5,000 of them would take most of the time."""
    listed = [name for name, field in BOX_FIELDS.items() if field.listed]
    stored = area.boxes.values("id", "version", "no_pickup_reason", "doubt", *listed)
    rows: list[Row] = [*map(dict, stored)]
    describe = describer(area)
    pickups = Pickup.objects.filter(box__area=area).order_by()
    unsure = set(pickups.filter(side_unknown=True).values_list("box", flat=True))
    streets: dict[int, set[str]] = defaultdict(set)
    walks: dict[int, float] = {}
    for box, street, metres in pickups.values_list("box", "street", "walk_metres"):
        streets[box].add(street or "Unnamed road")
        walks[box] = min(metres, walks.get(box, metres))
    for row in rows:
        box, address, reason = row["id"], row.pop("address"), row.pop("no_pickup_reason")
        row["where"], row["described"] = address or describe(row["lat"], row["lon"]), not address
        row["streets"], row["walk"] = " or ".join(sorted(streets[box])), walks.get(box)
        attention = row["attention"] = {}
        doubt = row.pop("doubt")
        if not row["active"]:
            continue
        if row["on_delivery"]:  # No van needs a place to stand.
            continue
        if reason:
            attention["no_pickup"] = reason
        if doubt:
            attention["doubtful"] = ""
        if walks.get(box, 0) > LONG_WALK_METRES:
            attention["long_walk"] = ""
        if box in unsure:
            attention["side_unknown"] = ""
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
        rows[at]["attention"]["duplicate"] = f"Next to box {rows[other]['ref']}"
