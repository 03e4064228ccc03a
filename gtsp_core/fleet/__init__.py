"""The compiled search for fleets: ruin and recreate under annealing."""

from gtsp_core.fleet.search import search_fleet

__all__ = ["search_fleet"]
