"""The saved map and the directions, which a second process makes if the map is large.

That process imports folium and reads the scenery while the rounds are planned, and then makes these
files while the first makes the others. Threads would not do, as nearly all of this holds the GIL.
"""

import gc
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from gtsp_core.run import usable_cores
from routing_app.exchange.exports.folder import MAP_FILE, plan_file
from routing_app.exchange.exports.saved_map import render_map
from routing_app.exchange.exports.units import Units
from routing_app.maps import StreetMap, read_scenery
from routing_app.planning import InputError, Plan
from routing_app.roads import Bounds, Network

# Of the map's file. Less shortens the wait for smaller towns too, and costs them a second of
# processor time for the second process's imports.
LARGE_MAP_BYTES = 500_000
DRAFTED_FILES = (MAP_FILE, "plan.xlsx")


class Setting(NamedTuple):
    """All that the files depend on, but for the plan."""

    map_file: Path
    clip: Bounds | None
    network: Network
    tiles: str | None
    units: Units


class Drafts(NamedTuple):
    files: dict[str, bytes]
    warning: str


class Drafter:
    """Close it when the files are written, or are no longer wanted."""

    def __init__(self, map_file: Path) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._courier = ThreadPoolExecutor(1)  # A pipe takes no more until the other side reads.
        with suppress(OSError):
            if usable_cores() > 1 and map_file.stat().st_size >= LARGE_MAP_BYTES:
                self._process = _start()

    def prepare(self, setting: Setting) -> None:
        self._here = _Desk(setting)
        if self._process:
            bare = setting._replace(network=replace(setting.network))  # Without its indexes.
            self._courier.submit(self._send, pickle.dumps(bare))

    def draft(self, plan: Plan) -> Callable[[], Drafts]:
        """Begin on the DRAFTED_FILES. The function that is returned waits for them."""
        reply = self._courier.submit(self._ask, pickle.dumps(plan)) if self._process else None
        return lambda: (reply and reply.result()) or self._here.draft(plan)

    def close(self) -> None:
        if self._process:
            with suppress(OSError), self._process:
                self._process.kill()
                self._courier.shutdown()

    def _send(self, message: bytes) -> None:
        assert self._process and self._process.stdin
        self._process.stdin.write(message)
        self._process.stdin.flush()

    def _ask(self, message: bytes) -> Drafts | None:
        """None if the process has died, which must not cost the user the plan."""
        assert self._process and self._process.stdout
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            self._send(message)
            return pickle.load(self._process.stdout)
        return None


class _Desk:
    """Does the work, in either process."""

    def __init__(self, setting: Setting) -> None:
        self._setting = setting

    @cached_property
    def backdrop(self) -> tuple[StreetMap, str]:
        """With a warning if the scenery cannot be read."""
        map_file, clip, network, *_ = self._setting
        try:
            return StreetMap(network, read_scenery(map_file, clip)), ""
        except InputError as error:
            return StreetMap(network), f"The saved map shows only the roads: {error}"

    def draft(self, plan: Plan) -> Drafts:
        (*_, network, tiles, units), (street_map, warning) = self._setting, self.backdrop
        files = {name: plan_file(plan, name, units) for name in DRAFTED_FILES if name != MAP_FILE}
        files[MAP_FILE] = render_map(plan, network, tiles, units, street_map).encode()
        return Drafts(files, warning)


def _start() -> subprocess.Popen[bytes]:
    """Not by multiprocessing, which would run the calling program's own script once more."""
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        start_new_session=True,  # After Ctrl-C, the best plan so far still needs its files.
    )


def serve() -> None:
    """The second process. It ends when the first does, because its input then ends."""
    gc.disable()
    import_module("routing_app.exchange.exports.folium_page")
    desk = _Desk(pickle.load(sys.stdin.buffer))
    desk.backdrop  # noqa: B018 (made now, while there is time)
    while sys.stdin.buffer.peek(1):  # type: ignore[attr-defined]
        pickle.dump(desk.draft(pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
        sys.stdout.buffer.flush()
