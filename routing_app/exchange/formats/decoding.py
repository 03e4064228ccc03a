"""From the bytes of a saved file to its text."""

import chardet

from routing_app.exchange.errors import quote
from routing_app.planning import InputError

_REMEDY = 'give its encoding or save it as "CSV UTF-8"'
# A file in one of these shows it beyond doubt, so an encoding given for several files yields.
_EVIDENT = ("utf-8-sig", "utf-16", "utf-32")


def decode(data: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text, and a note if its encoding is a guess."""
    encoding, notes = choose_encoding(data, encoding)
    if not encoding:
        raise InputError("this is not a text file or a workbook")
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"{quote(encoding)} is not a known text encoding") from None
    except ValueError:
        raise InputError(f"this is not {encoding} text: {_REMEDY}") from None
    # Old DOS programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"line {line} has a zero byte, which no text has. Retype it")
    if not text.strip():
        raise InputError("the file is empty")
    return text, notes


def choose_encoding(data: bytes, given: str | None) -> tuple[str | None, list[str]]:
    """The encoding, or None if the bytes are no text, and a note if it is a guess."""
    # A list's first accent may be in its last row. With so few accents to go by, the code pages
    # of DOS and old Macs would often win over that of Windows, so they are left out.
    found = chardet.detect(
        data,
        max_bytes=len(data) + 1,
        encoding_era=chardet.EncodingEra.MODERN_WEB,
        prefer_superset=True,
    )["encoding"]
    if given and not (found and found.lower().startswith(_EVIDENT)):
        return given, []
    if not found or found.lower().startswith("utf") or data.isascii():
        return found, []
    return found, [
        f"The file is not UTF-8, so it was read as {found}. If names look wrong, {_REMEDY}"
    ]
