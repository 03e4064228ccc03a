"""Form fields that read what is typed as the file readers read a cell."""

from collections.abc import Callable
from copy import copy
from dataclasses import MISSING
from functools import partial
from typing import Any

from django import forms
from django.db import models
from django.utils.text import capfirst

from routing_app import exchange
from routing_app.exchange import tidy
from routing_app.exchange.cells.kinds import KINDS, show_stored, stored_default, to_stored
from routing_app.exchange.cells.values import show_number
from routing_app.planning.inputs.declaring import Declaration, Fields
from routing_app.roads import InputError

_MOST_DIGITS = 18  # More would not fit a database's integer.


def whole_number(text: str) -> int | None:
    """An id or a count from an address or a hidden field; None for anything else."""
    return int(text) if text.isdecimal() and len(text) <= _MOST_DIGITS else None


def read_posted_times(text: str) -> str:
    return exchange.format_posted_times(exchange.parse_posted_times(text))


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
            raise _refusal(error) from None


def _refusal(error: InputError) -> forms.ValidationError:
    return forms.ValidationError(f"{capfirst(str(error))}.")


class DeclaredField(TypedField):
    """For a field of a box, van or depot. It gives the stored value, as does the API."""

    def __init__(self, field: Declaration, **options: Any) -> None:
        if field.kind == "positions":
            options["widget"] = forms.Textarea({"rows": 2})
        show, blank = partial(show_stored, field), stored_default(field)
        super().__init__(self._read, show, blank, field.blank, field.default is MISSING, **options)
        self.declared = field
        self.half_width = field.kind not in ("posted times", "positions", "day loads")

    def _read(self, text: str) -> Any:
        return self._stored(KINDS[self.declared.kind].read(text))

    def _stored(self, value: Any) -> Any:
        return to_stored(self.declared, self.declared.checked(value))

    def to_python(self, value: Any) -> Any:
        if value is None or isinstance(value, str):
            return copy(super().to_python(value))  # The blank may be a list, which forms share.
        try:
            return self._stored(
                value if isinstance(value, list | dict) else super().to_python(value)
            )
        except InputError as error:
            raise _refusal(error) from None


def declared_in(fields: Fields) -> Callable[..., forms.Field | None]:
    """A model form's `formfield_callback`, which makes each field as it is declared."""

    def form_field(column: models.Field) -> forms.Field | None:
        field = fields[column.name]
        help_text = f"{field.help} Such as {field.example}." if field.example else field.help
        options: dict[str, Any] = {"label": capfirst(field.title), "help_text": help_text.strip()}
        match field.kind:
            case "text":
                return column.formfield(form_class=TextField, **options)
            case "long text":
                widget = forms.Textarea({"rows": 2})
                return column.formfield(form_class=TextField, widget=widget, **options)
            case "yes or no" | "columns":
                return column.formfield(**options)
            case "depot" | "own depot":
                return column.formfield(empty_label=field.blank or None, **options)
            case "kind of stop":
                choices = [(one, capfirst(one)) for one in field.choices]
                return forms.TypedChoiceField(
                    choices=choices, empty_value=field.default, required=False, **options
                )
            case "types":
                ticks = forms.CheckboxSelectMultiple
                return forms.MultipleChoiceField(required=False, widget=ticks, **options)
            case "vans":
                ticks = forms.CheckboxSelectMultiple
                return forms.TypedMultipleChoiceField(
                    coerce=int, required=False, widget=ticks, **options
                )
        return DeclaredField(field, **options)

    return form_field


def on_pages(fields: Fields) -> list[str]:
    return [name for name, field in fields.items() if field.section is not None]


def in_sections(form: forms.BaseForm, fields: Fields) -> dict[str, list[forms.BoundField]]:
    sections: dict[str, list[forms.BoundField]] = {}
    for name in on_pages(fields):
        if name in form.fields:
            sections.setdefault(fields[name].section or "", []).append(form[name])
    return sections


def time_field(label: str, **options: Any) -> TypedField:
    return TypedField(exchange.parse_time, exchange.format_time, label=label, **options)


def date_field(label: str, required: bool = True) -> forms.DateField:
    widget = forms.DateInput({"type": "date"}, format="%Y-%m-%d")
    return forms.DateField(label=label, required=required, widget=widget)
