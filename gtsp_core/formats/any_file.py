"""Tell the kinds of problem file apart by what they hold."""

import os
from pathlib import Path

from gtsp_core.fleet.problem import FleetProblem
from gtsp_core.formats.fleet_file import GZIP_MARK, read_fleet
from gtsp_core.formats.tsplib import problem_of
from gtsp_core.formats.tsplib_file import TsplibFile
from gtsp_core.formats.vrplib import Instance, instance_of, is_vrplib
from gtsp_core.tour.problem import Problem

BEFORE_TEXT = b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"  # Byte order marks, wide letters' zeros, and blanks.


def read_any(path: str | os.PathLike[str]) -> Problem | FleetProblem | Instance:
    if _is_fleet_file(Path(path)):
        return read_fleet(path)
    file = TsplibFile(path)
    return instance_of(file) if is_vrplib(file) else problem_of(file)


def _is_fleet_file(path: Path) -> bool:
    """The name counts too, so that a damaged fleet file gets a fleet file's error."""
    if path.name.lower().endswith((".json", ".json.gz")):
        return True
    if not path.is_file():  # A pipe can be read only once.
        return False
    with path.open("rb") as file:
        return file.read(1024).lstrip(BEFORE_TEXT).startswith((b"{", GZIP_MARK))
