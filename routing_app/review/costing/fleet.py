"""How many vans of each kind to own, so that the whole week costs least.

A kind is vans that differ only in name, and every type in the area is on offer at every depot. Each
day is first planned with more than enough of each kind. Then a van is sold, bought or swapped for
another kind, for as long as that gives a cheaper week.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count, islice, permutations
from typing import NamedTuple

from routing_app.planning import Group, InputError, Options, Planner, Van, Watch
from routing_app.planning.inputs import OF_A_TYPE
from routing_app.planning.inputs.linking import linked
from routing_app.review.costing.parts import Day, split_week
from routing_app.review.costing.searching import fresh_plan, shortfall
from routing_app.roads import Network

# For each group of depots. More finds a better mix of many kinds, and each costs a search a day.
MOST_FLEETS_TRIED = 12
# A new van must save this share of an average van's week. Less buys vans for the search's noise.
LEAST_GAIN = 0.02
_MOST_DOUBLINGS = 4  # Of the spare vans, where a day uses them all. More meets a greater shortage.

Counts = tuple[int, ...]  # The number of vans of each kind.


class Choice(NamedTuple):
    """`bought` has each new van's name, with its model.

    A model is named after a van that it is a copy of, but it may be of another type.
    """

    sold: list[str]
    bought: dict[str, Van]


class _Kind(NamedTuple):
    model: Van
    vans: list[Van]


class _Found(NamedTuple):
    """A day's rounds. They suit any fleet that has the vans that they use."""

    shortfall: list[int]
    cost: float
    used: Counts


def choose_fleet(
    network: Network, days: Mapping[str, Day], vans: Sequence[Van], watch: Watch
) -> Choice:
    """A van that must go out, or that a box names, is kept. So is a group that has no boxes."""
    boxes, taken = next(iter(days.values())).boxes, {van.name for van in vans}
    named = {name for box in boxes for name in box.vans or ()}
    groups = [group for group in linked(boxes, vans) if group.vans and group.boxes]
    choice = Choice([], {})
    for at, group in enumerate(groups):
        watch.stage("Choosing the fleet", at / len(groups))
        ids = {box.id for box in group.boxes}
        own = {
            key: day._replace(boxes=[box for box in day.boxes if box.id in ids])
            for key, day in days.items()
        }
        offers = list(_offers(network, group.vans, vans))
        search = _Search(network, own, group.vans, offers, named, taken, Watch(cancel=watch.cancel))
        for kind, wanted in zip(search.kinds, search.best(), strict=True):
            choice.sold.extend(van.name for van in kind.vans[wanted:])
            for name in _new_names(kind, wanted, taken):
                choice.bought[name] = kind.model
                taken.add(name)
    return choice


def _offers(network: Network, own: Sequence[Van], every: Sequence[Van]) -> Iterator[Van]:
    """Each type that a depot lacks, with the shifts and pay of each kind that it has."""
    types = {van.type.casefold(): van for van in reversed(every) if van.type}
    had = {(van.depot, van.type.casefold()) for van in own}
    for van in {_nameless(van): van for van in own}.values():
        for model in (one for name, one in types.items() if (van.depot, name) not in had):
            offer = replace(van, **{name: getattr(model, name) for name in ("type", *OF_A_TYPE)})
            with suppress(InputError):  # It may be too large for the depot's road.
                Planner(network, [], [offer], Options(day=next(iter(van.days), "mon")))
                yield offer


def _nameless(van: Van) -> Van:
    return replace(van, name="", required=False)


def _new_names(kind: _Kind, wanted: int, taken: set[str]) -> list[str]:
    names = (f"{kind.model.type[:80] or 'Van'} {number}" for number in count(1))
    free = (name for name in names if name not in taken)
    return list(islice(free, max(wanted - len(kind.vans), 0)))


