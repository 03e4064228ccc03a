"""Large JSON answers that never change. Making one stalls every thread, so each is made once."""

import gzip
import json
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import lru_cache
from threading import Lock

from django.http import HttpRequest, HttpResponse

_KEPT = 256  # Packed, most tiles take a few kB.
_HEADERS = {"Cache-Control": "private, max-age=86400", "Vary": "Accept-Encoding"}


@dataclass
class _Slot:
    packed: bytes = b""
    lock: Lock = field(default_factory=Lock)


@lru_cache(_KEPT)
def _slot(key: Hashable) -> _Slot:
    return _Slot()


def kept_json(request: HttpRequest, key: Hashable, draw: Callable[[], dict]) -> HttpResponse:
    """Check access first. `key` must differ wherever the drawing does, even after a restore."""
    slot = _slot(key)
    with slot.lock:
        if not slot.packed:
            slot.packed = gzip.compress(json.dumps(draw(), separators=(",", ":")).encode(), 6)
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        content, headers = slot.packed, _HEADERS | {"Content-Encoding": "gzip"}
    else:
        content, headers = gzip.decompress(slot.packed), _HEADERS
    return HttpResponse(content, content_type="application/json", headers=headers)
