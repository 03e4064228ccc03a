"""How quickly and how well a map's own addresses are found again, when typed as people type.

python -m benchmarks.roads.places --map MAP [--sample 1000]
"""

import argparse
import math
import random
import statistics
import time
from collections.abc import Callable
from pathlib import Path

from benchmarks.tables import print_header, print_row
from routing_app.places import Address, Gazetteer, locate, read_addresses
from routing_app.roads import METRES_PER_DEGREE, read_network

RIGHT_METRES = 100  # The doors of one building may be this far apart.
SHORT = {"Road": "Rd", "Street": "St", "Avenue": "Ave", "Close": "Cl", "Drive": "Dr", "Lane": "Ln"}


def shortened(house: Address) -> str:
    return " ".join([house.number, *(SHORT.get(w, w) for w in house.street.split())]).upper()


def mistyped(house: Address) -> str:
    """Two letters of the street's longest word change places."""
    word = max(house.street.split(), key=len)
    at = random.randrange(max(len(word) - 1, 1))
    typo = word[:at] + word[at : at + 2][::-1] + word[at + 2 :]
    return f"{house.number} {house.street.replace(word, typo)}"


WAYS_OF_TYPING: dict[str, Callable[[Address], str]] = {
    "as mapped": lambda house: f"{house.number} {house.street}",
    "with town and postcode": lambda h: f"{h.number} {h.street}, {h.town} {h.postcode}",
    "shortened, in capitals": shortened,
    "with a typo": mistyped,
}


def measure(gazetteer: Gazetteer, houses: list[Address], way: str) -> None:
    right = doubted = quietly_wrong = 0
    milliseconds = []
    for house in houses:
        text, began = WAYS_OF_TYPING[way](house), time.process_time()
        lat, lon, doubt = locate(gazetteer, text) or (0, 0, "not found")
        milliseconds.append(1000 * (time.process_time() - began))
        across = (lon - house.lon) * math.cos(math.radians(house.lat))
        is_right = math.hypot(lat - house.lat, across) * METRES_PER_DEGREE <= RIGHT_METRES
        right += is_right
        doubted += bool(doubt)
        quietly_wrong += not (is_right or doubt)
    times = (f"{ms:.1f}" for ms in (statistics.median(milliseconds), max(milliseconds)))
    print_row(way, right, doubted, quietly_wrong, *times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--map", type=Path, required=True)
    parser.add_argument("--sample", type=int, default=1000)
    options = parser.parse_args()
    network, began = read_network(options.map), time.process_time()
    addresses, read = read_addresses(options.map), time.process_time()
    gazetteer, indexed = Gazetteer(network, addresses), time.process_time()
    print(f"{len(addresses):,} addresses: read in {read - began:.1f} s,", end=" ")
    print(f"indexed in {indexed - read:.1f} s of processor time.")
    random.seed(1)
    houses = [one for one in addresses if one.street and one.number.isalnum()]
    houses = random.sample(houses, min(options.sample, len(houses)))
    print_header("typed", "right", "doubted", "wrong, not doubted", "median ms", "slowest ms")
    for way in WAYS_OF_TYPING:
        measure(gazetteer, houses, way)


if __name__ == "__main__":
    main()
