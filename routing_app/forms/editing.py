"""An edit saves only the fields that its user changed."""

import json
from contextlib import suppress
from copy import copy
from typing import Any

from django import forms
from django.core.exceptions import ObjectDoesNotExist
from django.forms.models import model_to_dict

# What a browser sends for a field: a tick, the chosen values or the text.
Sent = bool | list[str] | str


class EditForm(forms.Form):
    """Its page sends back, as `opened`, what each field showed at first.

    A field that the user left alone takes what is stored now. One that someone else changed too
    is a conflict: the form is shown again, and saving it once more is a choice. Validate it in the
    transaction that saves it, as `views.editing.save_if_valid` does.
    """

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._conflicts: list[str] = []
        self._read_stored()

    def stored(self) -> dict[str, Any]:
        """The fields' values, or none for something new. A form with no model reads them afresh."""
        record = self.instance  # type: ignore[attr-defined]
        return model_to_dict(record, list(self.fields)) if record.pk else {}

    def _read_stored(self) -> None:
        self._stored = self.stored()
        self.initial = {**self.initial, **self._stored}

    def opened(self) -> str:
        shown = self._shown()
        return json.dumps(shown) if shown else ""

    def _shown(self) -> dict[str, Sent]:
        return {
            name: _as_sent(field, field.prepare_value(self._stored[name]))
            for name, field in self.fields.items()
            if name in self._stored
        }

    def full_clean(self) -> None:
        # The API sends only what it means to change, and no page's token.
        if self._shown() and {"opened", "csrfmiddlewaretoken"} & self.data.keys():
            self._merge()
        if self.is_bound:
            self.has_changed()  # It is worked out once, before validation alters the instance.
        super().full_clean()
        for cause in self._conflicts:
            self.add_error(None, forms.ValidationError(cause, code="conflict"))

    def _merge(self) -> None:
        opened = None
        with suppress(ValueError, RecursionError):
            opened = json.loads(self.data.get("opened", ""))
        if not isinstance(opened, dict):
            # Nothing tells what its user changed, so the form starts again from what is stored.
            self._conflicts.append(
                "That page was too old or damaged, so nothing was saved. Make your change again."
            )
            opened = None
        if isinstance(self, forms.BaseModelForm) and not self.instance._state.adding:
            try:
                self.instance.refresh_from_db()
            except ObjectDoesNotExist:
                self._conflicts.append(f"Someone has deleted {self.instance}. Nothing was saved.")
                return
        self._read_stored()
        data: Any = copy(self.data)
        for name, now in self._shown().items():
            field, then = self.fields[name], (opened or {}).get(name, now)
            typed = field.widget.value_from_datadict(self.data, self.files, name)
            if opened is None or _as_sent(field, typed) == then:
                data.setlist(name, now if isinstance(now, list) else [str(now)])
            elif now != then and field.has_changed(self._stored[name], typed):
                self._conflicts.append(
                    f"Someone changed “{self[name].label}” to {_in_words(field, now)} after you "
                    "opened this. Nothing was saved."
                )
                self.may_overwrite = True
        self.data = data


def _as_sent(field: forms.Field, value: Any) -> Sent:
    if isinstance(field.widget, forms.CheckboxInput):
        return bool(value)
    shown: Any = field.widget.format_value(value)
    if isinstance(shown, list):
        return sorted(one for one in shown if one)
    return "\n".join((shown or "").strip().splitlines())


def _in_words(field: forms.Field, sent: Sent) -> str:
    if isinstance(sent, bool):
        return "yes" if sent else "no"
    if isinstance(sent, list):
        labels = {str(value): str(label) for value, label in getattr(field, "choices", ())}
        sent = ", ".join(labels.get(value, value) for value in sent or [""])
    return f"“{sent}”" if sent else "nothing"
