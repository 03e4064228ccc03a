"""The branch and bound on arborescences of Dimitrijević, Milosavljević and Marković (1996)."""

from gtsp_core.exact.arborescence.method import solve

__all__ = ["solve"]
