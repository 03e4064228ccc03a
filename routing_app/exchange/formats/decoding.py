"""From the bytes of a saved file to its text."""

import codecs
import re

from routing_app.exchange.errors import quote
from routing_app.exchange.formats.code_pages import guess_code_page
from routing_app.planning import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_XML_DECLARATION = re.compile(rb"""\s*<\?xml[^>]{0,40}encoding=["']([\w-]{1,40})["']""")


def decode(data: bytes, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text, and a note if its encoding is a guess. `encoding` yields to a byte-order mark."""
    encoding, notes = choose_encoding(data, encoding)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"{quote(encoding)} is not a known text encoding") from None
    except ValueError:
        cause = f'this is not {encoding} text. Give its encoding, or save it as "CSV UTF-8"'
        raise InputError(cause) from None
    # Old DOS programs end a file with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if 0 < text.count("\0") < len(text) / 100:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"line {line} has a zero byte, which no text has. Retype it")
    if "\0" in text:
        raise InputError("this is not a text file or a workbook")
    if not text.strip():
        raise InputError("the file is empty")
    return text, notes


def choose_encoding(data: bytes, given: str | None) -> tuple[str, list[str]]:
    """The encoding, and a note if it is a guess."""
    if known := _evident_encoding(data) or given or (_is_utf8(data) and "utf-8"):
        return known, []
    _refuse_damaged_utf8(data)
    if declared := _XML_DECLARATION.match(data):
        return declared[1].decode(), []
    guess = guess_code_page(data)
    return guess, [
        f"The file is not UTF-8, so it was read as {guess}. If names look wrong, "
        'give its encoding or save it as "CSV UTF-8"'
    ]


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark: every other byte of plain letters and digits is zero.
    start = data[:400]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 4:
            return encoding
    return None


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True


def _refuse_damaged_utf8(data: bytes) -> None:
    """One stray byte must not turn every other accent in the file to nonsense."""
    text = data[:1_000_000].decode(errors="replace")
    damaged = text.count("\ufffd")
    sound = len(text) - len(text.encode("ascii", errors="ignore")) - damaged
    if sound > 2 * damaged > 0:
        line = text.count("\n", 0, text.index("\ufffd")) + 1
        raise InputError(
            f"line {line} has a character that is not UTF-8, unlike the rest. Retype it"
        )
