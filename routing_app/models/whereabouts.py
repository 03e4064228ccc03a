"""Where each box of an area stands, in words, for the lists that name boxes."""

from functools import cached_property
from uuid import UUID

from django.db.models import TextField
from django.db.models.functions import Cast

from routing_app.models.area import Area
from routing_app.models.box_change import BoxChange, Thing
from routing_app.models.gazetteer import describer


class Whereabouts:
    """A box's address, or else its place on the map. A deleted box has its last."""

    def __init__(self, area: Area) -> None:
        self._area = area

    def of(self, box: str | UUID) -> str:
        """By key or by id. Blank for one that the area never had."""
        known = box.int if isinstance(box, UUID) else box
        if (found := self._present.get(known) or self._deleted(box)) is None:
            return ""
        address, name, lat, lon = found
        return address or describer(self._area)(lat, lon) or name

    @cached_property
    def _present(self) -> dict[str | int, tuple[str, str, float, float]]:
        """By id, and by the key's number, since thousands of keys take long to make."""
        key = Cast("key", TextField())
        rows = self._area.boxes.values_list(key, "ref", "address", "name", "lat", "lon")
        return {box: row[2:] for row in rows for box in (int(row[0].replace("-", ""), 16), row[1])}

    def _deleted(self, box: str | UUID) -> tuple[str, str, float, float] | None:
        which = {"box_key" if isinstance(box, UUID) else "ref": box}
        changes = self._area.box_changes.filter(thing=Thing.BOX)
        gone = changes.filter(action=BoxChange.Action.DELETED, **which)
        last = gone.values_list("before", flat=True).first()
        return last and (last.get("address", ""), last["name"], last["lat"], last["lon"])
