"""The Lagrangian method of Noon and Bean (1989)."""

from gtsp_core.exact.lagrangian.method import solve

__all__ = ["solve"]
