"""A seal proves that a stop was given to a van, however things change while it has no signal."""

import hmac
from datetime import date

from routing_app.models import SealKey

_LETTERS = 24


class Seals:
    def __init__(self) -> None:
        self._key = SealKey.current()

    def of(self, area_id: int, van_id: int, when: date, box: str, collection: int) -> str:
        facts = repr((area_id, van_id, when.isoformat(), box, collection))
        return hmac.new(self._key, facts.encode(), "sha256").hexdigest()[:_LETTERS]
