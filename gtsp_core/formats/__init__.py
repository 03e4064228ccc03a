"""Problem and tour files."""

from gtsp_core.formats.fleet_file import read_fleet
from gtsp_core.formats.tsplib import read_problem, read_tour, write_problem, write_tour

__all__ = ["read_fleet", "read_problem", "read_tour", "write_problem", "write_tour"]
