"""Boxes with a choice of sites (Bovet's problem; Laporte, Mercure and Nobert, 1987, section 1).

A box's cluster holds the pickups of all its sites, so the search picks the site with the pickup.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from gtsp_core import FleetProblem, Schedule
from routing_app.planning.inputs import Box, Position
from routing_app.planning.plan import Candidate, Route, Siting
from routing_app.planning.problem.fixed_order import promising_gaps, rank, schedule_through
from routing_app.planning.problem.layout import Layout

_GAPS_TRIED = 3
_NO_ROOM = "No round has the time or the room for it there"


class Sites:
    """Schedules come as a list with one for each van."""

    def __init__(self, layout: Layout, problem: FleetProblem) -> None:
        self._layout, self._problem = layout, problem
        self._clusters: dict[str, list[int]] = defaultdict(list)
        for at, call in enumerate(layout.calls):
            if call.box.sites:
                self._clusters[call.box.id].append(at)

    def appraise(self, schedules: Sequence[Schedule]) -> tuple[Siting, ...]:
        return tuple(self._siting(box, schedules) for box in self._layout.site_reasons)

    def is_split(self, schedules: Sequence[Schedule]) -> bool:
        """Whether a box is emptied at two sites. The engine cannot tie its collections together."""
        return any(len(self._used(box, schedules)) > 1 for box in self._clusters)

    def settled(self, problem: FleetProblem, schedules: Sequence[Schedule]) -> FleetProblem:
        """`problem` with one site for each box of several collections: the one that adds least."""
        chosen = {}
        for box, clusters in self._clusters.items():
            if len(clusters) == 1:
                continue
            call, used = self._layout.calls[clusters[0]], self._used(box, schedules)
            if len(used) != 1:
                without = self._without(clusters, schedules)
                open_sites = dict.fromkeys(call.sites.values())
                options = [self._candidate(site, clusters, without) for site in open_sites]
                best = min(options, key=lambda one: (one.added_cost is None, one.added_cost or 0))
                used = [(best.lat, best.lon)]
            chosen[box] = used[0]
        return self._narrowed(problem, chosen)

    def held(self, routes: Sequence[Route]) -> FleetProblem:
        """The problem in which boxes of several collections stay where `routes` have them."""
        stops = (stop for route in routes for stop in route.stops)
        chosen = {s.box: (s.lat, s.lon) for s in stops if len(self._clusters.get(s.box, ())) > 1}
        return self._narrowed(self._problem, chosen)

    def _narrowed(self, problem: FleetProblem, chosen: Mapping[str, Position]) -> FleetProblem:
        if not chosen:
            return problem
        clusters = list(problem.clusters)
        for box, site in chosen.items():
            for at in self._clusters[box]:
                nodes = self._layout.calls[at].nodes_at(site)
                clusters[at] = replace(clusters[at], nodes=nodes or clusters[at].nodes)
        return FleetProblem(problem.profiles, clusters, problem.vehicles, problem.objective)

    def _used(self, box: str, schedules: Sequence[Schedule]) -> list[Position]:
        clusters, calls = self._clusters.get(box, ()), self._layout.calls
        visits = (visit for day in schedules for visit in day.visits if visit.cluster in clusters)
        return list(dict.fromkeys(calls[visit.cluster].sites[visit.node] for visit in visits))

    def _siting(self, box: Box, schedules: Sequence[Schedule]) -> Siting:
        clusters, reasons = self._clusters.get(box.id, []), self._layout.site_reasons[box]
        made = {visit.cluster for day in schedules for visit in day.visits}
        clusters = [at for at in clusters if at in made] or clusters
        without, used = self._without(clusters, schedules), self._used(box.id, schedules)
        candidates = []
        for site in box.positions:
            if site in reasons:
                candidates.append(Candidate(*site, reason=reasons[site]))
            elif site in used:
                candidates.append(replace(self._added(site, without, schedules), chosen=True))
            else:
                candidates.append(self._candidate(site, clusters, without))
        return Siting(box.id, box.name, tuple(candidates))

    def _without(self, clusters: Collection[int], schedules: Sequence[Schedule]) -> list[Schedule]:
        """The stops on either side of a gap may take other pickups."""
        lighter = list(schedules)
        for van, day in enumerate(schedules):
            if gone := [at for at, visit in enumerate(day.visits) if visit.cluster in clusters]:
                choices = self._choices(day, [at + side for at in gone for side in (-1, 1)])
                kept = [choice for choice in choices if choice[0] not in clusters]
                lighter[van] = schedule_through(self._problem, van, kept)
        return lighter

    def _candidate(
        self, site: Position, clusters: Sequence[int], without: Sequence[Schedule]
    ) -> Candidate:
        """Each of the box's collections in turn goes where it adds least."""
        schedules = list(without)
        for cluster in clusters:
            call = self._layout.calls[cluster]
            options = [
                (longer.cost - schedules[van].cost, van, longer)
                for van in call.vans
                for longer in self._insertions(van, schedules[van], cluster, call.nodes_at(site))
            ]
            if not options:
                return Candidate(*site, reason=_NO_ROOM)
            _, van, longer = min(options, key=lambda option: option[0])
            schedules[van] = longer
        return self._added(site, without, schedules)

    def _insertions(
        self, van: int, day: Schedule, cluster: int, nodes: Sequence[int]
    ) -> list[Schedule]:
        """Those of the promising ones that break no rule further."""
        problem, found = self._problem, []
        capacity, late = problem.vehicles[van].capacity, rank(problem, van, day)[1]
        for gap in promising_gaps(problem, van, day.visits, cluster, nodes)[:_GAPS_TRIED]:
            choices = self._choices(day, (gap - 1, gap))
            choices.insert(gap, (cluster, nodes))
            longer = schedule_through(problem, van, choices)
            in_time = len(longer.visits) == len(choices) and rank(problem, van, longer)[1] <= late
            if in_time and (capacity is None or longer.visits[-1].load <= capacity):
                found.append(longer)
        return found

    def _choices(self, day: Schedule, free: Collection[int]) -> list[tuple[int, Sequence[int]]]:
        """Each stop keeps its pickup; those at the `free` places keep only their site."""
        choices: list[tuple[int, Sequence[int]]] = []
        for at, visit in enumerate(day.visits):
            call = self._layout.calls[visit.cluster]
            nodes = call.nodes_at(call.sites[visit.node]) if at in free else [visit.node]
            choices.append((visit.cluster, nodes))
        return choices

    def _added(
        self, site: Position, before: Sequence[Schedule], after: Sequence[Schedule]
    ) -> Candidate:
        changed = [van for van, day in enumerate(after) if day is not before[van]]
        seconds, metres, cost = (
            sum(self._figures(van, after[van])[at] for van in changed)
            - sum(self._figures(van, before[van])[at] for van in changed)
            for at in range(3)
        )
        names = ", ".join(self._layout.vans[van].name for van in changed)
        return Candidate(*site, False, names, round(seconds), round(metres), round(cost, 2))

    def _figures(self, van: int, day: Schedule) -> tuple[float, float, float]:
        """A round's seconds, metres and cost."""
        if not day.visits:
            return 0, 0, 0
        vehicle, table = self._problem.vehicles[van], self._layout.drivings[van].table
        nodes = [vehicle.start, *(visit.node for visit in day.visits), vehicle.end]
        metres = sum(table.metres.item(arc) for arc in pairwise(nodes))
        return day.duration, metres, self._layout.vans[van].cost(metres, day.duration)
