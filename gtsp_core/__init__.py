"""An engine for the generalized travelling salesman problem, for one tour or a fleet."""

from gtsp_core.fleet.checks import NO_ARC
from gtsp_core.fleet.hours import Break
from gtsp_core.fleet.problem import NEXT_SHIFT, Cluster, FleetProblem, Profile, Vehicle
from gtsp_core.fleet.result import Breach, Call, FleetResult, Pause, Reason, Rest, Schedule, Visit
from gtsp_core.fleet.risk import Risk
from gtsp_core.other_forms import solve_at_least_once, solve_specified_nodes
from gtsp_core.run import Progress
from gtsp_core.solve import solve
from gtsp_core.tour.problem import NoTourError, Problem, Result

__all__ = [
    "NEXT_SHIFT",
    "NO_ARC",
    "Breach",
    "Break",
    "Call",
    "Cluster",
    "FleetProblem",
    "FleetResult",
    "NoTourError",
    "Pause",
    "Problem",
    "Profile",
    "Progress",
    "Reason",
    "Rest",
    "Result",
    "Risk",
    "Schedule",
    "Vehicle",
    "Visit",
    "solve",
    "solve_at_least_once",
    "solve_specified_nodes",
]
