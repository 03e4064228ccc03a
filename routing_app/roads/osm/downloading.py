"""Get a map from OpenStreetMap: Nominatim finds a place, and Overpass sends its roads."""

import re
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from html import unescape
from pathlib import Path
from typing import Any, NamedTuple

import requests

from routing_app.roads.choices import check_range
from routing_app.roads.errors import InputError
from routing_app.roads.network import Bounds
from routing_app.roads.osm import limits
from routing_app.roads.tagging.ways import ROAD_CLASSES

# Roads fetched beyond the area. More keeps the detours at its edge, and makes a larger download.
MARGIN_METRES = 1000
# More allows larger areas, but sends a shared server queries that it is likely to give up on.
MAX_SQUARE_KM = 5000
MAX_DOWNLOAD_BYTES = 1024 * limits.MB  # What the public Overpass servers allow a user in a day.
# More lets a large query finish, but a busy server is less willing to take it on.
QUERY_SECONDS = 180
BUSY_STATUSES = (429, 504)
# More tries and longer pauses outlast a busy server, while the planner and a worker wait.
ATTEMPTS = 3
LONGEST_PAUSE_SECONDS = 120
INSTEAD = "You can upload an OpenStreetMap file of the area instead."

# Both services limit the requests that one address makes at once, and osmnx's settings are global.
_nominatim_turn, _overpass_turn = threading.Lock(), threading.Lock()


@dataclass(frozen=True)
class Services:
    """Whom to ask. The public servers want a User-Agent that names the application."""

    nominatim_url: str = "https://nominatim.openstreetmap.org"
    overpass_url: str = "https://overpass-api.de/api/interpreter"
    user_agent: str = "Postround (planner of post box collection rounds)"
    pause_seconds: float = 30  # Before asking a busy Overpass server again.


class FoundPlace(NamedTuple):
    name: str  # In full, for the user to confirm.
    bounds: Bounds


@lru_cache(maxsize=256)  # Nominatim's usage policy asks for results to be cached.
def find_place(name: str, services: Services) -> FoundPlace:
    """The best match for a name, and the rectangle round its boundary."""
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
    with _nominatim_turn, _changed(osmnx.settings, settings), _explained("The place search"):
        try:
            found = osmnx.geocode_to_gdf(name.strip(), which_result=1).iloc[0]
            edges = (float(found[f"bbox_{edge}"]) for edge in Bounds._fields)
            return FoundPlace(str(found["display_name"]), Bounds(*edges))
        except requests.RequestException:
            raise
        except (ValueError, LookupError, TypeError, AttributeError) as error:
            if "returned 0 results" in str(error):
                raise InputError(f"No place called '{name}' was found") from None
            raise InputError(f"The place search sent a reply that is no place. {INSTEAD}") from None


def download_map(
    area: str | Bounds, path: str | Path, services: Services, margin_metres: float = MARGIN_METRES
) -> Bounds:
    """Write an area's roads, turn restrictions and post boxes to a .osm file, whole or not at all.

    Roads are fetched for a margin around the area, so that routes may leave it. Returns the area
    without the margin. Raises InputError, with a message for the user, if anything fails.
    """
    check_range("margin in metres", margin_metres, 0, 20_000)
    bounds = find_place(area, services).bounds if isinstance(area, str) else area
    bounds.check()
    wide = bounds.widened(margin_metres)
    if wide.square_km > MAX_SQUARE_KM:
        raise InputError(
            f"The area covers {wide.square_km:,.0f} km², and at most {MAX_SQUARE_KM:,} can be "
            f"downloaded. {INSTEAD}"
        )
    path = Path(path)
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with (
            _overpass_turn,
            _explained("The map server"),
            _ask(_query(bounds, wide), services) as reply,
        ):
            _save(reply, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    return bounds


def _query(bounds: Bounds, wide: Bounds) -> str:
    """Only numbers from the user go into it."""
    inner, outer = (",".join(f"{edge:.7f}" for edge in box) for box in (bounds, wide))
    return f"""[out:xml][timeout:{QUERY_SECONDS}];
(
  way["highway"~"^({"|".join(ROAD_CLASSES)})$"]({outer});
  way["route"="ferry"]({outer});
)->.roads;
(
  .roads;
  node(w.roads);
  relation(bw.roads)["type"~"^restriction"];
  node["amenity"="post_box"]({inner});
);
out body;"""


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


def _save(reply: requests.Response, path: Path) -> None:
    """A query that fails midway still has status 200: a remark follows the data sent so far."""
    size, tail = 0, b""
    with path.open("wb") as file:
        for chunk in reply.iter_content(limits.MB):
            size, tail = size + len(chunk), (tail + chunk)[-4096:]
            if size > MAX_DOWNLOAD_BYTES:
                raise InputError(f"The map is over {MAX_DOWNLOAD_BYTES // limits.MB} MB. {INSTEAD}")
            file.write(chunk)
    if remark := re.search(r"<remark>(.*?)</remark>", tail.decode(errors="replace"), re.DOTALL):
        cause = unescape(remark[1]).strip()[:200]
        raise InputError(f"The map server gave up ({cause}). Try a smaller area. {INSTEAD}")
    if not tail.rstrip().endswith(b"</osm>"):
        raise InputError(f"The map server did not send a whole map. {INSTEAD}")


@contextmanager
def _explained(service: str) -> Iterator[None]:
    try:
        yield
    except requests.HTTPError as error:
        status = error.response.status_code if error.response is not None else 0
        fault = "is busy: try again later" if status in BUSY_STATUSES else "refused the request"
        raise InputError(f"{service} {fault} (status {status}). {INSTEAD}") from None
    except requests.RequestException:
        fault = "cannot be reached, or broke off. Is this computer online?"
        raise InputError(f"{service} {fault} {INSTEAD}") from None


@contextmanager
def _changed(module: Any, values: dict[str, Any]) -> Iterator[None]:
    before = {name: getattr(module, name) for name in values}
    vars(module).update(values)
    try:
        yield
    finally:
        vars(module).update(before)