class _Search:
    def __init__(
        self,
        network: Network,
        days: Mapping[str, Day],
        vans: Sequence[Van],
        offers: Sequence[Van],
        named: set[str],
        taken: set[str],
        watch: Watch,
    ) -> None:
        self._network, self._taken, self._watch = network, taken, watch
        kinds = {_nameless(van): _Kind(van, []) for van in (*vans, *offers)}
        for van in sorted(vans, key=lambda van: (not van.required, van.name not in named)):
            kinds[_nameless(van)].vans.append(van)
        self.kinds = list(kinds.values())
        self._present = tuple(len(kind.vans) for kind in self.kinds)
        self._least = [sum(v.required or v.name in named for v in one.vans) for one in self.kinds]
        works = [work for day in split_week(network, days, vans).values() for work in day]
        self._groups, self._times = dict(works), Counter(work.digest for work in works)
        self._found: dict[str, list[_Found]] = {digest: [] for digest in self._groups}

    def best(self) -> Counts:
        if not self._groups:
            return self._present
        now = {digest: self._plan(digest, self._present) for digest in self._groups}
        free = {digest: self._with_enough(digest) for digest in self._groups}
        starts = [self._needed(free), self._needed(now)]
        if any(kind.model.owning_cost for kind in self.kinds):
            starts.append(self._needed({d: self._with_enough(d, owned=True) for d in self._groups}))
        # With no van at all, no week could be costed.
        best = min(filter(any, [self._present, *starts]), key=self._merit)
        tried = {self._present}
        while len(tried) <= MOST_FLEETS_TRIED:
            untried = (one for one in (best, *self._near(best)) if one not in tried)
            if (counts := next(untried, None)) is None:
                break
            tried.add(counts)
            for digest in self._groups:
                if not _fits(free[digest].used, counts):
                    self._plan(digest, counts)
            best = min(best, counts, key=self._merit)
        return best

    def _with_enough(self, digest: str, owned: bool = False) -> _Found:
        """With `owned`, a van that goes out bears its share of what it costs to own."""
        counts = tuple(number + max(number, 2) for number in self._present)
        for _ in range(_MOST_DOUBLINGS):
            found = self._plan(digest, counts, owned / self._times.total())
            more = tuple(
                n * 2 if used == n else n for used, n in zip(found.used, counts, strict=True)
            )
            if more == counts:
                break
            counts = more
        return found

    def _plan(self, digest: str, counts: Counts, share_of_owning: float = 0) -> _Found:
        kind_of, vans, taken = {}, [], set(self._taken)
        for at, (kind, wanted) in enumerate(zip(self.kinds, counts, strict=True)):
            names = _new_names(kind, wanted, taken)
            taken.update(names)
            new = (replace(kind.model, name=name, required=False) for name in names)
            for van in (*kind.vans[:wanted], *new):
                kind_of[van.name] = at
                vans.append(
                    replace(van, fixed_cost=van.fixed_cost + van.owning_cost * share_of_owning)
                )
        group: Group = self._groups[digest]._replace(vans=vans)
        plan = fresh_plan(self._network, group, self._watch)
        used = Counter(kind_of[route.van] for route in plan.routes)
        borne = share_of_owning * sum(self.kinds[at].model.owning_cost for at in used.elements())
        found = _Found(
            shortfall(group, plan),
            plan.summary.cost - borne,
            tuple(used[at] for at in range(len(counts))),
        )
        self._found[digest].append(found)
        return found

    def _needed(self, days: Mapping[str, _Found]) -> Counts:
        return tuple(map(max, self._least, *(found.used for found in days.values())))

    def _near(self, counts: Counts) -> Iterator[Counts]:
        """One van fewer, the dearest to own first; then one swapped, and then one more."""
        kinds = sorted(range(len(counts)), key=lambda at: -self.kinds[at].model.owning_cost)
        moves: list[tuple[int | None, int | None]] = [(at, None) for at in kinds]
        for sold, bought in (*moves, *permutations(kinds, 2), *((None, at) for at in kinds)):
            near = tuple(n - (at == sold) + (at == bought) for at, n in enumerate(counts))
            if any(near) and _fits(self._least, near):
                yield near

    def _merit(self, counts: Counts) -> tuple[list[int], float, int]:
        """What is unserved, the week's cost, and the number of vans. Less is better."""
        unserved, cost = [], 0.0
        for digest, times in self._times.items():
            fitting = [found for found in self._found[digest] if _fits(found.used, counts)]
            unserved += min(fitting).shortfall * times
            cost += min(fitting).cost * times
        pairs = list(zip(self.kinds, counts, strict=True))
        bought = sum(max(number - len(kind.vans), 0) for kind, number in pairs)
        cost *= 1 + LEAST_GAIN * bought / max(sum(counts), 1)
        cost += sum(kind.model.owning_cost * number for kind, number in pairs)
        return sorted(unserved, reverse=True), round(cost, 2), sum(counts)


def _fits(needed: Sequence[int], counts: Counts) -> bool:
    return all(need <= number for need, number in zip(needed, counts, strict=True))
