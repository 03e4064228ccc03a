"""Branch and cut on HiGHS, after Fischetti, Salazar and Toth (1997), for directed costs too."""

from gtsp_core.exact.branch_and_cut.graph import Quota, can_start
from gtsp_core.exact.branch_and_cut.method import solve

__all__ = ["Quota", "can_start", "solve"]
