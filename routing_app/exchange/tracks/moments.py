"""Dates and times as telematics systems write them, read as seconds since 1970 began."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from importlib.resources import files
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from dateutil import parser

from routing_app.exchange.errors import quote
from routing_app.planning import InputError

# dateutil is too slow to call for each fix, so it gets all but the minutes and seconds, once for
# each hour. It does not get the zone either, since it takes "GMT+2" to be west of Greenwich.
_PARTS = re.compile(
    r"(?P<date>.{6,40}?)(?:T|,? +|_)"
    r"(?P<hour>\d\d?):(?P<minute>\d\d?)(?::(?P<second>\d\d?(?:[.,]\d+)?))?"
    r"(?:\s?(?P<half>[AaPp])\.?[Mm]\b\.?)?(?P<zone>.{0,60}?)(?P<year> \d{4})?"
)
_OFFSET = re.compile(r"(?:UTC|GMT)? ?([+-])([01]?\d):?([0-5]\d)?(?: ?[(\[].*)?")
_NUMERIC_DATE = re.compile(r"\D*((\d\d?)([-/. ])(\d\d?)\3(\d\d|\d{4}))(?![\d:])")
# The order of a date is plain if its year comes first, or its month is a word.
_PLAIN_DATE = re.compile(r"\D*\d{4}(\D|\d{4})|.*(jan|feb|ma[ry]|apr|ju[nl]|aug|sep|oct|nov|dec)")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_SPREADSHEET_DAYS = (36_526, 73_051)  # The years 2000 to 2099, as spreadsheets count.
_UNIX_SECONDS = (946_684_800, 4_102_444_800)  # The same years. An unset clock is outside them.


class MomentReader:
    """Reads one file's times. `zone` is for those that name none; `home` is the area's."""

    def __init__(self, texts: Iterable[str], zone: tzinfo, home: str) -> None:
        self._zone, self._home = zone, ZoneInfo(home)
        self._day_first, self.order_note = _date_order(texts, home)
        self.zone_assumed = False

    def seconds(self, text: str) -> float:
        try:
            moment = self._moment(text)
        except InputError:
            raise
        except (ValueError, OverflowError):
            example = '"2026-03-31 14:05:00"'
            raise InputError(f"{quote(text)} is not a date and a time, such as {example}") from None
        if moment.tzinfo is None:
            moment, self.zone_assumed = moment.replace(tzinfo=self._zone), True
        if not _UNIX_SECONDS[0] <= moment.timestamp() < _UNIX_SECONDS[1]:
            raise InputError(f"{quote(text)} is not in the years 2000 to 2099")
        return moment.timestamp()

    def _moment(self, text: str) -> datetime:
        if re.fullmatch(r"20\d{12}|\d{8}T\d{6}\S*", text):
            return datetime.fromisoformat(f"{text[:8]}T{text[8:].removeprefix('T')}")
        if re.fullmatch(r"\d+([.,]\d+)?", text):
            return _counted(text)
        if not (parts := _PARTS.fullmatch(text)):
            raise ValueError(text)
        moment = _hour(*parts.group("date", "year", "hour", "half"), self._day_first)
        minute, second = int(parts["minute"]), float((parts["second"] or "0").replace(",", "."))
        moment = moment.replace(minute=minute) + timedelta(seconds=second)
        zone = parts["zone"].strip()
        return self._in_zone(moment, zone) if zone else moment

    def _in_zone(self, moment: datetime, name: str) -> datetime:
        """An abbreviation such as "IST" means several zones, so only the area's own are known."""
        for fold in (0, 1):
            if (at_home := moment.replace(tzinfo=self._home, fold=fold)).tzname() == name:
                return at_home
        return moment.replace(tzinfo=parse_zone(name))


@lru_cache(maxsize=64)
def parse_zone(name: str) -> tzinfo:
    """Read "UTC", "+01:00", "GMT-5" or "Europe/Lisbon"."""
    if name.upper() in ("Z", "UTC", "GMT"):
        return UTC
    if offset := _OFFSET.fullmatch(name):
        ahead = timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return timezone(ahead if offset[1] == "+" else -ahead)
    if "/" in name or name in ("CET", "EET", "WET"):
        with suppress(ZoneInfoNotFoundError, ValueError, OSError):
            return ZoneInfo(name)
    raise InputError(f'{quote(name)} is not a time zone such as "UTC", "+01:00" or "Europe/Lisbon"')


def _counted(text: str) -> datetime:
    """A spreadsheet's days; or seconds since 1970, or their thousandths, and so on."""
    number = float(text.replace(",", "."))
    if _SPREADSHEET_DAYS[0] <= number < _SPREADSHEET_DAYS[1]:
        return _SPREADSHEET_EPOCH + timedelta(seconds=round(number * 86_400))
    for unit in (1, 1e3, 1e6, 1e9):
        if _UNIX_SECONDS[0] <= number / unit < _UNIX_SECONDS[1]:
            return datetime.fromtimestamp(number / unit, UTC)
    raise ValueError(text)


@lru_cache(maxsize=20_000)
def _hour(date: str, year: str | None, hour: str, half: str | None, day_first: bool) -> datetime:
    """The start of an hour. Raises ValueError where dateutil would have to guess."""
    numeric = _NUMERIC_DATE.match(date)
    clock = f"{hour}:00 {half}m" if half and int(hour) <= 12 else f"{hour}:00"
    text = f"{date}{year or ''} {clock}"
    # Whatever the text lacks comes from the default, so two defaults show that it lacks nothing.
    moment, again = (
        parser.parse(text, default=default, dayfirst=day_first and bool(numeric), ignoretz=True)
        for default in (datetime(2000, 1, 1), datetime(2004, 3, 15))
    )
    is_in_order = (
        moment.day == int(numeric[2 if day_first else 4])
        if numeric
        else _PLAIN_DATE.match(date.lower())
    )
    if moment != again or not is_in_order:
        raise ValueError(text)
    return moment


def _date_order(texts: Iterable[str], home: str) -> tuple[bool, str]:
    """Whether 01/07/2026 has its day first, and a note if that is a guess."""
    matches = (_NUMERIC_DATE.match(text) for text in texts)
    dates = {match[1]: match for match in matches if match}
    firsts, seconds = (any(int(match[at]) > 12 for match in dates.values()) for at in (2, 4))
    if firsts and seconds:
        raise InputError("some dates have the day first, and some the month. Write them one way")
    if firsts or seconds or all(match[3] == "." for match in dates.values()):
        return not seconds, ""
    zones = (files("tzdata") / "zoneinfo" / "zone.tab").read_text(encoding="utf-8")
    day_first = not re.search(rf"^US\t\S+\t{re.escape(home)}\s", zones, re.MULTILINE)
    first = "day" if day_first else "month"
    return day_first, (
        f"Dates such as {min(dates)} were read with the {first} first, as is usual in this area. "
        "If that is wrong, write them as 2026-03-31"
    )
