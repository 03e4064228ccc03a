"""Streets drawn in text, turned into OpenStreetMap data.

Each letter is a node; a column is 25 m and a row is 50 m. Other marks only help the eye: the ways
are listed apart, as strings of letters, and are residential unless their tags say otherwise.

    town = Drawing('''
        a---b---c
            |
            d
    ''', {"abc": "name=High", "bd": "oneway=yes"}, restrictions=["no_right_turn ab b bd"])
"""

import math
import re
import textwrap
from xml.etree import ElementTree

from routing_app.roads import read_network

COLUMN_METRES, ROW_METRES = 25, 50
METRES_PER_DEGREE = 111_195
NORTH, WEST = 45.0, 7.0
_BEFORE_KEY = re.compile(r"\s+(?=[\w:]+=)")


class Drawing:
    """Tags are written "key=value key=value"; `ways` may be a plain "ab bc" if it needs none.

    A value may have spaces. A restriction is "kind from via... to key=value...", with commas
    between several from or to ways. A letter in a way that is not drawn is a node missing from the
    file. `id_sign=-1` makes every id negative.
    """

    def __init__(self, picture, ways, nodes=None, restrictions=(), id_sign=1):
        self.places = {
            letter: (column * COLUMN_METRES, -row * ROW_METRES)
            for row, line in enumerate(textwrap.dedent(picture).strip("\n").splitlines())
            for column, letter in enumerate(line)
            if letter.isalpha()
        }
        self.ways = dict.fromkeys(ways.split(), "") if isinstance(ways, str) else ways
        self.nodes, self.restrictions, self.id_sign = nodes or {}, restrictions, id_sign

    def at(self, letter, east=0.0, north=0.0):
        """The (lat, lon) of a node, or of a point some metres from it."""
        x, y = self.places[letter]
        squeeze = math.cos(math.radians(NORTH))
        return (
            round(NORTH + (y + north) / METRES_PER_DEGREE, 7),
            round(WEST + (x + east) / METRES_PER_DEGREE / squeeze, 7),
        )

    def letters(self, node_ids):
        return "".join(chr(abs(node_id)) for node_id in node_ids)

    def xml(self):
        root = ElementTree.Element("osm", version="0.6")
        for letter in sorted(self.places):
            lat, lon = self.at(letter)
            node = _add(root, "node", id=self._node_id(letter), lat=lat, lon=lon)
            _add_tags(node, self.nodes.get(letter, ""))
        for letters, tags in self.ways.items():
            way = _add(root, "way", id=self._way_id(letters))
            for letter in letters:
                _add(way, "nd", ref=self._node_id(letter))
            _add_tags(way, f"highway=residential {tags}")
        for number, text in enumerate(self.restrictions, 1):
            self._add_restriction(_add(root, "relation", id=number * self.id_sign), text)
        ElementTree.indent(root)
        return ElementTree.tostring(root, "unicode") + "\n"

    def write(self, path):
        path.write_text(self.xml(), encoding="utf-8")
        return path

    def network(self, folder, driving_side="right"):
        return read_network(self.write(folder / "drawing.osm"), driving_side)

    def _node_id(self, letter):
        return ord(letter) * self.id_sign

    def _way_id(self, letters):
        """A way that is not listed gets an id too, as a member missing from the file."""
        return ([*self.ways, letters].index(letters) + 1) * self.id_sign

    def _add_restriction(self, relation, text):
        words, *extra = _BEFORE_KEY.split(text)
        kind, *members = words.split()
        roles = ["from", *["via"] * (len(members) - 2), "to"]
        for role, group in zip(roles, members, strict=True):
            for member in group.split(","):
                if len(member) == 1:
                    _add(relation, "member", type="node", ref=self._node_id(member), role=role)
                else:
                    _add(relation, "member", type="way", ref=self._way_id(member), role=role)
        _add_tags(relation, " ".join(["type=restriction", f"restriction={kind}", *extra]))


def _add(parent, name, **attributes):
    return ElementTree.SubElement(parent, name, {k: str(v) for k, v in attributes.items()})


def _add_tags(element, text):
    """A later pair replaces an earlier one, and one with no value removes it."""
    pairs = filter(None, _BEFORE_KEY.split(text.strip()))
    for key, value in dict(pair.split("=", 1) for pair in pairs).items():
        if value:
            _add(element, "tag", k=key, v=value)
