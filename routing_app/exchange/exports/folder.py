"""Writes a plan's files, each whole or not at all."""

import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path

from routing_app.exchange.errors import FileError
from routing_app.exchange.exports.plans import PLAN_FORMATS, export_directions, export_plan
from routing_app.exchange.exports.saved_map import render_map
from routing_app.maps import StreetMap
from routing_app.planning import Plan
from routing_app.roads import Network
from routing_app.wording import METRIC, Units

MAP_FILE = "map.html"
PLAN_FILES = ("plan.json", MAP_FILE, *(f"plan.{kind}" for kind in PLAN_FORMATS), "directions.csv")


def write_plan(
    plan: Plan,
    network: Network,
    folder: Path,
    tiles: str | None = None,
    units: Units = METRIC,
    street_map: StreetMap | None = None,
) -> list[Path]:
    """Write the PLAN_FILES. None replaces an older one until all are made."""
    page = render_map(plan, network, tiles, units, street_map).encode()
    files = {
        name: page if name == MAP_FILE else plan_file(plan, name, units) for name in PLAN_FILES
    }
    return write_files(folder, files)


def plan_file(plan: Plan, name: str, units: Units) -> bytes:
    """The content of any of the PLAN_FILES but the map."""
    if name == "plan.json":
        return (json.dumps(plan.to_json(), check_circular=False) + "\n").encode()
    if name == "directions.csv":
        return export_directions(plan, units=units)
    return export_plan(plan, name.removeprefix("plan."), units=units)


def write_files(folder: Path, files: Mapping[str, bytes | Iterable[bytes]]) -> list[Path]:
    contents = {folder / name: content for name, content in files.items()}
    for path in filter(Path.is_dir, contents):
        raise FileError(str(path), "a folder of this name is in the way")
    drafts = {path: path.with_name(f".{path.name}.{os.getpid()}") for path in contents}
    folder.mkdir(parents=True, exist_ok=True)
    try:
        for path, content in contents.items():
            with drafts[path].open("wb") as draft:
                draft.writelines([content] if isinstance(content, bytes) else content)
                draft.flush()
                os.fsync(draft.fileno())
        for path in contents:
            drafts[path].replace(path)
    finally:
        for leftover in drafts.values():
            leftover.unlink(missing_ok=True)
    return list(contents)
