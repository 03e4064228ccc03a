"""Boxes with a choice of sites (Bovet's problem; Laporte, Mercure and Nobert, 1987, section 1).

A box's cluster holds the pickups of all its sites, so the search picks the site with the pickup.
"""

import operator
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

from gtsp_core import FleetProblem, Schedule
from gtsp_core.fleet.timing import badness
from routing_app.planning.inputs import Position
from routing_app.planning.plan import Candidate, Siting
from routing_app.planning.problem.day_problem import DayProblem, changed
from routing_app.planning.problem.pickups import FleetPickups
from routing_app.planning.route import Route, Stop
from routing_app.planning.solving.fixed_order import promising_gaps, schedule_through
from routing_app.planning.solving.legs import metres_of

# In each round, for each site. More overstates what a site adds less often, and slows every move.
_GAPS_TRIED = 3
_NO_ROOM = "No round has the time or the room for it there"


class SiteChoice:
    """Holds each box to one site, and says what each would add. Each van has one of `schedules`."""

    def __init__(self, day: DayProblem) -> None:
        self._day, self._problem = day, day.problem
        self._boxes = [found for found in day.boxes if found.box.sites and found.stands]
        self._clusters: dict[str, list[int]] = defaultdict(list)
        for at, collection in enumerate(day.collections):
            if collection.box.sites:
                self._clusters[collection.box.id].append(at)

    def appraise(self, routes: Sequence[Route]) -> tuple[Siting, ...]:
        if not self._boxes:
            return ()
        schedules = self.schedules(routes)
        return tuple(self._siting(found, schedules) for found in self._boxes)

    def schedules(self, routes: Sequence[Route]) -> list[Schedule]:
        stops = {route.van: route.stops for route in routes}
        vans = enumerate(self._day.fleet.vans)
        return [self._schedule(at, stops.get(van.name, ())) for at, van in vans]

    def is_split(self, schedules: Sequence[Schedule]) -> bool:
        """Whether a box is emptied at two sites. The engine cannot tie its collections together."""
        return any(len(self._used(box, schedules)) > 1 for box in self._clusters)

    def settled(self, problem: FleetProblem, schedules: Sequence[Schedule]) -> FleetProblem:
        """`problem` with one site for each box of several collections: the one that adds least."""
        chosen = {}
        for box, clusters in self._clusters.items():
            if len(clusters) == 1:
                continue
            collection, used = self._day.collections[clusters[0]], self._used(box, schedules)
            if len(used) != 1:
                without = self._without(clusters, schedules)
                open_sites = dict.fromkeys(collection.sites.values())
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

    def _schedule(self, van: int, stops: Sequence[Stop]) -> Schedule:
        """Through the very pickups of `stops`, or through any if the roads have changed."""
        pickups, choices = self._day.roads[van].pickups, []
        for stop in stops:
            cluster = self._day.clusters[stop.box, stop.collection]
            collection = self._day.collections[cluster]
            at_site = collection.nodes_at((stop.lat, stop.lon))
            nodes = [node for node in at_site if pickups.get(node) == stop.pickup]
            choices.append((cluster, nodes or collection.nodes))
        return schedule_through(self._problem, van, choices)

    def _narrowed(self, problem: FleetProblem, chosen: Mapping[str, Position]) -> FleetProblem:
        if not chosen:
            return problem
        clusters = list(problem.clusters)
        for box, site in chosen.items():
            for at in self._clusters[box]:
                nodes = self._day.collections[at].nodes_at(site)
                clusters[at] = replace(clusters[at], nodes=nodes or clusters[at].nodes)
        return changed(problem, clusters=clusters)

    def _used(self, box: str, schedules: Sequence[Schedule]) -> list[Position]:
        clusters, collections = self._clusters.get(box, ()), self._day.collections
        visits = (
            visit
            for schedule in schedules
            for visit in schedule.visits
            if visit.cluster in clusters
        )
        return list(dict.fromkeys(collections[visit.cluster].sites[visit.node] for visit in visits))

    def _siting(self, found: FleetPickups, schedules: Sequence[Schedule]) -> Siting:
        box, clusters = found.box, self._clusters.get(found.box.id, [])
        made = {visit.cluster for schedule in schedules for visit in schedule.visits}
        clusters = [at for at in clusters if at in made] or clusters
        without, used = self._without(clusters, schedules), self._used(box.id, schedules)
        candidates = []
        for site in box.positions:
            stands = [by_site[site] for by_site in found.stands.values()]
            if not any(one.places for one in stands):
                candidates.append(Candidate(*site, reason=stands[0].reason))
            elif site in used:
                candidates.append(replace(self._added(site, without, schedules), chosen=True))
            else:
                candidates.append(self._candidate(site, clusters, without))
        return Siting(box.id, box.name, tuple(candidates))

    def _without(self, clusters: Collection[int], schedules: Sequence[Schedule]) -> list[Schedule]:
        """The stops on either side of a gap may take other pickups."""
        lighter = list(schedules)
        for van, schedule in enumerate(schedules):
            if gone := [
                at for at, visit in enumerate(schedule.visits) if visit.cluster in clusters
            ]:
                choices = self._choices(schedule, [at + side for at in gone for side in (-1, 1)])
                kept = [choice for choice in choices if choice[0] not in clusters]
                lighter[van] = schedule_through(self._problem, van, kept)
        return lighter

    def _candidate(
        self, site: Position, clusters: Sequence[int], without: Sequence[Schedule]
    ) -> Candidate:
        """Each of the box's collections in turn goes where it adds least."""
        schedules = list(without)
        for cluster in clusters:
            collection = self._day.collections[cluster]
            options = [
                (longer.cost - schedules[van].cost, van, longer)
                for van in collection.vans
                for longer in self._insertions(
                    van, schedules[van], cluster, collection.nodes_at(site)
                )
            ]
            if not options:
                return Candidate(*site, reason=_NO_ROOM)
            _, van, longer = min(options, key=lambda option: option[0])
            schedules[van] = longer
        return self._added(site, without, schedules)

    def _insertions(
        self, van: int, schedule: Schedule, cluster: int, nodes: Sequence[int]
    ) -> list[Schedule]:
        """Those of the promising ones that break no rule further."""
        problem, found = self._problem, []
        broken = badness(schedule)[:-1]
        for gap in promising_gaps(problem, van, schedule.visits, cluster, nodes)[:_GAPS_TRIED]:
            choices = self._choices(schedule, (gap - 1, gap))
            choices.insert(gap, (cluster, nodes))
            longer = schedule_through(problem, van, choices)
            no_worse = all(map(operator.le, badness(longer), broken))
            if no_worse and len(longer.visits) == len(choices):
                found.append(longer)
        return found

    def _choices(
        self, schedule: Schedule, free: Collection[int]
    ) -> list[tuple[int, Sequence[int]]]:
        """Each stop keeps its pickup; those at the `free` places keep only their site."""
        choices: list[tuple[int, Sequence[int]]] = []
        for at, visit in enumerate(schedule.visits):
            collection = self._day.collections[visit.cluster]
            nodes = (
                collection.nodes_at(collection.sites[visit.node]) if at in free else [visit.node]
            )
            choices.append((visit.cluster, nodes))
        return choices

    def _added(
        self, site: Position, before: Sequence[Schedule], after: Sequence[Schedule]
    ) -> Candidate:
        changed = [van for van, schedule in enumerate(after) if schedule is not before[van]]
        seconds, metres, cost = (
            sum(self._figures(van, after[van])[at] for van in changed)
            - sum(self._figures(van, before[van])[at] for van in changed)
            for at in range(3)
        )
        names = ", ".join(self._day.fleet.vans[van].name for van in changed)
        return Candidate(*site, False, names, round(seconds), round(metres), round(cost, 2))

    def _figures(self, van: int, schedule: Schedule) -> tuple[float, float, float]:
        """A round's seconds, metres and cost."""
        if not schedule.visits:
            return 0, 0, 0
        metres = metres_of(self._day, van, schedule)
        return schedule.duration, metres, self._day.fleet.vans[van].cost(metres, schedule.duration)
