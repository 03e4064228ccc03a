"""Finding streets, junctions, houses and boxes by what people type. Needs no Django or network."""

from routing_app.places.addresses import Address, read_addresses
from routing_app.places.found import Found, best_first
from routing_app.places.gazetteer import Gazetteer
from routing_app.places.locating import locate, locator
from routing_app.places.owned import Owned, OwnedIndex
from routing_app.places.positions import find_position

__all__ = [
    "Address",
    "Found",
    "Gazetteer",
    "Owned",
    "OwnedIndex",
    "best_first",
    "find_position",
    "locate",
    "locator",
    "read_addresses",
]
