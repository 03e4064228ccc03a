"""Numbers and words as people type them, in a cell or a form field."""

import re
import unicodedata
from collections.abc import Mapping
from decimal import Decimal

from routing_app.exchange.errors import quote
from routing_app.planning import InputError
from routing_app.wording import KM_PER_MILE

# Text that a spreadsheet would run, with any apostrophes that already guard it.
FORMULA_START = re.compile(r"'*[=+\-@]")

_MINUS_SIGNS = str.maketrans("\u2212\u2010\u2011\u2012\u2013\u2014", "------")
_INVISIBLE = re.compile(
    "[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u200b\u200e\u200f\u202a-\u202e\u2060\ud800-\udfff\ufeff"
    "\ufffe\uffff]"
)
_PLAIN_NUMBER = re.compile(r"[+-]?(\d{1,30}([.,]\d{0,30})?|[.,]\d{1,30})([eE][+-]?\d\d?)?")
_GROUPED_NUMBER = re.compile(r"[+-]?[1-9]\d{0,2}([ ',.])\d{3}(\1\d{3}){0,5}((?!\1)[.,]\d+)?")
_THOUSANDS_OR_DECIMAL = re.compile(r"(?<![\d.,])([1-9]\d{0,2})([.,])(\d{3})(?![\d.,])")
_SECONDS_IN = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
}
_METRES_IN = {"": 1, "m": 1, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254}
_TONNES_IN = {"": 1, "t": 1, "kg": 0.001, "lb": 0.00045359237, "lbs": 0.00045359237}
_KM_IN = {"": 1, "km": 1, "m": 0.001, **dict.fromkeys(("mi", "mile", "miles"), KM_PER_MILE)}
_PLACEHOLDER = re.compile(r"-+|n/?a|n\.a\.?|null|not applicable")
_TRUTH = {
    **dict.fromkeys(("yes", "y", "true", "t", "1", "x", "on", "ja", "wahr", "oui", "vrai"), True),
    **dict.fromkeys(("no", "n", "false", "f", "0", "off", "nein", "falsch", "non", "faux"), False),
}


