"""A seal proves that a stop was given to a van, however things change while it has no signal."""

import hmac
from datetime import date
from uuid import UUID

from routing_app.models import SealKey

_LETTERS = 24


class Seals:
    def __init__(self) -> None:
        self._key = SealKey.current()

    def of(
        self, area_id: int, van_id: int, when: date, box: str, collection: int, key: UUID | None
    ) -> str:
        """It ends in the box's key, as the id may be another box's by the time of the tap."""
        ending = key.hex if key else ""
        facts = repr((area_id, van_id, when.isoformat(), box, collection)) + ending
        return hmac.new(self._key, facts.encode(), "sha256").hexdigest()[:_LETTERS] + ending


def box_key_in(seal: str) -> UUID | None:
    """The seals of release 0.2 have none."""
    try:
        return UUID(seal[_LETTERS:])
    except ValueError:
        return None
