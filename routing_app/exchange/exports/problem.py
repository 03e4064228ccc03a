"""The engine's problem behind a plan, as files that `gtsp solve` and other solvers read."""

from collections.abc import Iterator

from gtsp_core.formats.fleet_file import document_of, fleet_bytes
from gtsp_core.formats.tsplib import problem_text
from routing_app.planning import CREDIT, InputError, Planner
from routing_app.planning.solving.one_tour import as_one_tour

PROBLEM_FILES = {"fleet": "problem.json.gz", "gtsplib": "problem.gtsp"}
PROBLEM_MEDIA_TYPES = {"fleet": "application/gzip", "gtsplib": "text/plain; charset=utf-8"}


def export_problem(planner: Planner, kind: str) -> Iterator[bytes]:
    """The file in pieces. Raises InputError at once if the problem has no such form."""
    posed = planner.posed()
    if kind == "fleet":
        document = document_of(posed.problem)
        for entries, key, names in (
            (document["clusters"], "box", posed.boxes),
            (document["vehicles"], "van", posed.vans),
        ):
            for entry, name in zip(entries, names, strict=True):
                entry[key] = name
        about = {"credit": CREDIT, "cost_units_per_money": posed.units_per_money}
        return fleet_bytes(about | document, is_packed=True)
    try:
        tour = as_one_tour(posed.problem)
    except ValueError as error:
        raise no_gtsplib_file(str(error)) from None
    money = f"(a tour's cost + {tour.offset}) / {posed.units_per_money:.12g}"
    comment = f"The rounds cost {money}. Map data (c) OpenStreetMap contributors, ODbL"
    return map(str.encode, problem_text(tour.problem, "rounds", comment))


def no_gtsplib_file(obstacle: str) -> InputError:
    return InputError(f"This plan has no GTSPLIB file, because {obstacle}. It has a fleet file")
