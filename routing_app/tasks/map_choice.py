"""Which of its maps an area uses. One of somewhere else waits for a planner's word."""

from routing_app.models import Area, RoadMap
from routing_app.roads import Bounds, InputError


def take_map(area: Area, road_map: RoadMap) -> bool:
    """Use a map that has just been read, or else offer it. Whether the area's map changed."""
    if area.road_maps.filter(status=RoadMap.Status.DONE, pk__gt=road_map.pk).exists():
        return False
    if area.road_map and _is_elsewhere(area, area.road_map.bounds, road_map.bounds):
        _store(area, offered_map=road_map)
        return False
    # The same file, read for another driving side, is no replacement to go back from.
    is_same = area.road_map and _origin(area.road_map) == _origin(road_map)
    previous = area.previous_map if is_same else area.road_map
    _store(area, road_map=road_map, previous_map=previous, offered_map=None)
    return True


def choose_map(area: Area, map_id: int) -> bool:
    """Use the offered or the previous map, or keep the present one. Whether that changed it.

    Call it with the area locked and read afresh. Raises InputError for any other map.
    """
    present, offered = area.road_map, area.offered_map
    chosen = next(
        (one for one in (present, offered, area.previous_map) if one and one.pk == map_id), None
    )
    if chosen is None:
        raise InputError("That map is not on offer any more.")
    _store(
        area,
        road_map=chosen,
        previous_map=area.previous_map if chosen == present else present,
        offered_map=None,
        # Whatever was set by hand for another map must not be claimed of this one.
        driving_side=area.driving_side and chosen.driving_side,
        chosen_time_zone=area.chosen_time_zone and chosen.time_zone,
    )
    if offered and offered != chosen:
        offered.delete()
    return chosen != present


def _is_elsewhere(area: Area, old: Bounds, new: Bounds) -> bool:
    """Whether the new map misses the old one, or leaves off half of what stands on that."""
    if old.south > new.north or new.south > old.north or old.west > new.east or new.west > old.east:
        return True
    places = [*area.boxes.values_list("lat", "lon"), *area.depots.values_list("lat", "lon")]
    kept = [new.holds(*place) for place in places if old.holds(*place)]
    return 2 * sum(kept) < len(kept)


def _origin(road_map: RoadMap) -> tuple[object, ...]:
    return road_map.source.name, road_map.clip


def _store(area: Area, **values: object) -> None:
    Area.objects.filter(pk=area.pk).update(**values)
