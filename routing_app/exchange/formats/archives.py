"""Unpacks the zip archive that a workbook or a KMZ file is, within the limits."""

import io
import zipfile
import zlib

from routing_app.exchange.limits import MAX_ARCHIVE_PARTS, MAX_UNPACKED_BYTES, check_limit
from routing_app.planning import InputError

# Only for these can zipfile stop unpacking at a given size.
_BOUNDED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OverflowError, RuntimeError, ValueError)


def unzip(data: bytes) -> dict[str, bytes]:
    """Each part by its name."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = archive.infolist()
            check_limit(len(parts), MAX_ARCHIVE_PARTS, "parts in the archive")
            check_limit(sum(part.file_size for part in parts), MAX_UNPACKED_BYTES, "bytes unpacked")
            return {part.filename: _unpack(archive, part) for part in parts}
    except InputError:
        raise
    except _DAMAGE:
        raise InputError("the workbook or archive is damaged, or has a password") from None


def _unpack(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> bytes:
    if part.compress_type not in _BOUNDED_METHODS:
        raise InputError("the archive is packed in a way that spreadsheets do not use")
    with archive.open(part) as stream:
        # Given a size, this holds even if the part is bigger than it claims.
        return stream.read(part.file_size + 1)
