"""The forms of a page, read as a browser reads them."""

from dataclasses import dataclass, field
from html.parser import HTMLParser
from urllib.parse import urljoin


@dataclass
class Form:
    """`values` is what it sends untouched. `others` has another value for each visible field."""

    action: str
    values: dict = field(default_factory=dict)
    others: dict = field(default_factory=dict)
    buttons: list = field(default_factory=list)  # Each is an address, and what the button adds.


def forms_of(response):
    """Those that are posted."""
    reader = _Reader(response.wsgi_request.get_full_path())
    if "html" in response["Content-Type"]:
        reader.feed(response.text)
    return reader.forms


def _another(text):
    try:
        return [str(int(text) - 1) if text.isdigit() else str(float(text) + 0.00001)]
    except ValueError:
        return [f"{text}1"]


class _Reader(HTMLParser):
    def __init__(self, address):
        super().__init__()
        self.address, self.forms, self.form, self.open = address, [], None, None

    def handle_starttag(self, tag, attributes):
        has, form = dict(attributes), self.form
        name, value, kind = has.get("name"), has.get("value") or "", has.get("type")
        if tag == "form" and has.get("method") == "post":
            self.form = Form(urljoin(self.address, has.get("action", "")))
            self.forms.append(self.form)
        elif form is None:
            return
        elif tag == "button" and kind != "button":
            address = urljoin(form.action, has.get("formaction", ""))
            form.buttons.append((address, {name: [value]} if name else {}))
        elif tag in ("select", "textarea"):
            self.open, self.options = (tag, name, "multiple" in has), []
            form.values[name] = []
        elif tag == "option" and self.open:
            self.options.append(value)
            form.values[self.open[1]] += [value] * ("selected" in has)
        elif tag == "input" and name and kind != "file":
            self._input(name, value, kind, "checked" in has)

    def _input(self, name, value, kind, is_checked):
        values, others = self.form.values.setdefault(name, []), self.form.others
        if kind not in ("checkbox", "radio"):
            values.append(value)
            if kind != "hidden":
                others[name] = _another(value)
        elif is_checked:
            values.append(value or "on")
            others.setdefault(name, [])
        else:
            others[name] = [value or "on"]

    def handle_data(self, data):
        if self.open and self.open[0] == "textarea":
            self.form.values[self.open[1]] = [data.strip()]

    def handle_endtag(self, tag):
        if tag == "form":
            self.form = None
        elif self.open and tag == self.open[0]:
            (_, name, is_multiple), self.open = self.open, None
            chosen = self.form.values[name] or ([] if is_multiple else self.options[:1])
            self.form.values[name] = chosen
            self.form.others[name] = [one for one in self.options if one not in chosen][:1]
