"""The `gtsp` command."""

import argparse
import json
import math
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from gtsp_core import FleetProblem, FleetResult, NoTourError, Problem, Result, solve
from gtsp_core.fleet.search.course import load_kernels as load_fleet_kernels
from gtsp_core.formats import read_problem, read_tour, write_problem, write_tour
from gtsp_core.formats.any_file import read_any
from gtsp_core.formats.vrplib import Instance
from gtsp_core.tour.methods import METHODS
from gtsp_core.tour.search.restarts import load_kernels
from gtsp_core.transforms.noon_bean import to_atsp

BAD_INPUT = 2
NO_TOUR = 1
INTERRUPTED = 130


class Unsolved(Exception):
    """The routes leave out a client, so they are no solution of a VRPLIB instance."""


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    try:
        arguments.action(arguments)
    except BrokenPipeError:  # The reader, such as `head`, has seen enough.
        return 0
    except OSError as error:
        return _fail(f"{error.filename or arguments.file}: {error.strerror or error}", BAD_INPUT)
    except ValueError as error:
        return _fail(str(error), BAD_INPUT)
    except MemoryError:
        return _fail(f"{arguments.file} does not fit in this machine's memory", BAD_INPUT)
    except (NoTourError, Unsolved) as error:
        return _fail(str(error), NO_TOUR)
    except KeyboardInterrupt:
        return _fail("interrupted", INTERRUPTED)
    return 0


def _fail(message: str, status: int) -> int:
    print(f"gtsp: {message}", file=sys.stderr)
    return status


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="gtsp", description="Solve generalized TSPs and fleets.")
    commands = parser.add_subparsers(dest="command", required=True)
    solving = commands.add_parser("solve", help="solve a problem file")
    solving.set_defaults(action=_solve)
    add = solving.add_argument
    add("file", metavar="FILE", help="a GTSPLIB, TSP, ATSP, VRPLIB or fleet file")
    add("--method", choices=METHODS, default="auto")
    add("--time-limit", type=float, metavar="S", help="default: until it stops improving")
    add("--target", type=float, metavar="COST", help="stop at this cost or better")
    add("--iterations", type=int, metavar="N", help="stop after so many, which repeats exactly")
    add("--bound", action="store_true", help="spend part of the time on a lower bound")
    add("--memory-limit", type=_mebibytes, metavar="MIB", help="for a proof; default: 2048")
    add("--seed", type=int, default=1, metavar="N")
    add("--threads", type=int, metavar="N", help="default: all cores")
    add("--start", metavar="FILE", help="a TSPLIB tour or a VRPLIB solution to begin from")
    add("--out", metavar="FILE", help="write the TSPLIB tour or the VRPLIB solution")
    add("--json", action="store_true", help="print the result as one JSON object")
    exporting = commands.add_parser("atsp", help="write a problem as an asymmetric TSP")
    exporting.set_defaults(action=_export)
    exporting.add_argument("file", metavar="FILE", help="a GTSPLIB file")
    exporting.add_argument("out", metavar="OUT", help="the TSPLIB file to write")
    return parser


def _mebibytes(text: str) -> float:
    with suppress(ValueError):
        if 0 < float(text) < math.inf:
            return float(text) * 2**20
    raise argparse.ArgumentTypeError(f"must be a positive number of mebibytes, not {text!r}")


def _export(arguments: argparse.Namespace) -> None:
    atsp = to_atsp(read_problem(arguments.file))
    write_problem(arguments.out, atsp.problem)
    print(f"Take {atsp.offset} off a tour's cost. One of {atsp.threshold} or more is no tour.")


def _solve(arguments: argparse.Namespace) -> None:
    problem = read_any(arguments.file)
    if isinstance(problem, Instance):
        return _solve_instance(problem, arguments)
    if isinstance(problem, FleetProblem) and (arguments.start or arguments.out):
        raise ValueError("--start and --out take a tour, so they are not for a fleet file")
    start = _read_start(arguments.start, problem) if arguments.start else None
    result = _run(problem, arguments, start, arguments.target)
    print(json.dumps(_as_json(result)) if arguments.json else _as_text(result))
    if arguments.out and isinstance(result, Result):
        write_tour(arguments.out, result.tour)


def _solve_instance(instance: Instance, arguments: argparse.Namespace) -> None:
    """Costs are given and shown as that kind of instance's solutions are published."""
    convention = instance.convention
    start = instance.read_solution(arguments.start).routes if arguments.start else None
    target = None if arguments.target is None else convention.engine_cost(arguments.target)
    result = _run(instance.problem, arguments, start, target)
    shown = replace(
        result,
        cost=convention.published_cost(result.cost),
        lower_bound=result.lower_bound and convention.published_cost(result.lower_bound),
        unserved=instance.clients(result.unserved),
    )
    if arguments.json:
        print(json.dumps(_as_json(shown) | {"convention": convention.words}))
    else:
        print(_headline(shown), convention.words, instance.solution_text(result), sep="\n", end="")
    if result.unserved:
        clients = " ".join(map(str, shown.unserved))
        raise Unsolved(f"no solution was found that serves every client; left out: {clients}")
    if arguments.out:
        Path(arguments.out).write_text(instance.solution_text(result), encoding="utf-8")


def _run(problem: Any, arguments: argparse.Namespace, start: Any, target: float | None) -> Any:
    _load_search(problem)
    names = ("time_limit", "iterations", "seed", "threads", "bound", "memory_limit")
    options = {name: getattr(arguments, name) for name in names}
    return solve(problem, arguments.method, start=start, target=target, **options)


def _read_start(path: str, problem: Any) -> list[int]:
    tour = read_tour(path)
    try:
        problem.cost(tour)
    except ValueError as error:
        raise ValueError(f"{path}: {error} (counting from 0)") from None
    return tour


def _load_search(problem: Problem | FleetProblem) -> None:
    """Loading the machine code is start-up, so have it done before the clock starts."""
    if isinstance(problem, Problem) or (len(problem.vehicles) == 1 and not problem.has_day_rules):
        load_kernels()
    else:
        load_fleet_kernels(problem.has_day_rules)


def _as_json(result: Result | FleetResult) -> dict[str, Any]:
    names = ("cost", "lower_bound", "optimal", "gap", "seconds")
    figures = {name: getattr(result, name) for name in names}
    if isinstance(result, Result):
        return figures | {"tour": [node + 1 for node in result.tour]}
    return figures | {"routes": result.routes, "unserved": result.unserved}


def _headline(result: Result | FleetResult) -> str:
    quality = ""
    if result.optimal:
        quality = ", optimal"
    elif result.lower_bound is not None:
        quality = f", and none is below {result.lower_bound}"
    if result.gap:
        quality += f", within {math.ceil(result.gap * 10_000) / 100}% of the best possible"
    return f"cost {result.cost}{quality} ({result.seconds:.2f} s)"


def _as_text(result: Result | FleetResult) -> str:
    lines = [_headline(result)]
    if isinstance(result, Result):
        lines.append("tour: " + " ".join(str(node + 1) for node in result.tour))
        return "\n".join(lines)
    for vehicle, route in enumerate(result.routes):
        lines.append(f"vehicle {vehicle}: {' '.join(map(str, route)) or 'unused'}")
    for reason in result.reasons:
        figures = "" if reason.limit is None else f": needs {reason.needed}, limit {reason.limit}"
        lines.append(f"unserved cluster {reason.cluster} ({reason.kind}{figures})")
    return "\n".join(lines)


if __name__ == "__main__":
    sys.exit(main())
