"""Place a box by its address, and say when that took a guess."""

from collections.abc import Callable
from functools import cache
from pathlib import Path

from routing_app.places.addresses import read_addresses
from routing_app.places.found import Found, metres_between
from routing_app.places.gazetteer import JOINERS, Gazetteer, is_sure
from routing_app.places.houses import readings
from routing_app.places.words import words_of
from routing_app.roads import Bounds, Network

# Another answer that scores within this of the best is its rival. More asks for more checking.
_RIVAL_SCORE = 0.015
# A rival nearer than this is the same place. More passes over a wrong house on the same block.
_RIVAL_METRES = 50
_MOST_PARTS = 3

Located = tuple[float, float, str]


def locate(gazetteer: Gazetteer, address: str) -> Located | None:
    """Latitude, longitude and any doubt of them; None if nothing on the map fits."""
    answers, parts = gazetteer.search(address), address.split(",")
    # The house or junction may follow other parts, as in "Post Office, 12 High Street".
    for at in range(1, min(len(parts), _MOST_PARTS)):
        words = words_of(parts[at])
        if not is_sure(answers) and (any(readings(words)) or JOINERS & {*words}):
            later = gazetteer.search(",".join(parts[at:]))
            if later and (not answers or is_sure(later)):
                answers = later
    if not answers:
        return None
    best, *others = answers
    doubts = [f"it was read as {best.label}" * best.misread, best.doubt]
    if best.kind == "street" and not best.lacks_numbers:
        doubts.append("it names no house or junction, so this is the street's middle")
    if rival := next((one for one in others if _is_rival(best, one)), None):
        where = f" ({rival.detail})" if rival.detail else ""
        away = metres_between(best, rival)
        doubts.append(f"it could also be {rival.label}{where}, {away:,.0f} m away")
    return best.lat, best.lon, "; ".join(filter(None, doubts))


def locator(
    map_file: str | Path, network: Network, clip: Bounds | None = None
) -> Callable[[str], Located | None]:
    """`locate` for the box readers. The file's addresses are read only if a row needs them."""
    gazetteer = cache(lambda: Gazetteer(network, read_addresses(map_file, clip)))
    return lambda address: locate(gazetteer(), address)


def _is_rival(best: Found, other: Found) -> bool:
    return best.score - other.score <= _RIVAL_SCORE and metres_between(best, other) > _RIVAL_METRES
