"""The saved map and the workbook, which a second process makes if there is one.

That process imports folium and reads the scenery while the rounds are planned, and then makes these
files while the first makes the others. Threads would not do, as nearly all of this holds the GIL.
"""

import gc
import pickle
import sys
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from routing_app.commands.processes import Process
from routing_app.exchange.exports.folder import MAP_FILE, plan_file
from routing_app.exchange.exports.saved_map import render_map
from routing_app.maps import Features, StreetMap, read_scenery
from routing_app.planning import InputError, Plan
from routing_app.roads import Bounds, Network
from routing_app.wording import Units

DRAFTED_FILES = (MAP_FILE, "plan.xlsx")


class Setting(NamedTuple):
    map_file: Path
    clip: Bounds | None
    tiles: str | None
    units: Units


class Drafts(NamedTuple):
    files: dict[str, bytes]
    warning: str


class Drafter:
    """Give it the network once that is read, and then any plans."""

    def __init__(self, setting: Setting, process: Process | None) -> None:
        self._here, self._process = _Desk(setting), process
        self._courier = ThreadPoolExecutor(1)  # A pipe takes no more until the other side reads.
        self._post(setting)

    def use(self, network: Network) -> None:
        self._here.network = network
        self._post(replace(network))  # A copy without its indexes.

    def draft(self, plan: Plan) -> Callable[[], Drafts]:
        """Begin on the DRAFTED_FILES. The function that is returned waits for them."""
        reply = self._post(plan, awaits_reply=True)
        return lambda: (reply and reply.result()) or self._here.draft(plan)

    def _post(self, message: object, awaits_reply: bool = False) -> Future[Drafts | None] | None:
        if self._process is None:
            return None
        return self._courier.submit(_deliver, self._process, pickle.dumps(message), awaits_reply)


def _deliver(process: Process, message: bytes, awaits_reply: bool) -> Drafts | None:
    """A process that has died gives no reply, which must not cost the user the plan."""
    assert process.stdin and process.stdout
    with suppress(OSError, EOFError, ValueError, pickle.UnpicklingError):
        process.stdin.write(message)
        process.stdin.flush()
        return pickle.load(process.stdout) if awaits_reply else None
    return None


class _Desk:
    """Does the work, in either process."""

    network: Network

    def __init__(self, setting: Setting) -> None:
        self._setting, self._warning = setting, ""

    @cached_property
    def scenery(self) -> Features | None:
        try:
            return read_scenery(self._setting.map_file, self._setting.clip)
        except InputError as error:
            self._warning = f"The saved map shows only the roads: {error}"
            return None

    @cached_property
    def street_map(self) -> StreetMap:
        return StreetMap(self.network, self.scenery)

    def draft(self, plan: Plan) -> Drafts:
        *_, tiles, units = self._setting
        files = {name: plan_file(plan, name, units) for name in DRAFTED_FILES if name != MAP_FILE}
        files[MAP_FILE] = render_map(plan, self.network, tiles, units, self.street_map).encode()
        return Drafts(files, self._warning)


def serve() -> None:
    """The second process. It ends when the first does, because its input then ends."""
    gc.disable()
    sys.modules["pandas"] = None  # type: ignore[assignment]  # folium loads sooner without it.
    for slow in ("routing_app.exchange.exports.folium_page", "scipy.spatial"):
        import_module(slow)
    desk = _Desk(pickle.load(sys.stdin.buffer))
    _ = desk.scenery
    desk.network = pickle.load(sys.stdin.buffer)
    _ = desk.street_map
    with suppress(EOFError):
        while True:
            pickle.dump(desk.draft(pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
            sys.stdout.buffer.flush()
