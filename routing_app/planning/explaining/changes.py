"""What is new to each driver, against the rounds that were kept."""

from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence

from routing_app.planning.editing.given_rounds import Rounds
from routing_app.planning.explaining.wording import listed
from routing_app.planning.plan import RoundChange
from routing_app.planning.route import Route


def changes_of(earlier: Rounds, routes: Sequence[Route]) -> tuple[RoundChange, ...]:
    """Box by box, as a driver knows a round: a further collection at a box of theirs is no news."""
    before = {
        van: list(dict.fromkeys(stop if isinstance(stop, str) else stop[0] for stop in stops))
        for van, stops in earlier.items()
    }
    after = {route.van: list(dict.fromkeys(s.box for s in route.stops)) for route in routes}
    changes = (_change(van, before, after) for van in dict.fromkeys([*after, *before]))
    return tuple(change for change in changes if change.text)


def _change(
    van: str, before: Mapping[str, list[str]], after: Mapping[str, list[str]]
) -> RoundChange:
    old, new = before.get(van, []), after.get(van, [])
    places, kept = {box: at for at, box in enumerate(old)}, set(new)
    gained = [box for box in new if box not in places]
    lost = [box for box in old if box not in kept]
    in_order = _longest_rise([places[box] for box in new if box in places])
    reordered = [box for box in new if box in places and places[box] not in in_order]
    sentences = [
        *(f"Gains {boxes}." for boxes in _by_van(gained, before, "from {}", "(new)")),
        *(f"Loses {boxes}." for boxes in _by_van(lost, after, "to {}", "(in no round now)")),
        *([f"Empties {listed(reordered)} at another place in the round."] if reordered else []),
    ]
    if old and not new:
        sentences.insert(0, "Stays at the depot.")
    return RoundChange(van, tuple(gained), tuple(lost), tuple(reordered), " ".join(sentences))


def _by_van(
    boxes: Sequence[str], rounds: Mapping[str, list[str]], with_van: str, with_none: str
) -> Iterator[str]:
    van_of = {box: van for van, stops in rounds.items() for box in stops}
    for van in dict.fromkeys(van_of.get(box) for box in boxes):
        named = listed([box for box in boxes if van_of.get(box) == van])
        yield f"{named} {with_none if van is None else with_van.format(van)}"


def _longest_rise(numbers: Sequence[int]) -> set[int]:
    """The longest rising subsequence: the stops that can be said to have kept their order."""
    ends: list[int] = []
    before: dict[int, int | None] = {}
    for number in numbers:
        length = bisect_left(ends, number)
        before[number] = ends[length - 1] if length else None
        ends[length : length + 1] = [number]
    rise, last = set(), ends[-1] if ends else None
    while last is not None:
        rise.add(last)
        last = before[last]
    return rise
