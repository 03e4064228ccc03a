"""A town's true luck, which drives a plan.json and exports its scans.

It shares no code with the product. Days are triangular, and departures and hold-ups uniform.
Drives and emptyings are gamma, which the simulation does not assume, or lognormal, which the
learner does not. Streets and boxes have habits of their own.
"""

from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cache
from random import Random

import numpy as np

HOURLY = [0.9] * 7 + [1.05, 1.3, 1.25] + [1.2] * 6 + [1.3, 1.45, 1.45, 1.2, 1.1, 1.0, 0.9, 0.9]
FIRST_MONDAY = datetime(2026, 1, 5)


@cache
def habit(name, spread):
    return 1 + Random(name).uniform(-1, 1) * spread * 3**0.5


@dataclass(frozen=True)
class World:
    """A spread is a standard deviation, as a share of the mean."""

    roads: float = 1.0
    evenings: float = 1.0  # A further factor from 16:00 to 20:00.
    street_spread: float = 0.08
    day_spread: float = 0.1
    drive_spread: float = 0.25
    emptying: float = 1.0  # Times as long as listed.
    box_spread: float = 0.15
    emptying_spread: float = 0.4
    late_start: float = 120
    hold_ups: float = 0.005  # The chance at each stop.
    jams: float = 0  # Further hold-ups in an hour of driving.
    hold_up: float = 480
    is_lognormal: bool = False
    scans_first: bool = False  # Whether a box is scanned as it is opened.

    def time_to_empty(self, box, listed):
        return listed * self.emptying * habit(box, self.box_spread)

    def drive(self, plan, listed, days, seed=0):
        """For each round, when the emptying of each stop starts and ends on each of the days."""
        random = np.random.default_rng(seed)

        def varied(spread):
            if self.is_lognormal:
                of_log = np.log1p(spread**2)
                return random.lognormal(-of_log / 2, of_log**0.5, days)
            return random.gamma(spread**-2, spread**2, days)

        day = 1 + random.triangular(-1, 0, 1, days) * self.day_spread * 6**0.5
        hourly = (
            self.roads
            * np.array(HOURLY)
            * [1 + (self.evenings - 1) * (16 <= hour < 20) for hour in range(24)]
        )
        rounds = []
        for route in plan["routes"]:
            clock = route["start_seconds"] + random.uniform(0, 2 * self.late_start, days)
            times = []
            for position, stop in enumerate(route["stops"]):
                for halt in route["breaks"] + route["depot_calls"]:
                    clock += (halt["position"] == position) * (
                        halt["end_seconds"] - halt["seconds"]
                    )
                street = habit(stop["pickup"]["street"], self.street_spread)
                pace = hourly[(clock // 3600).astype(int) % 24] * day * street
                drive = stop["free_seconds"] * pace
                clock += drive * varied(self.drive_spread)
                is_held = random.random(days) < self.hold_ups + self.jams * drive / 3600
                clock += is_held * self.hold_up * random.uniform(0.3, 1.7, days)
                starts = np.maximum(clock, stop["posted_seconds"] or 0)
                usual = self.time_to_empty(stop["box_id"], listed[stop["box_id"]])
                clock = starts + usual * varied(self.emptying_spread)
                times.append((starts, clock.copy()))
            rounds.append(np.array(times))
        return rounds

    def on_time(self, plan, listed, days=2000):
        """The share of the collections that have a window, and each round's chance."""
        kept = []
        for route, times in zip(plan["routes"], self.drive(plan, listed, days, 99), strict=True):
            latest = np.array([stop["latest_seconds"] or np.inf for stop in route["stops"]])
            kept.append((times[:, 0] <= latest[:, None])[latest < np.inf])
        return np.concatenate(kept).mean(), [one.all(axis=0).mean() for one in kept]

    def scans(self, plan, listed, days, seed=0, form="%Y-%m-%d %H:%M:%S"):
        """A CSV of working days in no order, with some scans and rounds missing and some twice."""
        random, rows = Random(seed), []
        for route, times in zip(plan["routes"], self.drive(plan, listed, days, seed), strict=True):
            for day in range(days):
                if random.random() < 0.03:
                    continue
                midnight = FIRST_MONDAY + timedelta(day // 5 * 7 + day % 5)
                for stop, seconds in zip(
                    route["stops"], times[:, 1 - self.scans_first, day], strict=True
                ):
                    for again in range(random.choices((0, 1, 2), (5, 92, 3))[0]):
                        at = midnight + timedelta(seconds=seconds + 4 * again)
                        rows.append(f"{stop['box_id']},{at.strftime(form)}")
        random.shuffle(rows)
        return "\n".join(["box,time", *rows]) + "\n"


WORLDS = {
    "typical": World(),
    "calm": World(
        roads=0.85, day_spread=0.04, drive_spread=0.12, emptying=0.8, emptying_spread=0.15,
        late_start=20, hold_ups=0,
    ),
    "slow emptying": World(emptying=1.35, box_spread=0.3, scans_first=True),
    "slow roads": World(roads=1.35, late_start=300),
    "bad evenings": World(evenings=1.35, hold_ups=0.02, hold_up=600, scans_first=True),
    "all at once": World(
        roads=1.15, evenings=1.2, day_spread=0.18, drive_spread=0.4, emptying=1.25,
        emptying_spread=0.6, late_start=240, hold_ups=0.02,
    ),
    "no habits": World(
        roads=1.1, evenings=1.15, street_spread=0, emptying=1.2, box_spread=0, hold_ups=0.01
    ),
    "quick roads": World(
        roads=0.75, evenings=0.9, street_spread=0.04, day_spread=0.14, drive_spread=0.18,
        emptying=1.6, box_spread=0.1, emptying_spread=0.3, late_start=60, hold_ups=0.01,
        hold_up=300, scans_first=True,
    ),
    "late starts": World(
        roads=1.2, day_spread=0.06, drive_spread=0.35, emptying=0.6, box_spread=0.25,
        emptying_spread=0.7, late_start=420, hold_ups=0.003, hold_up=1200,
    ),
    "fickle": World(
        evenings=1.25, street_spread=0, day_spread=0.12, drive_spread=0.3, emptying=1.1,
        box_spread=0, emptying_spread=0.5, late_start=180, hold_ups=0.015, hold_up=420,
    ),
    "jams": World(hold_ups=0, jams=0.4, is_lognormal=True),
}  # fmt: skip
