"""A made-up city on a street grid, for a fleet larger than any on file."""

import numpy as np

from gtsp_core.fleet.problem import Cluster, FleetProblem, Profile, Vehicle

HOUR = 3600
DEPOTS = 4
SECONDS_BETWEEN_BOXES = 70
TURNING_SECONDS = 60


def generate_fleet(boxes: int, vans: int, seed: int) -> FleetProblem:
    """Half of the boxes have two pickups, and a third a window. Every fifth van is a truck."""
    random = np.random.default_rng(seed)
    width = int(SECONDS_BETWEEN_BOXES * boxes**0.5)
    pickups = random.integers(1, 3, boxes)
    depots = random.integers(width // 4, 3 * width // 4, (DEPOTS, 2))
    places = np.vstack([depots, random.integers(0, width, (boxes, 2)).repeat(pickups, axis=0)])
    seconds = _drive_seconds(places, random.choice([-1, 1], (len(places), 2)))
    profiles = {"van": Profile(seconds), "truck": Profile(seconds * 3 // 2, seconds * 23 // 20)}
    clusters = []
    for end, count in zip(DEPOTS + pickups.cumsum(), pickups, strict=True):
        posted = int(random.integers(9, 15)) * HOUR
        window = (posted, posted + 2 * HOUR) if random.random() < 1 / 3 else (0, None)
        clusters.append(Cluster(range(end - count, end), 120, int(random.integers(1, 9)), *window))
    vehicles = []
    for index in range(vans):
        profile, capacity, fixed_cost = ("van", 250, 1200) if index % 5 else ("truck", 500, 2400)
        depot, day = index % DEPOTS, (8 * HOUR, 19 * HOUR, 8 * HOUR)
        vehicles.append(Vehicle(profile, depot, depot, capacity, *day, fixed_cost))
    return FleetProblem(profiles, clusters, vehicles)


def _drive_seconds(places: np.ndarray, headings: np.ndarray) -> np.ndarray:
    """Grid distance, plus a turn for leaving or arriving against a pickup's heading."""
    seconds = np.empty((len(places), len(places)), np.int32)
    for row, place, heading in zip(seconds, places, headings, strict=True):
        east, north = (places - place).T
        turns = (east * heading[0] < 0).astype(int) + (north * headings[:, 1] < 0)
        row[:] = abs(east) + abs(north) + TURNING_SECONDS * turns
    return seconds
