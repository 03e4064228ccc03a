"""What each of a map's kinds of way is to a van. Most are the same to all, and are judged once."""

from weakref import WeakKeyDictionary

from routing_app.roads.choices import VanProfile
from routing_app.roads.network import Network
from routing_app.roads.tagging.access import SIZE_LIMITS, narrowest
from routing_app.roads.tagging.conditions import Tags
from routing_app.roads.tagging.hours import road_for_visits
from routing_app.roads.tagging.ways import FERRY, Road, road_of


class _Kind:
    def __init__(self, tags: Tags) -> None:
        keys = " ".join(tags)
        self._tags, self._width, self._names_hgv = tags, narrowest(tags), "hgv" in keys
        is_limited = any(word in keys for word in (*SIZE_LIMITS, "conditional"))
        self._is_particular = is_limited or tags["highway"] == FERRY
        self._known: dict[tuple[bool, bool], Road] = {}

    def road(self, van: VanProfile, ferries: bool) -> Road:
        if self._is_particular:
            return road_for_visits(self._tags, van, ferries)
        key = self._width <= van.width_metres, self._names_hgv and van.is_heavy
        if key not in self._known:
            self._known[key] = road_of(self._tags, van)
        return self._known[key]


_KINDS: WeakKeyDictionary[Network, list[_Kind]] = WeakKeyDictionary()


def roads_for(network: Network, van: VanProfile, ferries: bool) -> list[Road]:
    """The road for each of the network's sets of way tags."""
    if network not in _KINDS:
        _KINDS[network] = [_Kind(tags) for tags in network.way_tag_sets]
    return [kind.road(van, ferries) for kind in _KINDS[network]]
