"""What is new to each driver, against the rounds that were kept."""

from bisect import bisect_left
from collections.abc import Collection, Mapping, Sequence

from routing_app.planning.editing.given_rounds import Rounds
from routing_app.planning.editing.naming import named_rounds
from routing_app.planning.plan import RoundChange
from routing_app.planning.route import Route
from routing_app.wording import listed


def changes_of(
    earlier: Rounds, routes: Sequence[Route], on_the_road: Collection[str] = ()
) -> tuple[RoundChange, ...]:
    """Box by box, as a driver knows a round: a further collection at a box of theirs is no news."""
    before = {
        van: list(dict.fromkeys(stop if isinstance(stop, str) else stop[0] for stop in stops))
        for van, stops in earlier.items()
    }
    after = {route.van: list(dict.fromkeys(s.box for s in route.stops)) for route in routes}
    addresses = dict(named_rounds(earlier).addresses)
    addresses |= {stop.box: stop.address for route in routes for stop in route.stops}
    vans = dict.fromkeys([*after, *before])
    changes = (_change(van, before, after, addresses, van in on_the_road) for van in vans)
    return tuple(change for change in changes if change.text)


def _change(
    van: str,
    before: Mapping[str, list[str]],
    after: Mapping[str, list[str]],
    addresses: Mapping[str, str],
    is_out: bool,
) -> RoundChange:
    old, new = before.get(van, []), after.get(van, [])
    places, kept = {box: at for at, box in enumerate(old)}, set(new)
    gained = [box for box in new if box not in places]
    lost = [box for box in old if box not in kept]
    in_order = _longest_rise([places[box] for box in new if box in places])
    reordered = [box for box in new if box in places and places[box] not in in_order]

    def named(boxes: Sequence[str]) -> str:
        names = [f"{addresses[box]} ({box})" if addresses.get(box) else box for box in boxes]
        return listed(names, most=len(names))  # A driver needs every one.

    sentences = [
        f"Gains {named(boxes)}" + (f" from {other}." if other else ", which no van had before.")
        for other, boxes in _by_van(gained, before).items()
    ]
    sentences += [
        f"Loses {named(boxes)}" + (f" to {other}." if other else ", which no van has now.")
        for other, boxes in _by_van(lost, after).items()
    ]
    if reordered:
        sentences.append(f"Empties {named(reordered)} at another place in the round.")
    if old and not new and not is_out:
        sentences.insert(0, "Stays at the depot.")
    return RoundChange(van, tuple(gained), tuple(lost), tuple(reordered), " ".join(sentences))


def _by_van(boxes: Sequence[str], rounds: Mapping[str, list[str]]) -> dict[str | None, list[str]]:
    if not boxes:
        return {}
    van_of = {box: van for van, stops in rounds.items() for box in stops}
    grouped: dict[str | None, list[str]] = {}
    for box in boxes:
        grouped.setdefault(van_of.get(box), []).append(box)
    return grouped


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
