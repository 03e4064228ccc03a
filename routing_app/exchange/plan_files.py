"""Writes a plan's files, each whole or not at all."""

import json
import os
from pathlib import Path

from routing_app.exchange.result_map import render_map
from routing_app.planning import Plan
from routing_app.roads import Network


def write_plan(plan: Plan, network: Network, folder: Path, tiles: str | None = None) -> list[Path]:
    """Write plan.json and map.html. Neither replaces an older one until both are on the disk."""
    contents = {
        folder / "plan.json": json.dumps(plan.to_json()) + "\n",
        folder / "map.html": render_map(plan, network, tiles),
    }
    drafts = {path: path.with_name(f".{path.name}.{os.getpid()}") for path in contents}
    folder.mkdir(parents=True, exist_ok=True)
    try:
        for path, text in contents.items():
            with drafts[path].open("wb") as draft:
                draft.write(text.encode())
                draft.flush()
                os.fsync(draft.fileno())
        for path in contents:
            drafts[path].replace(path)
    finally:
        for leftover in drafts.values():
            leftover.unlink(missing_ok=True)
    return list(contents)
