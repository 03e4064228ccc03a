"""Refuse a map that would unpack to far too much, before a reader is let loose on it."""

import bz2
import gzip
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, Any
from xml.parsers import expat

from routing_app.roads.errors import InputError

MB = 1 << 20
# Higher limits let in larger maps, and let a hostile file take more of a worker's time and memory.
MAX_UNPACKED_BYTES = 4096 * MB
MAX_GRAPHML_BYTES = 512 * MB  # It is parsed whole, in memory.
MAX_PACKING = 200  # Real maps unpack to some 20 times their size at most.
ALWAYS_ALLOWED_BYTES = 32 * MB
MAX_XML_TOKEN_BYTES = 4 * MB
MAX_PBF_HEADER_BYTES = 64 * 1024

OPENERS: dict[str, Callable[..., Any]] = {".gz": gzip.open, ".bz2": bz2.open}
# Field numbers in the PBF format's BlobHeader and Blob.
DATA_SIZE, RAW_SIZE = 3, 2


def check_file(path: Path) -> None:
    """Raises InputError for a file past a limit, or one too damaged to measure."""
    suffix = path.suffix.lower()
    most = MAX_GRAPHML_BYTES if suffix == ".graphml" else MAX_UNPACKED_BYTES
    most = min(most, max(ALWAYS_ALLOWED_BYTES, MAX_PACKING * path.stat().st_size))
    total = 0
    try:
        with OPENERS.get(suffix, open)(path, "rb") as file:
            for size in _pbf_sizes(file) if suffix == ".pbf" else _xml_sizes(file):
                total += size
                if total > most:
                    raise InputError(f"it unpacks to more than the limit of {most // MB} MB")
    except InputError as error:
        raise InputError(f"{path.name} is refused: {error}") from None
    except (OSError, EOFError, zlib.error, expat.ExpatError, LookupError, ValueError) as error:
        raise InputError(f"{path.name} cannot be read as a map: {error}") from None


def _xml_sizes(file: IO[bytes]) -> Iterator[int]:
    def refuse_dtd(name: str, system_id: str | None, public_id: str | None, own: bool) -> None:
        if own:
            raise InputError("its XML defines entities or a DTD of its own")

    parser, fed = expat.ParserCreate(), 0
    parser.StartDoctypeDeclHandler = refuse_dtd
    while chunk := file.read(MB):
        yield len(chunk)
        parser.Parse(chunk)
        fed += len(chunk)
        if fed - parser.CurrentByteIndex > MAX_XML_TOKEN_BYTES:
            raise InputError(f"one XML tag or comment is over {MAX_XML_TOKEN_BYTES // MB} MB long")
    parser.Parse(b"", True)


def _pbf_sizes(file: IO[bytes]) -> Iterator[int]:
    """Each block states its unpacked size, and osmium unpacks no more than that."""
    while prefix := file.read(4):
        length = int.from_bytes(prefix, "big")
        if length > MAX_PBF_HEADER_BYTES:
            raise ValueError("it is not in the PBF format")
        packed = _number_field(file.read(length), DATA_SIZE)
        if not 0 < packed <= ALWAYS_ALLOWED_BYTES:
            raise ValueError("a block has an impossible size")
        yield max(packed, _number_field(file.read(packed), RAW_SIZE))


def _number_field(message: bytes, wanted: int) -> int:
    """From a protocol buffer that holds only numbers and strings; 0 if it is not there."""
    at = found = 0
    while at < len(message):
        key, at = _varint(message, at)
        value, at = _varint(message, at)
        if key == wanted << 3:
            found = max(found, value)
        elif key & 7 == 2:
            at += value
        elif key & 7:
            raise ValueError("a block is damaged")
    return found


def _varint(message: bytes, start: int) -> tuple[int, int]:
    value = 0
    for count, byte in enumerate(message[start : start + 10]):
        value |= (byte & 0x7F) << 7 * count
        if byte < 0x80:
            return value, start + count + 1
    raise ValueError("a block is cut short")