def tidy(text: str) -> str:
    """Trim a cell, and undo the tricks by which a spreadsheet keeps text as text."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", printable(text))
        text = text.replace("\xa0", " ").replace("\r\n", "\n")
    text = text.strip()
    if text.startswith('="') and text.endswith('"') and text.count('"') == 2:
        return text[2:-1]
    return text[1:] if text.startswith("'") and FORMULA_START.match(text) else text


def printable(text: str) -> str:
    """Without the control characters that XML cannot hold and that a terminal would obey."""
    return text if text.isprintable() else _INVISIBLE.sub("", text)


def plain_signs(text: str) -> str:
    """Typographic dashes and full-width characters as their ASCII twins."""
    return unicodedata.normalize("NFKC", tidy(text)).translate(_MINUS_SIGNS)


def is_placeholder(text: str) -> bool:
    """Whether a cell says only that it has nothing to say, as "-", "n/a" and "NULL" do."""
    return len(text) < 20 and _PLACEHOLDER.fullmatch(plain_signs(text).lower()) is not None


def parse_number(text: str) -> float:
    """Read "1.5", "1,5", "1,234.50", "1.234,50" or "€ 30". A lone point is a decimal point."""
    number = plain_signs(text).replace("’", "'").strip("$€£¥ ")
    refuse_thousands(number, ",")
    if _PLAIN_NUMBER.fullmatch(number):
        return float(number.replace(",", "."))
    if grouped := _GROUPED_NUMBER.fullmatch(number):
        return float(number.replace(grouped[1], "").replace(",", "."))
    raise InputError(f"{quote(text)} is not a number")


def show_number(number: float) -> str:
    """Every digit, so that saving a form untouched changes nothing."""
    return f"{Decimal(repr(float(number))):f}".removesuffix(".0")


def refuse_thousands(text: str, mark: str) -> None:
    """Refuse "1,200" or "1.200", where `mark` could divide thousands or begin the decimals."""
    if (match := _THOUSANDS_OR_DECIMAL.search(text)) and match[2] == mark:
        whole, decimal = match[1] + match[3], f"{match[1]}.{match[3]}"
        # Three decimals would be just as doubtful, so there are fewer or more.
        decimal = decimal.rstrip("0").rstrip(".") if decimal.endswith("0") else f"{decimal}0"
        raise InputError(f"{quote(text)} could mean {whole} or {decimal}. Write one of those")


def parse_factor(text: str) -> float:
    """Read "0.8" or "80%"."""
    text = plain_signs(text)
    return parse_number(text[:-1]) / 100 if text.endswith("%") else parse_number(text)


def parse_duration(text: str, unit_seconds: int = 1) -> int:
    """Read "90 s", "1,5 min" or "0:01:30" as seconds. A bare number counts `unit_seconds`."""
    duration = plain_signs(text).lower()
    if clock := re.fullmatch(r"(\d\d?):([0-5]\d):([0-5]\d)", duration):
        return int(clock[1]) * 3600 + int(clock[2]) * 60 + int(clock[3])
    if both := re.fullmatch(r"(\d\d?) ?(h|hrs?|hours?|min) ?([0-5]?\d) ?(m|mins?|s|)", duration):
        larger = _SECONDS_IN[both[2]]
        if _SECONDS_IN.get(both[4], larger // 60) == larger // 60:
            return int(both[1]) * larger + int(both[3]) * larger // 60
    amount = re.fullmatch(r"([-+\d.,' ]+)([a-z]*)\.?", duration[:100])
    if not amount or (amount[2] and amount[2] not in _SECONDS_IN):
        raise InputError(f'{quote(text)} is not a duration such as "90 s", "2 min" or "0:01:30"')
    return round(parse_number(amount[1]) * _SECONDS_IN.get(amount[2], unit_seconds))


def parse_shift_length(text: str) -> int:
    """Read "7.5", "7:30", "7 h 30" or "450 min" as seconds. A bare number counts hours."""
    length = plain_signs(text)
    if match := re.fullmatch(r"(\d\d?) ?: ?([0-5]\d)(?: ?h| ?min)?", length.lower()):
        seconds = int(match[1]) * 3600 + int(match[2]) * 60
    else:
        seconds = parse_duration(text, unit_seconds=3600)
    if seconds > 24 * 3600 and is_bare_number(length):
        raise InputError(
            f'{quote(text)} was read as hours, and a day has 24. For minutes, write "{length} min"'
        )
    if not 0 < seconds <= 24 * 3600:
        raise InputError(f"{quote(text)} must be more than 0 and at most 24 hours")
    return seconds


def is_bare_number(text: str) -> bool:
    """Whether a number has no unit of its own."""
    return re.fullmatch(r"[-+]?[\d.,' ]+", plain_signs(text[:100])) is not None


def parse_metres(text: str) -> float:
    """Read "2.5", "2,5 m", "250 cm" or "8 ft"."""
    return _measure(text, _METRES_IN, '"2.5 m", "250 cm" or "8 ft"')


def parse_tonnes(text: str) -> float:
    """Read "3.5", "3,5 t", "3500 kg" or "7700 lb"."""
    return _measure(text, _TONNES_IN, '"3.5 t", "3500 kg" or "7700 lb"')


def parse_km(text: str) -> float:
    """Read "120", "120 km" or "75 mi"."""
    return _measure(text, _KM_IN, '"120 km" or "75 mi"')


def _measure(text: str, units: Mapping[str, float], examples: str) -> float:
    match = re.fullmatch(r"([-+\d.,' ]+)([a-z]*)", plain_signs(text).lower()[:100])
    if not match or match[2] not in units:
        raise InputError(f"{quote(text)} is not a size such as {examples}")
    number = parse_number(match[1])
    # Rounded, or 230 cm would not fit under a limit of 2.3 m.
    return number if units[match[2]] == 1 else round(number * units[match[2]], 6)


def parse_yes_no(text: str) -> bool:
    try:
        return _TRUTH[plain_signs(text).lower()]
    except KeyError:
        raise InputError(f"{quote(text)} is neither yes nor no") from None


def parse_text(text: str, longest: int) -> str:
    if len(text) > longest:
        raise InputError(f"{quote(text)} is longer than {longest} characters")
    return text
