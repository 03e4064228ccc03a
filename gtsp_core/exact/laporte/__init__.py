"""The branch and bound of Laporte, Mercure and Nobert (1987)."""

from gtsp_core.exact.laporte.method import solve, solve_specified_nodes

__all__ = ["solve", "solve_specified_nodes"]
