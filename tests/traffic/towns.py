"""A drawn town, and vans that drive through it at known factors."""

import string
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np

from routing_app.roads import Traffic, drive_between
from routing_app.roads.traffic.learning import Track
from tests.drawing import Drawing

ROWS = [string.ascii_letters[at : at + 7] for at in range(0, 49, 7)]
COLUMNS = ["".join(column) for column in zip(*ROWS, strict=True)]
PICTURE = "\n\n\n".join("-----".join(row) for row in ROWS)  # Blocks of 150 m.
TOWN = Drawing(PICTURE, " ".join(ROWS + COLUMNS))
MONDAY = datetime(2026, 7, 6, tzinfo=ZoneInfo("Europe/Rome")).timestamp()
HOUR = 3600


def profile(factors=None, **more):
    """Every hour is 1, but for the `factors` given by hour of the week."""
    week = np.ones(168)
    for hour, factor in (factors or {}).items():
        week[hour] = factor
    return Traffic(week.reshape(7, 24).tolist(), **more)


def kerbside(rng):
    """The middle of some block."""
    return TOWN.at(ROWS[rng.integers(7)][rng.integers(6)], east=75)


def simulate(network, rng, hour, factor, halt=0, every=10, slow=lambda a, b: 1, stops=5):
    """A round's track and its boxes. The van keeps one speed on each drive, divided by `slow`."""
    boxes = [kerbside(rng) for _ in range(stops)]
    times, points = [MONDAY + hour * HOUR], [boxes[0]]
    for box in boxes[1:]:
        found = drive_between(network, points[-1], box, traffic=None)
        for point in found.points[1:]:
            metres = np.hypot(*network.project(np.subtract(point, points[-1])))
            free = found.seconds * metres / max(found.metres, 1)
            times.append(times[-1] + free * factor * slow(points[-1], point))
            points.append(point)
        times.append(times[-1] + halt)
        points.append(box)
    seconds = np.arange(times[0], times[-1], every)
    fixes = np.column_stack([np.interp(seconds, times, axis) for axis in np.transpose(points)])
    return Track(seconds, fixes + rng.normal(0, 3e-5, fixes.shape)), boxes


def mean_factor(network, traffic, hour, day="mon"):
    rng = np.random.default_rng(7)
    found = [
        drive_between(network, kerbside(rng), kerbside(rng), day, hour * HOUR, traffic)
        for _ in range(30)
    ]
    return sum(one.seconds for one in found) / sum(one.free_seconds for one in found)
