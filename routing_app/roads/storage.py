"""A compiled network on disk: NumPy arrays and a JSON header in one archive."""

import json
import uuid
import zipfile
import zlib
from pathlib import Path
from tokenize import TokenError
from typing import Any

import numpy as np

from routing_app.roads.errors import InputError
from routing_app.roads.network import MappedBox, Network
from routing_app.roads.restrictions import Restriction

# Raise it whenever the fields of `Network` change in name or meaning, or more tags are kept.
FORMAT = 4

DAMAGE = (
    *(OSError, EOFError, ValueError, KeyError, TypeError, RuntimeError, SyntaxError),
    *(TokenError, zipfile.BadZipFile, zlib.error),
)


def save_network(network: Network, path: str | Path) -> None:
    """Write `network` to exactly `path` (an .npz archive), whole or not at all."""
    path = Path(path)
    values = {name: getattr(network, name) for name in Network.__dataclass_fields__}
    arrays: dict[str, Any] = {
        name: value for name, value in values.items() if isinstance(value, np.ndarray)
    }
    header = {name: value for name, value in values.items() if name not in arrays}
    text = json.dumps(header | {"format": FORMAT}).encode()
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with draft.open("wb") as file:
            np.savez(file, header=np.frombuffer(text, np.uint8), **arrays)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def load_network(path: str | Path) -> Network:
    """Raises InputError if the file is missing, damaged or from another version: read the map."""
    path = Path(path)
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as archive:
            arrays = dict(archive)
        header = json.loads(arrays.pop("header").tobytes())
        if header.pop("format") == FORMAT:
            return _network(header, arrays)
        fault = "is from another version of Postround"
    except FileNotFoundError:
        fault = "is missing"
    except PermissionError:
        fault = "may not be read by this user"
    except DAMAGE:
        fault = "is damaged"
    raise InputError(f"The compiled map {path.name} {fault}. Import the map again.")


def _network(header: dict[str, Any], arrays: dict[str, Any]) -> Network:
    values: dict[str, Any] = {
        name: tuple(value) if isinstance(value, list) else value for name, value in header.items()
    }
    values["post_boxes"] = tuple(MappedBox(*box) for box in header["post_boxes"])
    values["restrictions"] = tuple(Restriction(*entry) for entry in header["restrictions"])
    return Network(**values, **arrays)
