"""An area's own boxes and depots, to be found by id, name or address."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from routing_app.places.found import Found
from routing_app.places.gazetteer import JOINERS, MOST_WORDS
from routing_app.places.names import NameIndex
from routing_app.places.words import words_of

# The scores of a box whose id was typed: above all else, or level with a word that was begun.
_WHOLE_ID, _END_OF_ID = 2, 0.8


class Owned(NamedTuple):
    kind: str  # "box" or "depot".
    id: int | None
    ref: str
    name: str
    address: str
    lat: float
    lon: float


class OwnedIndex:
    def __init__(self, things: Sequence[Owned]) -> None:
        self._things = things
        self._uses = Counter(one.name for one in things)
        self._index = NameIndex(f"{one.kind} {one.ref} {one.name} {one.address}" for one in things)

    def search(self, text: str) -> list[Found]:
        """Best first. The end of a long id finds its box too."""
        words = words_of(text)[:MOST_WORDS]
        # One letter is more likely a compass point than "and".
        words = tuple(word for word in words if word not in JOINERS or len(word) == 1) or words
        scores = {match.at: match.score for match in self._index.find(words)}
        typed = text.strip().casefold()
        for at, thing in enumerate(self._things):
            ref = thing.ref.casefold()
            if typed and ref == typed:
                scores[at] = _WHOLE_ID
            elif len(typed) > 2 and ref.endswith(typed):
                scores.setdefault(at, _END_OF_ID)
        ranked = sorted(scores, key=lambda at: -scores[at])
        return [self._found(self._things[at], scores[at]) for at in ranked]

    def _found(self, one: Owned, score: float) -> Found:
        """A name that several boxes have says less than the address."""
        texts = [*filter(None, dict.fromkeys((one.name, one.address)))]
        first, second, *_ = *(texts[::-1] if self._uses[one.name] > 1 else texts), "", ""
        label = " · ".join(filter(None, (one.ref, first)))
        return Found(one.kind, label, one.lat, one.lon, score, second, ref=one.ref, id=one.id)
