"""What it saves to plan Monday by the pay rules, against paying by them afterwards, and PyVRP.

    python -m benchmarks.plans.pay [--peers PYTHON] [--seconds 10] [--seed 1] [CITY ...]

The first table has whole plans, with a user's defaults. In the second, both solvers get the problem
that such a plan starts on, and one thread. Our scorer prices the routes of both.
"""

import argparse
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

from benchmarks.fleets.on_roads import Entrant, judge, mean_gap
from benchmarks.plans.reliability import DEPOTS, City
from benchmarks.tables import print_header, print_row
from gtsp_core.formats.fleet_file import write_fleet
from routing_app.planning import Options, Plan, Planner, Van
from routing_app.planning.planner import Posed


def without_pay_rules(van: Van) -> Van:
    return replace(
        van, min_paid_seconds=0, sign_on_seconds=0, overtime_after_seconds=0, overtime_per_hour=0
    )


def as_paid(plan: Plan, vans: list[Van]) -> tuple[float, str]:
    """The cost by the pay rules of `vans`, and that in words with what it buys."""
    by_name = {van.name: van for van in vans}
    duties = [(by_name[route.van], route.metres, route.duration_seconds) for route in plan.routes]
    cost = sum(van.cost(metres, worked) for van, metres, worked in duties)
    paid, total = sum(van.paid_seconds(worked) for van, _, worked in duties), plan.summary
    hours = f"{paid / 3600:.1f} h paid, {total.duration_seconds / 3600:.1f} worked"
    left_out = f", {total.unserved} unserved" if total.unserved else ""
    return cost, f"{cost:.0f}: {len(duties)} duties, {hours}{left_out}"


def beside_peer(posed: Posed, entrants: list[Entrant], seed: int) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        write_fleet(path := Path(folder, "fleet.json"), posed.problem)
        row = {one: judge(posed.problem, one.solve(str(path), seed)) for one in entrants}
    costs = [
        f"{one.cost / posed.units_per_money:.0f}" if one.cost else one.text for one in row.values()
    ]
    return [*costs, mean_gap([row], *entrants)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cities", nargs="*", default=list(DEPOTS))
    parser.add_argument("--peers", metavar="PYTHON", help="one that has pyvrp")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    options = Options(day="mon", time_limit=given.seconds, seed=given.seed)
    problems = {}
    print_header("Monday", "planned by the pay rules", "only paid by them", "difference")
    for name in given.cities:
        city = City(name, "duties.csv")
        planner = city.planner(city.boxes, options)
        hourly = Planner(city.network, city.boxes, [*map(without_pay_rules, city.vans)], options)
        (cost, words), (other, others) = (
            as_paid(one.plan(), city.vans) for one in (planner, hourly)
        )
        print_row(name, words, others, f"{cost / other - 1:+.2%}")
        problems[name] = planner.posed()
    if given.peers:
        solvers = (sys.executable, "Postround"), (given.peers, "PyVRP")
        entrants = [Entrant(*solver, given.seconds) for solver in solvers]
        print_header("Monday", *entrants, "difference")
        for name, posed in problems.items():
            print_row(name, *beside_peer(posed, entrants, given.seed))


if __name__ == "__main__":
    main()
