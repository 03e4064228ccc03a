"""An engine for the generalized travelling salesman problem, for one tour or a fleet."""

from gtsp_core.fleet_problem import NO_ARC, Cluster, FleetProblem, FleetResult, Profile, Vehicle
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
    "Result",
    "Vehicle",
    "solve",
]
