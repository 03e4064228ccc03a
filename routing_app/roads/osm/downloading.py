"""Get a map from OpenStreetMap: Nominatim finds a place, and Overpass sends its roads."""

import re
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from html import unescape
from pathlib import Path
from typing import Any, NamedTuple

import requests

from routing_app.roads.errors import InputError
from routing_app.roads.network import METRES_PER_DEGREE, Bounds
from routing_app.roads.osm import limits
from routing_app.roads.osm.queries import QUERY_SECONDS, ROADS_ONLY, details_to_try, map_query
from routing_app.roads.osm.services import BUSY_STATUSES, INSTEAD, Services, explained

# Roads fetched beyond the area. More keeps the detours at its edge, and makes a larger download.
MARGIN_METRES = 1000
# More allows larger areas, but sends a shared server queries that it is likely to give up on.
MAX_SQUARE_KM = 5000
MAX_DOWNLOAD_BYTES = 1024 * limits.MB  # What the public Overpass servers allow a user in a day.
# More tries and longer pauses outlast a busy server, while the planner and a worker wait.
ATTEMPTS = 3
LONGEST_PAUSE_SECONDS = 120
# The area around a place that has no boundary. More takes in more of its boxes, and of the next
# town's.
POINT_METRES = 5000

_osmnx_settings = threading.Lock()  # They are global.


class _TooMuchError(InputError):
    """The server did not send all that was asked for. It may manage less."""


class FoundPlace(NamedTuple):
    name: str  # In full, for the user to confirm.
    bounds: Bounds


@lru_cache(maxsize=256)  # Nominatim's usage policy asks for results to be cached.
def find_place(name: str, services: Services) -> FoundPlace:
    """The best match for a name, and the rectangle round its boundary.

    A place with no boundary gets a square around it, and its name says so.
    """
    if not 0 < len(name.strip()) <= 255:
        raise InputError("A place name must have from 1 to 255 characters")
    import osmnx

    settings = {
        "nominatim_url": services.nominatim_url,
        "http_user_agent": services.user_agent,
        "http_referer": services.user_agent,
        "use_cache": False,
        "requests_timeout": 30,
        # Left to itself, osmnx asks a busy server again without end.
        "requests_kwargs": {"hooks": {"response": lambda reply, **_: reply.raise_for_status()}},
    }
    with (
        services.turn(services.nominatim_url),
        _osmnx_settings,
        _changed(osmnx.settings, settings),
    ):
        best, has_boundary = _search(name, which=1)
        if has_boundary:
            return best
        south, west, north, east = best.bounds  # Nominatim makes these up.
        lat, lon = (south + north) / 2, (west + east) / 2
        with suppress(InputError):  # A town's boundary often ranks below the point at its centre.
            outlined, _ = _search(name, which=None)
            if (
                outlined.bounds.holds(lat, lon)
                and outlined.bounds.square_km >= best.bounds.square_km
            ):
                return outlined
    metres = max(POINT_METRES, (north - lat) * METRES_PER_DEGREE)
    note = f"{metres / 1000:.0f} km around a point, as no boundary is mapped"
    return FoundPlace(f"{best.name} ({note})", Bounds(lat, lon, lat, lon).widened(metres))


def _search(name: str, which: int | None) -> tuple[FoundPlace, bool]:
    """The match of that rank, or with None the best that has a boundary; and whether it has one."""
    import osmnx

    with explained("The place search"):
        try:
            found = osmnx.geocode_to_gdf(name.strip(), which_result=which).iloc[0]
            edges = (float(found[f"bbox_{edge}"]) for edge in Bounds._fields)
            return FoundPlace(str(found["display_name"]), Bounds(*edges)), found.geometry.area > 0
        except requests.RequestException:
            raise
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            if "returned 0 results" in str(error):
                raise InputError(f"No place called '{name}' was found") from None
            raise InputError(f"The place search sent a reply that is no place. {INSTEAD}") from None


def download_map(area: str | Bounds, path: str | Path, services: Services) -> Bounds:
    """Write an area's roads, post boxes and street map to a .osm file, whole or not at all.

    Roads are fetched for a margin around the area, so that routes may leave it. Returns the area
    without the margin. Raises InputError, with a message for the user, if anything fails.
    """
    bounds = find_place(area, services).bounds if isinstance(area, str) else area
    bounds.check()
    wide = bounds.widened(MARGIN_METRES)
    if wide.square_km > MAX_SQUARE_KM:
        raise InputError(
            f"The area covers {wide.square_km:,.0f} km², and at most {MAX_SQUARE_KM:,} can be "
            f"downloaded. {INSTEAD}"
        )
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with services.turn(services.overpass_url), explained("The map server"):
            _fetch(bounds, wide, draft, services)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    return bounds


def _fetch(bounds: Bounds, wide: Bounds, path: Path, services: Services) -> None:
    """Asks for less and less, so that the street map's detail never costs a planner the roads."""
    for detail in details_to_try(bounds):
        try:
            with _ask(map_query(bounds, wide, detail), services) as reply:
                _save(reply, path, MAX_DOWNLOAD_BYTES // (1 if detail == ROADS_ONLY else 2))
        except (_TooMuchError, requests.ReadTimeout, requests.exceptions.ChunkedEncodingError):
            if detail == ROADS_ONLY:
                raise
        else:
            if detail.omission:
                with path.open("ab") as file:
                    file.write(f"<!-- {detail.omission} -->\n".encode())
            return


def _ask(query: str, services: Services) -> requests.Response:
    """429 means that this address has no free slot, and 504 that the server has no room."""
    attempts = 0
    while True:
        attempts += 1
        reply = requests.post(
            services.overpass_url,
            data={"data": query},
            headers={"User-Agent": services.user_agent},
            timeout=(15, QUERY_SECONDS + 60),
            stream=True,
        )
        if reply.ok:
            return reply
        reply.close()
        asked = reply.headers.get("Retry-After", "")
        pause = max(services.pause_seconds, float(asked) if asked.isdecimal() else 0)
        may_retry = reply.status_code in BUSY_STATUSES and pause <= LONGEST_PAUSE_SECONDS
        if not may_retry or attempts == ATTEMPTS:
            reply.raise_for_status()
        time.sleep(pause)


def _save(reply: requests.Response, path: Path, most_bytes: int) -> None:
    """A query that fails midway still has status 200: a remark follows the data sent so far."""
    size, tail = 0, b""
    with path.open("wb") as file:
        for chunk in reply.iter_content(limits.MB):
            size, tail = size + len(chunk), (tail + chunk)[-4096:]
            if size > most_bytes:
                raise _TooMuchError(f"The map is over {most_bytes // limits.MB} MB. {INSTEAD}")
            file.write(chunk)
    if remark := re.search(r"<remark>(.*?)</remark>", tail.decode(errors="replace"), re.DOTALL):
        cause = unescape(remark[1]).strip()[:200]
        raise _TooMuchError(f"The map server gave up ({cause}). Try a smaller area. {INSTEAD}")
    if not tail.rstrip().endswith(b"</osm>"):
        raise _TooMuchError(f"The map server did not send a whole map. {INSTEAD}")


@contextmanager
def _changed(module: Any, values: dict[str, Any]) -> Iterator[None]:
    before = {name: getattr(module, name) for name in values}
    vars(module).update(values)
    try:
        yield
    finally:
        vars(module).update(before)
