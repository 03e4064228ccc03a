"""What the board, the sheets, the report and a phone show, read from what they are sent."""

import re
from collections import Counter
from datetime import date, datetime
from html.parser import HTMLParser
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from tests.app.day.depot import ROME
from tests.app.day.machine.model import GONE, Collection

_UNCLOSED = {"br", "hr", "img", "input", "link", "meta"}


class Stop(NamedTuple):
    collection: Collection
    id: str
    time: str


class Row(NamedTuple):
    """A van on the board."""

    state: str
    left: int
    next_stop: str


class _Tree(HTMLParser):
    def __init__(self, response):
        super().__init__()
        assert response.status_code == 200
        self.open = [Element("page")]
        self.feed(response.text)

    def handle_starttag(self, tag, attributes):
        element = SubElement(self.open[-1], tag, {name: value or "" for name, value in attributes})
        if tag not in _UNCLOSED:
            self.open.append(element)

    def handle_endtag(self, tag):
        if tag == self.open[-1].tag:
            self.open.pop()

    def handle_data(self, data):
        SubElement(self.open[-1], "text").text = data


def _page(response):
    return _Tree(response).open[0]


def _text(element):
    return " ".join("".join(element.itertext()).split())


def _rows(page, name):
    return page.findall(f".//*[@id='{name}']//tbody/tr")


def _without_round(title):
    return re.sub(r"^R\d+ \((.*)\)$", r"\1", title)


class Board:
    def __init__(self, response):
        page = _page(response)
        self.response, self.text = response, _text(page)
        figures = page.findall(".//dl[@class='figures']/div")
        self.figures = {
            _text(one.find("dt")): int(_text(one.find("dd")).split()[0]) for one in figures
        }
        self.vans = {}
        for row in _rows(page, "vans"):
            stops, _, following, *_ = row.findall("td")
            made, *total = map(int, re.findall(r"\d+", _text(stops)) or [0])  # Blank if spare.
            name = _without_round(_text(row.find("th/text")))
            state = _text(row.find("th/span"))
            self.vans[name] = Row(state, total[0] - made if total else 0, _text(following)[6:])
        self.in_no_round = self._addresses(page, "unplaced")
        self.at_risk = self._addresses(page, "at-risk")
        self.went_wrong = self._addresses(page, "went-wrong")
        self.dispatches = {
            (_text(row.find("td")), _text(row.find("th"))[:5]) for row in _rows(page, "dispatches")
        }
        held = page.find(".//*[@id='held-taps']")
        self.held = 0 if held is None else int(_text(held).split()[0])
        self.stranded = Counter()
        for notice in map(_text, page.iter("p")):
            if found := re.match(r"(.*?) has .* with the mail of (\d+) box", notice):
                self.stranded[GONE if "(deleted)" in found[1] else found[1]] += int(found[2])
        self.mail_to_fetch = [one.get("value") for one in page.findall(".//*[@name='mail']")]
        self.rounds_to_give = [
            one.get("value") for one in page.findall(".//*[@id='relieved']/*[@value]")
        ]
        link = page.find(".//a[@id='sheets-link']")
        self.sheets_link = None if link is None else link.get("href")

    @staticmethod
    def _addresses(page, name):
        return sorted(_text(row.find("th/span")) for row in _rows(page, name))


def sheets(response, when):
    """Each van's stops."""
    found = {}
    for sheet in _page(response).iter("article"):
        stops = found[_without_round(_text(sheet.find(".//h2")))] = []
        for row in sheet.findall(".//div[@class='sheet-row sheet-stop']"):
            hour = int(re.search(r"not before (\d+)", _text(row))[1])
            collection = Collection(when, hour, _text(row.find("p/strong")))
            stops.append(Stop(collection, _text(row.find("p/span")), _text(row.findall("b")[1])))
    return found


def report(response, named):
    """Each line's name, and how many were on time, late and missed."""
    lines = []
    for row in _page(response).findall(".//tbody/tr"):
        due, late, early, missed = (int(_text(cell)) for cell in row.findall("td")[1:5])
        assert not early
        link = row.find("th/a")
        name = _text(row.find("th") if link is None else link)
        lines.append((named(name), due - late - missed, late, missed))
    return sorted(lines)


def stop_on_phone(whole, halt):
    posted = datetime.fromtimestamp(halt["not_before"] / 1000, ROME)
    collection = Collection(date.fromisoformat(whole["date"]), posted.hour, halt["title"])
    return Stop(collection, halt["box"], halt["time"])


def halts_ahead(whole, records):
    """The stops with no record, and the depot where it comes after the last stop that has one."""
    made = {(one["box"], one["collection"]) for one in records}
    ahead = []
    for halt in whole["halts"]:
        if halt["kind"] == "stop" and (halt["box"], halt["collection"]) in made:
            ahead = [one for one in ahead if one["kind"] == "stop"]
        else:
            ahead.append(halt)
    return ahead
