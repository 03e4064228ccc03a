"""Form fields that read what is typed as the file readers read a cell."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from django import forms

from routing_app import exchange
from routing_app.exchange import tidy
from routing_app.planning import DAYS, LARGEST_LOAD, MOST_SITES
from routing_app.roads import InputError

_MOST_DIGITS = 18  # More would not fit a database's integer.


def whole_number(text: str) -> int | None:
    """An id or a count from an address or a hidden field; None for anything else."""
    return int(text) if text.isdecimal() and len(text) <= _MOST_DIGITS else None


def show_number(number: float) -> str:
    """Every digit, so that saving a form untouched changes nothing."""
    return f"{Decimal(repr(float(number))):f}".removesuffix(".0")


def show_days(days: tuple[str, ...]) -> str:
    return ", ".join(day.title() for day in days)


def show_seconds(seconds: int) -> str:
    return f"{seconds // 60} min" if seconds and seconds % 60 == 0 else f"{seconds} s"


def show_shift(seconds: int) -> str:
    return show_seconds(seconds) if seconds % 60 else exchange.format_time(seconds)


def read_posted_times(text: str) -> str:
    return exchange.format_posted_times(exchange.parse_posted_times(text))


def read_days(text: str) -> str:
    return show_days(exchange.parse_days(text))


class TextField(forms.CharField):
    """Text as it would come back from a file, so that export then import changes nothing."""

    def to_python(self, value: Any) -> str:
        return " ".join(tidy(super().to_python(value) or "").splitlines())


class TypedField(forms.Field):
    """`read` turns text into the stored value and `show` turns it back. A blank means `blank`.

    A number, as the API sends it, is taken as the stored value itself.
    """

    def __init__(
        self,
        read: Callable[[str], Any] = exchange.parse_number,
        show: Callable[[Any], str] = show_number,
        blank: Any = None,
        example: str = "",
        required: bool = False,
        **options: Any,
    ) -> None:
        super().__init__(required=required, **options)
        self.read, self.show, self.blank = read, show, blank
        self.half_width = read not in (read_posted_times, exchange.parse_position)
        if placeholder := example or (show(blank) if blank not in self.empty_values else ""):
            self.widget.attrs["placeholder"] = placeholder

    def prepare_value(self, value: Any) -> Any:
        return value if value is None or isinstance(value, str) else self.show(value)

    def to_python(self, value: Any) -> Any:
        if isinstance(value, int | float):
            if not abs(value) < 1e15:
                raise forms.ValidationError("This number is too large.")
            return value
        text = tidy(str(value or ""))
        try:
            return self.read(text) if text else self.blank
        except InputError as error:
            cause = str(error)
            raise forms.ValidationError(f"{cause[0].upper()}{cause[1:]}.") from None


def time_field(label: str, **options: Any) -> TypedField:
    return TypedField(exchange.parse_time, exchange.format_time, label=label, **options)


def date_field(label: str, required: bool = True) -> forms.DateField:
    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")
    return forms.DateField(label=label, required=required, widget=widget)


class SitesField(TypedField):
    """Positions, one a line."""

    widget = forms.Textarea({"rows": 2})

    def __init__(self, **options: Any) -> None:
        super().__init__(self._read, self._show, **options)
        self.half_width = False

    def to_python(self, value: Any) -> list[list[float]]:
        return super().to_python(str(self.prepare_value(value) or "")) or []

    @staticmethod
    def _read(text: str) -> list[list[float]]:
        lines = [line for line in text.splitlines() if line.strip()]
        if len(lines) > MOST_SITES:
            raise InputError(f"a box can have at most {MOST_SITES} other sites")
        return [list(exchange.parse_position(line)) for line in lines]

    @staticmethod
    def _show(sites: list[list[float]]) -> str:
        return "\n".join(f"{show_number(lat)}, {show_number(lon)}" for lat, lon in sites)


class TimesField(TypedField):
    """Several times of day, stored as a sorted list of seconds."""

    def __init__(self, **options: Any) -> None:
        super().__init__(exchange.parse_times, exchange.format_times, **options)

    def to_python(self, value: Any) -> list[int]:
        return sorted(set(value if isinstance(value, list) else super().to_python(value) or ()))


class DayLoadsField(TypedField):
    """A load for each of some weekdays: "Mon 2.5; Sat, Sun 1"."""

    def __init__(self, **options: Any) -> None:
        super().__init__(self._read, self._show, **options)
        self.half_width = False

    def to_python(self, value: Any) -> dict[str, float]:
        loads = value if isinstance(value, dict) else super().to_python(value) or {}
        if not all(0 <= load <= LARGEST_LOAD for load in loads.values()):
            raise forms.ValidationError(f"A load must be from 0 to {LARGEST_LOAD:,}.")
        return {day: loads[day] for day in DAYS if day in loads}

    @staticmethod
    def _read(text: str) -> dict[str, float]:
        loads: dict[str, float] = {}
        for part in re.split(r";|(?<=\d),? (?=[^\W\d])", text):
            if not part.strip():
                continue
            if not (match := re.fullmatch(r"(\D+?)[ :]+(-?[\d.,]+)", part.strip())):
                raise InputError('write each day with its load, such as "Mon 2.5; Sat 1"')
            for day in exchange.parse_days(match[1]):
                if day in loads:
                    raise InputError(f"{DAYS[day]} has two loads")
                loads[day] = exchange.parse_number(match[2])
        return loads

    @staticmethod
    def _show(loads: dict[str, float]) -> str:
        return "; ".join(f"{day.title()} {show_number(loads[day])}" for day in DAYS if day in loads)
