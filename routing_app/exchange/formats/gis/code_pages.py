"""The encoding of a shapefile's texts, which its .cpg file names in one of many ways."""

import codecs
import re
from contextlib import suppress

from routing_app.exchange.errors import quote
from routing_app.exchange.formats.decoding import choose_encoding
from routing_app.planning import InputError

# From the spellings of Windows and ArcGIS to Python's. The first that matches decides.
_SPELLINGS = (
    (r"(?:cp|windows)?65001", "utf-8"),
    (r"(?:iso)?8859(\d\d?)|(?:cp|windows)?2859(\d)", r"iso8859-\1\2"),
    (r"(?:ansi|oem|cp|windows)?(\d{3,4})", r"cp\1"),
    (r"sjis|shiftjis", "cp932"),
)


def encoding_of(records: bytes, code_page: bytes, given: str | None) -> tuple[str, list[str]]:
    """With a note if it is a guess. A code page that the records belie is passed over."""
    guess, notes = choose_encoding(records, given)
    if given and not _known(guess):
        raise InputError(f"{quote(given)} is not a known text encoding")
    if given or _known(guess).startswith("utf-8"):
        return _known(guess), notes
    if named := _known(_respelt(code_page)):
        text = records.decode(named, "replace")
        # A field that is too short may cut its last letter in two.
        if 2 * text.count("\ufffd") <= len(re.findall(r"[^\0-\x7f]", text)):
            return named, []
    return _known(guess) or "cp1252", notes


def _respelt(code_page: bytes) -> str:
    name = code_page[:40].decode("ascii", "ignore").strip().lower()
    bare = re.sub(r"[\W_]", "", name)
    spelt = (found.expand(new) for old, new in _SPELLINGS if (found := re.fullmatch(old, bare)))
    return next(spelt, name)


def _known(name: str | None) -> str:
    with suppress(LookupError, ValueError):
        if name and b"a".decode(name) == "a":
            return codecs.lookup(name).name
    return ""
