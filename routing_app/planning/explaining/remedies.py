"""One remedy for all the collections that are left out for one cause, found by trying it."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from gtsp_core import FleetProblem, FleetResult, Reason, Schedule, Vehicle, solve
from gtsp_core.fleet.checks import LARGEST
from routing_app.planning.problem.building import LIMITS
from routing_app.planning.problem.day_problem import DayProblem, changed
from routing_app.planning.solving.margin import Margin
from routing_app.planning.solving.trimming import within_rules
from routing_app.roads.large_tables import page_out
from routing_app.roads.threads import run_aside
from routing_app.wording import UNITS, counted, listed, span, time_of_day

_CAUSES_MENDED_BY_VANS = {*LIMITS, "window", "other_windows", "due", "break"}
# A later search has to find the same rounds again, so times are given with this much to spare.
_ROUNDED_UP_TO = 300
_MOST_VANS_ADDED = 200


def common_remedy(day: DayProblem, schedules: Sequence[Schedule], group: Sequence[Reason]) -> str:
    """For reasons of one kind. Empty if nothing was found that is enough for all of them."""
    kind, alone, model = group[0].kind, group[0].alone, group[0].vehicle
    if kind not in _CAUSES_MENDED_BY_VANS or model is None:
        return ""
    trial = _Trial(day, schedules, {reason.cluster for reason in group}, model)
    ways = [] if alone else [trial.remedy(None, adds_vans=True)]
    if kind in LIMITS:
        ways.append(
            trial.remedy(kind, adds_vans=False) or (alone and trial.remedy(kind, True)) or ""
        )
    elif alone and kind == "window":
        late = max((reason.needed or 0) - (reason.limit or 0) for reason in group)
        return f"Start the vans {span(late)} earlier, which lets a van reach each of these boxes"
    if not (text := ", or ".join(filter(None, ways))):
        return ""
    return f"{text[0].upper()}{text[1:]}: that is enough for all {len(group):,} with this cause"


class _Trial:
    """The rounds as they are, with the collections of one group to be put into them."""

    def __init__(
        self, day: DayProblem, schedules: Sequence[Schedule], wanted: Collection[int], model: int
    ) -> None:
        self.day, self.schedules, self.model = day, schedules, model
        served = {visit.cluster for schedule in schedules for visit in schedule.visits}
        self.kept = sorted({*served, *wanted})
        cautious = Margin.of(day.options).built_in(day.problem, day.options.traffic is not None)
        self.problem = changed(cautious, objective="cost")
        self.most_added = min(len(wanted), _MOST_VANS_ADDED)

    def remedy(self, kind: str | None, adds_vans: bool) -> str:
        result = self._solve(kind, self.most_added if adds_vans else 0)
        if result.unserved:
            return ""
        vans = self.day.fleet.vans
        added = sum(map(bool, result.routes[len(vans) :]))
        steps = [self._lifted_to(kind, result.schedules)] if kind else []
        if added:
            steps.append(f"add {counted(added, 'van')} like {vans[self.model].name}")
        return " and ".join(filter(None, steps))

    def _solve(self, kind: str | None, added: int) -> FleetResult:
        vehicles = [_lifted(one, kind) for one in self.problem.vehicles]
        count = len(vehicles)
        spare = replace(vehicles[self.model], required=False, fixed_cost=LARGEST)
        lifted = changed(self.problem, vehicles=vehicles)
        start = [within_rules(lifted, van, one.visits) for van, one in enumerate(self.schedules)]
        clusters = [self.problem.clusters[at] for at in self.kept]
        clusters = [
            replace(one, vehicles=[*one.vehicles, *range(count, count + added)])
            if one.vehicles is not None and one.allows(self.model)
            else one
            for one in clusters
        ]
        trial: FleetProblem = changed(
            lifted, clusters=clusters, vehicles=vehicles + [spare] * added
        )
        start += [[]] * added
        return run_aside(
            lambda stop: solve(trial, "search", start=start, iterations=0, threads=1, cancel=stop),
            page_out,
        )

    def _lifted_to(self, kind: str, schedules: Sequence[Schedule]) -> str:
        """The limit that these schedules need, and the vans that need it."""
        day = self.day
        needs: dict[str, int] = {}
        for at, schedule in enumerate(schedules):
            van = at if at < len(day.fleet.vans) else self.model
            vehicle = day.problem.vehicles[van]
            limit = (
                vehicle.shifts[-1].latest if kind == "return" else getattr(vehicle, LIMITS[kind])
            )
            if schedule.visits and limit is not None and (need := _need(kind, schedule)) > limit:
                needs[day.fleet.vans[van].name] = max(need, needs.get(day.fleet.vans[van].name, 0))
        if not needs:
            return ""
        vans, most = listed(list(needs)), max(needs.values())
        if kind == "load":
            return f"give {vans} room for {day.loads.amount(most):.12g}"
        if kind == "distance":
            return f"give {vans} a range of {UNITS[day.options.units].needed(most, places=1)}"
        most = -(-(most + Margin.of(day.options).reserve) // _ROUNDED_UP_TO) * _ROUNDED_UP_TO
        if kind == "duration":
            return f"allow {vans} a shift of {span(most)}"
        return f"let {vans} stay out until {time_of_day(most, day.options.day)} (shift and cut-off)"


def _lifted(vehicle: Vehicle, kind: str | None) -> Vehicle:
    if kind == "return" and vehicle.later_shifts:
        *others, (begins, _) = vehicle.later_shifts
        return replace(vehicle, later_shifts=[*others, (begins, LARGEST)])
    return replace(vehicle, **{LIMITS[kind]: None}) if kind else vehicle  # type: ignore[arg-type]


def _need(kind: str, schedule: Schedule) -> int:
    load = max(visit.load for visit in schedule.visits)
    needs = {"return": schedule.end, "duration": schedule.duration, "load": load}
    return needs.get(kind, schedule.distance or 0)
