"""Plan the rounds."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from threading import Event

from gtsp_core import FleetProblem, FleetResult, solve
from routing_app.planning.inputs import Box, Options, Van
from routing_app.planning.plan import Plan, Route, Unserved
from routing_app.planning.problem import build_problem
from routing_app.planning.routes import build_route
from routing_app.planning.sites import lay_out
from routing_app.roads import Graph, InputError, Network, drive_matrix

Progress = Callable[[str, float], None]

SEARCH_BEGINS, SEARCH_ENDS = 0.15, 0.95  # As shares of the whole job.
# Every box that reaches the engine has a van that can serve it.
NOT_PLACED = "The search was stopped before it had found this box a place"


def plan_rounds(
    network: Network,
    boxes: Sequence[Box],
    vans: Sequence[Van],
    options: Options | None = None,
    progress: Progress | None = None,
    cancel: Event | None = None,
) -> Plan:
    """Choose each box's van and pickup, and the order of each round.

    `progress` is told what is being done, in words for the user, and the share done, from 0 to 1.
    Setting `cancel` ends the search early with the best plan so far. Raises InputError for no
    vans, repeated box ids or van names, or a depot far from any road.
    """
    options = options or Options()
    report = progress or (lambda message, share: None)
    if not vans:
        raise InputError("A plan needs at least one van")
    _check_distinct("Two boxes have the id", (box.id for box in boxes))
    _check_distinct("Two vans have the name", (van.name for van in vans))

    report("Finding the pickups", 0.0)
    graph = Graph(network)
    layout = lay_out(graph, boxes, vans)
    routes: list[Route] = []
    if layout.calls:
        report("Measuring the drives between pickups", SEARCH_BEGINS / 2)
        problem = build_problem(layout, drive_matrix(graph, layout.sites), vans, options)
        result = _search(problem, options, report, cancel)
        report("Tracing the routes", SEARCH_ENDS)
        days = zip(vans, result.schedules, strict=True)
        routes = [build_route(graph, layout, van, day) for van, day in days if day.visits]
    report("Done", 1.0)

    served = {stop.box for route in routes for stop in route.stops}
    used = {route.van for route in routes}
    return Plan(
        driving_side=network.driving_side,
        depots=tuple(layout.depot_nodes),
        routes=tuple(routes),
        unserved=tuple(
            Unserved(box.id, box.name, box.lat, box.lon, layout.reasons.get(box.id, NOT_PLACED))
            for box in boxes
            if box.id not in served
        ),
        unused_vans=tuple(van.name for van in vans if van.name not in used),
    )


def _search(
    problem: FleetProblem, options: Options, report: Progress, cancel: Event | None
) -> FleetResult:
    def searched(seconds: float) -> None:
        share = min(seconds / options.time_limit, 1) if options.time_limit else 0
        report(
            "Searching for the best rounds", SEARCH_BEGINS + share * (SEARCH_ENDS - SEARCH_BEGINS)
        )

    searched(0)
    return solve(
        problem,
        time_limit=options.time_limit,
        seed=options.seed,
        progress=lambda state: searched(state.seconds),
        cancel=cancel,
    )


def _check_distinct(complaint: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{complaint} '{name}'")
