"""A plan of the population, described by its routes and by what each cluster costs in it."""

from dataclasses import dataclass

import numpy as np

from gtsp_core.fleet.search.annealer import Annealer, Found
from gtsp_core.fleet.search.grafting.matching import Outline


@dataclass(frozen=True)
class Member:
    found: Found
    route_of: np.ndarray  # By cluster, as are the shares. The others are by route.
    shares: np.ndarray
    vehicles: np.ndarray
    counts: np.ndarray
    keys: np.ndarray
    costs: np.ndarray

    def outline(self, usual_costs: np.ndarray) -> Outline:
        excesses = self.costs - np.bincount(self.route_of, usual_costs)
        return Outline(self.route_of, self.counts, self.keys, excesses)


def describe(annealer: Annealer, found: Found) -> Member:
    """The plan must serve every cluster."""
    annealer.load(found.plan)
    vehicles, route_of, counts = np.unique(
        annealer.state.stops["vehicle"][: annealer.size], return_inverse=True, return_counts=True
    )
    costs = annealer.state.routes["price"][vehicles] - annealer.dials["per_vehicle"]
    # Sums of unrelated square roots differ for different clusters. The product scatters them.
    marks = np.bincount(route_of, np.sqrt(np.arange(annealer.size) + np.pi) * 2**20 // 1)
    keys = (marks + costs % 2**32).astype(np.int64) * 0x1E3779B97F4A7C15
    shares = _shares(annealer, route_of, costs)
    return Member(found, route_of, shares, vehicles, counts, keys, costs)


def _shares(annealer: Annealer, route_of: np.ndarray, costs: np.ndarray) -> np.ndarray:
    """A cluster bears half of each of its hops, and the rest of its route by the room it takes."""
    size = annealer.size
    stops, requests = annealer.state.stops[:size], annealer.model.requests[:size]
    vehicles = annealer.model.vehicles[stops["vehicle"]]
    tails = np.flatnonzero(stops["next"] < size)
    halves = stops["cost"][tails] / 2
    hops = np.bincount(tails, halves, size) + np.bincount(stops["next"][tails], halves, size)
    room = requests["load"] / np.maximum(vehicles["most_load"], 1)
    room += requests["service"] / np.maximum(vehicles["max_duration"], 1)
    room += 0.1 / np.bincount(route_of)[route_of]  # So that it is shared where nothing is scarce.
    rates = (costs - np.bincount(route_of, hops)) / np.bincount(route_of, room)
    return hops + rates[route_of] * room
