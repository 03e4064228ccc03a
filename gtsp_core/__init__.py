"""An engine for the generalized travelling salesman problem, for one tour or a fleet."""

from gtsp_core.fleet_problem import (
    NO_ARC,
    Cluster,
    FleetProblem,
    FleetResult,
    Profile,
    Reason,
    Schedule,
    Vehicle,
    Visit,
)
from gtsp_core.other_forms import solve_at_least_once, solve_specified_nodes
from gtsp_core.problem import NoTourError, Problem, Result
from gtsp_core.run import Progress
from gtsp_core.solve import solve

__all__ = [
    "NO_ARC",
    "Cluster",
    "FleetProblem",
    "FleetResult",
    "NoTourError",
    "Problem",
    "Profile",
    "Progress",
    "Reason",
    "Result",
    "Schedule",
    "Vehicle",
    "Visit",
    "solve",
    "solve_at_least_once",
    "solve_specified_nodes",
]
