"""A map's streets, junctions, houses and named buildings, to be found by name."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from routing_app.places.addresses import Address
from routing_app.places.found import Found, best_first, metres_between
from routing_app.places.houses import Reading, estimate, numbers_in, readings
from routing_app.places.names import Match, NameIndex
from routing_app.places.streets import Streets, near_groups
from routing_app.places.words import is_common, words_of
from routing_app.roads import Network, nearest_road

JOINERS = frozenset(
    ("&", "at", "and", "near", "x", "y", "e", "et", "und", "ecke", "ja", "och", "og", "en", "com")
)
MOST_WORDS = 16
# How lists of boxes say where one stands: "Outside 31 Hawarden Road", "Hawarden Road (opp. 31)".
_ACROSS = r"opposite|opp|across from|facing|gegenüber|ggü|en face d[eu]|face au|tegenover|frente a"
_BESIDE = (
    r"outside(?: of)?|o/s|os|(?:in )?front of|adj(?:acent)?(?: to)?|next to|beside|by|near|at"
    r"|nr(?!\W*\d)|(?:junction|jct|jcn|junc|corner|cnr)(?: of| with)?|j/o|c/o|vor|devant|t\.h\.v"
)
_FIRST_POSTCODE = re.compile(r"\s*([a-z]\w{1,3} ?\d\w\w|\d{4} ?[a-z]{2}(?=,))[ ,]+", re.IGNORECASE)
_WHEREABOUTS = re.compile(rf"(?<![\w/])(?:({_ACROSS})|{_BESIDE})(?![\w/])\.?", re.IGNORECASE)
# Of the names that fit, only the best are looked into. More finds more for a letter or two, slowly.
_MOST_NAMES = 40
# The same number within this is one house: its doors and shops. More hides a true second house.
_HOUSE_METRES = 60
# Houses with a longer gap are on two streets of one name, so no number is estimated between them.
_ROW_METRES = 600
# What an answer loses, which ranks it below one that needed no guess.
_NO_JOINER, _BUILDING, _ESTIMATED, _NO_NUMBERS, _WORD_IGNORED = 0.1, 0.05, 0.12, 0.2, 0.02
_PAVEMENT_METRES = 6  # From the centre line.
_LONGEST_TOWN_CODE = 5

Words = Sequence[str]


class Gazetteer:
    def __init__(self, network: Network, addresses: Sequence[Address] = ()) -> None:
        self.network = network
        self._streets = Streets(network)
        self._houses: dict[str, list[Address]] = defaultdict(list)
        for address in addresses:
            if address.street:
                self._houses[address.street].append(address)
        # A street for walkers is not in the network, but its houses are on the map.
        self._names = sorted({*self._streets.named, *self._houses})
        self._index = NameIndex(self._names)
        self._rows = cache(self._find_rows)
        self._postcodes: dict[str, list[Address]] = defaultdict(list)
        for address in addresses:
            if address.postcode:
                self._postcodes["".join(words_of(address.postcode))].append(address)
        named = {(one.name, one.street): one for one in addresses if one.name}
        self._buildings = list(named.values())
        self._building_index = NameIndex(address.name for address in self._buildings)

    def search(self, text: str) -> list[Found]:
        """Best first. A town or a postcode at the end chooses among streets of one name."""
        first = _FIRST_POSTCODE.match(text)
        if first and "".join(words_of(first[1])) in self._postcodes and text[first.end() :]:
            text = f"{text[first.end() :]}, {first[1]}"
        found = self._as_written(text)
        said = list(_WHEREABOUTS.finditer(text))
        if said and not is_sure(found):
            plain = self._as_written(_WHEREABOUTS.sub(" ", text))
            if not is_sure(plain):  # Such a word may also join two streets.
                joined = self._as_written(_WHEREABOUTS.sub(" & ", text).strip(" &"))
                plain = joined if is_sure(joined) else plain
            if plain and (is_sure(plain) or not found or plain[0].score >= found[0].score):
                found = list(map(self._across, plain)) if any(one[1] for one in said) else plain
        if not found or found[0].misread:
            found = self._by_postcode(words_of(text)[:MOST_WORDS], bool(found)) or found
        return found

    def _across(self, house: Found) -> Found:
        """On the pavement that faces it."""
        road = house.kind == "address" and nearest_road(self.network, house.lat, house.lon)
        doubt = "it is only said to be opposite"
        if road and (metres := metres_between(house, road.marker)):
            share = _PAVEMENT_METRES / metres
            lat = round(road.marker.lat + share * (road.marker.lat - house.lat), 6)
            lon = round(road.marker.lon + share * (road.marker.lon - house.lon), 6)
            house = replace(house, label=f"Opposite {house.label}", lat=lat, lon=lon)
            doubt = "this is across the nearest street from the house"
        return replace(house, doubt=", and ".join(filter(None, (house.doubt, doubt))))

    def _by_postcode(self, words: Words, must_be_all: bool) -> list[Found]:
        """The house with that number and the postcode at the end, or else the postcode's middle."""
        for size in range(min(len(words), 2), 0, -1):
            if not (houses := self._postcodes.get("".join(words[-size:]))):
                continue
            rest, postcode = words[:-size], houses[0].postcode
            numbered = [one for one in houses if rest and words_of(one.number) == rest]
            if numbered:
                return [
                    Found("address", f"{one.number} {one.street}", one.lat, one.lon, 1, postcode)
                    for one in _apart(numbered)
                ]
            # A long postcode is a few houses, so it is better than nothing. A short one is a town.
            if not rest or (not must_be_all and len(postcode) > _LONGEST_TOWN_CODE):
                lat, lon = np.median([(one.lat, one.lon) for one in houses], axis=0).tolist()
                doubt = "only its postcode was found, so this is the middle of that"
                return [Found("address", postcode, lat, lon, 1, houses[0].town, doubt)]
        return []

    def _as_written(self, text: str) -> list[Found]:
        words = words_of(text)[:MOST_WORDS]
        before_comma = words_of(text.partition(",")[0])
        for size in range(len(words), 0, -1):
            named, rest = words[:size], words[size:]
            if found := self._find(named, strictly=bool(rest)):
                return best_first(_in_locality(one, rest, named == before_comma) for one in found)
        return []

    def _find(self, words: Words, strictly: bool) -> list[Found]:
        """`strictly` takes only whole names, as other words have been left out to get here."""
        if strictly and all(map(str.isdecimal, words)):
            return []

        def fitting(index: NameIndex, typed: Words) -> list[Match]:
            matches = index.find(typed)
            return [match for match in matches if match.whole or not strictly][:_MOST_NAMES]

        found = [one for match in fitting(self._index, words) for one in self._street(match)]
        found += self._junctions(words, strictly)
        for reading in readings(words):
            for match in fitting(self._index, reading.street):
                found += self._house(reading, match)
        for match in fitting(self._building_index, words):
            house = self._buildings[match.at]
            one = _at(house, house.name, match, _BUILDING)
            found.append(replace(one, detail=", ".join(filter(None, (house.street, one.detail)))))
        return found

    def _street(self, match: Match) -> Iterator[Found]:
        name = self._names[match.at]
        houses = self._houses.get(name, [])
        found = partial(Found, "street", name, score=match.score, misread=match.misread)
        for street in self._streets.named.get(name, ()):
            around = street.bounds.widened(_HOUSE_METRES)
            own = (house for house in houses if around.holds(house.lat, house.lon))
            detail = next(filter(None, map(_district, own)), "")
            yield found(*street.middle, detail=detail, bounds=street.bounds)
        if name not in self._streets.named:
            for row in self._rows(name):
                house = sorted(row, key=lambda one: (one.lat, one.lon))[len(row) // 2]
                yield found(house.lat, house.lon, detail=_district(house))

    def _junctions(self, words: Words, strictly: bool) -> Iterator[Found]:
        for at in range(1, len(words)):
            if words[at] in JOINERS:
                yield from self._meeting(words[:at], words[at + 1 :], 0)
            elif not strictly and "&" not in words and not words[0].isdecimal():
                yield from self._meeting(words[:at], words[at:], _NO_JOINER)

    def _meeting(self, one: Words, other: Words, lost: float) -> Iterator[Found]:
        if lost and (all(map(is_common, one)) or all(map(is_common, other))):
            return
        seconds = {self._names[match.at]: match for match in self._index.find(other)}
        for first in self._index.find(one)[:_MOST_NAMES]:
            name = self._names[first.at]
            for crossing in self._streets.crossing(name):
                # With the second street still to be typed, each that meets the first is offered.
                if second := seconds.get(crossing) if other else first:
                    label, score = f"{name} at {crossing}", (first.score + second.score) / 2 - lost
                    misread = first.misread or second.misread or not other or lost > 0
                    for position in self._streets.junctions(name, crossing):
                        yield Found("junction", label, *position, score, misread=misread)

    def _house(self, reading: Reading, match: Match) -> list[Found]:
        name, number = self._names[match.at], reading.number
        found = []
        for row in self._rows(name):
            same = [house for house in row if number in numbers_in(house.number)]
            for house in _apart(same):
                found.append(_at(house, reading.label(house.number, name), match))
            if guess := not same and estimate(number, row):
                one = _at(guess[0], reading.label(number, name), match, _ESTIMATED)
                found.append(replace(one, doubt=guess[1]))
        doubt = "the map has no house numbers there, so this is the street's middle"
        return found or [
            replace(street, score=match.score - _NO_NUMBERS, doubt=doubt, lacks_numbers=True)
            for street in self._street(match)
        ]

    def _find_rows(self, name: str) -> list[list[Address]]:
        """The houses of each street that has this name."""
        if not (houses := self._houses.get(name)):
            return []
        xy = self.network.project(np.array([(house.lat, house.lon) for house in houses]))
        return [[houses[at] for at in group.tolist()] for group in near_groups(xy, _ROW_METRES)]


def is_sure(answers: list[Found]) -> bool:
    return bool(answers) and not (answers[0].doubt or answers[0].misread)


def _apart(same: list[Address]) -> list[Address]:
    """Of the entries with one number, the plainest for each house."""
    kept: list[Address] = []
    for house in sorted(same, key=lambda one: (len(one.number), bool(one.name))):
        if all(metres_between(house, other) > _HOUSE_METRES for other in kept):
            kept.append(house)
    return kept


def _at(house: Address, label: str, match: Match, lost: float = 0) -> Found:
    detail = " ".join(filter(None, (house.town, house.postcode)))
    score = match.score - lost
    return Found("address", label, house.lat, house.lon, score, detail, misread=match.misread)


def _district(house: Address) -> str:
    """A street has many postcodes, which share their first part."""
    return " ".join([house.town, *house.postcode.split()[:1]]).strip()


def _in_locality(found: Found, rest: Words, after_comma: bool) -> Found:
    """Weigh the words after the address against the town and postcode that the map gives it."""
    if not rest:
        return found
    known = words_of(found.detail)
    agreed = {*known, "".join(known[-2:])}  # Postcodes are typed without their space, too.
    others = [word for word in rest if word not in agreed]
    doubts = [found.doubt]
    # A street has only the first part of its postcodes.
    is_in_district = found.kind == "street" and known and known[-1] in rest
    other_code = _has_digit(others) and _has_digit(known) and not is_in_district
    if known and (len(others) == len(rest) or other_code):
        doubts.append(f"the map has it in {found.detail}")
    return replace(
        found,
        score=found.score - _WORD_IGNORED * len(others),
        doubt=", and ".join(filter(None, doubts)),
        misread=found.misread or (rest[0] in others and not after_comma),
    )


def _has_digit(words: Words) -> bool:
    return any(letter.isdecimal() for word in words for letter in word)
