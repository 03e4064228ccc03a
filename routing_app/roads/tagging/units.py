"""Numbers with units, as OpenStreetMap writes them (Map features/Units)."""

import re

METRES = {"": 1.0, "m": 1.0, "cm": 0.01, "ft": 0.3048, "'": 0.3048, "in": 0.0254, '"': 0.0254}
TONNES = {"": 1.0, "t": 1.0, "kg": 0.001, "st": 0.9072, "lt": 1.016, "lbs": 0.0004536}
KMH = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609, "knots": 1.852}

_AMOUNT = re.compile(r"(\d+(?:\.\d+)?)\s*([^\d\s]*)\s*")
_DURATION = re.compile(
    r"p?(?:{0}d)?t?(?:{0}h(?:ours?)?)?(?:{0}m(?:in(?:ute)?s?)?)?(?:{0}s)?".format(
        r"(\d{1,5}(?:\.\d+)?)"
    )
)


def amount(text: str, units: dict[str, float]) -> float | None:
    """The value of "3.5", "3,5 t" or 6'6"; None for words, unknown units and zero."""
    if not text:
        return None
    text = re.sub(r",(?=\d{3})", "", text.strip().lower()).replace(",", ".")
    parts = _AMOUNT.findall(text)
    if _AMOUNT.sub("", text) or any(unit not in units for _, unit in parts):
        return None
    if len(parts) == 2 and parts[0][1] == "'":
        parts[1] = (parts[1][0], '"')  # The mark for inches is often left out.
    return sum(float(number) * units[unit] for number, unit in parts) or None


def duration_seconds(text: str) -> float:
    """Key:duration, as minutes, h:mm, h:mm:ss, PT1H10M or "1 h 10 min"; 0 if it is none of them."""
    if match := _DURATION.fullmatch(text.lower().replace(" ", "").replace(",", ".")):
        parts = zip(match.groups(), (86_400, 3600, 60, 1), strict=True)
        return sum(float(number or 0) * seconds for number, seconds in parts)
    if match := re.fullmatch(r"(?:(\d{1,2}):)?(\d{1,3})(?::(\d\d))?", text.strip()):
        hours, minutes, seconds = (int(part or 0) for part in match.groups())
        return hours * 3600 + minutes * 60 + seconds
    return 0
