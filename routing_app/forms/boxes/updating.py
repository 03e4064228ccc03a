"""What a list does to an area's boxes: it changes only what has changed in the list."""

from dataclasses import dataclass, field, replace
from uuid import uuid4

from routing_app import exchange, planning
from routing_app.exchange.cells.kinds import stored_values
from routing_app.exchange.errors import quote
from routing_app.exchange.readers.boxes import full_address, kept_columns
from routing_app.forms.boxes.earlier import COLUMN, Earlier, flat
from routing_app.forms.preview import fields_in, keeping_detail, refuse
from routing_app.models import Area, PostBox
from routing_app.models.box_change import Values
from routing_app.models.changing.comparing import Difference
from routing_app.planning.inputs import BOX_FIELDS
from routing_app.planning.inputs.merging import merge


@dataclass
class Match:
    """A good row, and its box. With no `box`, it is new, or it was deleted here."""

    row: int
    key: str
    said: Values  # Flat, and only what the list has columns for.
    whole: Values  # All that a new box would have.
    box: PostBox | None = None
    is_deleted: bool = False
    is_placed: bool = False  # Whether its position was found from its address just now.
    taken: Values = field(default_factory=dict)
    conflicts: list[Difference] = field(default_factory=list)
    kept: list[Difference] = field(default_factory=list)

    def changes(self, chosen: list[Difference]) -> Values:
        """The stored box's new values, if the list has its way in the `chosen` differences."""
        assert self.box
        values = dict(self.taken)
        for difference in chosen:
            values |= difference.listed
        is_agreed = (self.box.lat, self.box.lon) == (self.said["lat"], self.said["lon"])
        if "lat" in values or (is_agreed and self.is_placed and self.box.doubt):
            values["doubt"] = self.whole["doubt"]
        if names := [name for name in values if name.startswith(COLUMN)]:
            cells = {name.removeprefix(COLUMN): values.pop(name) for name in names}
            extra = dict(self.box.extra) | cells
            values["extra"] = [[heading, text] for heading, text in extra.items() if text]
        return values


class Update:
    """Rows that do not fit the area become problems of the preview."""

    def __init__(self, area: Area, preview: exchange.Preview, origin: str) -> None:
        self.headings = sorted(preview.table.headings[at] for at in preview.columns.values())
        self.earlier = Earlier(area, origin, self.headings)
        self._given = fields_in(preview) | {"lat", "lon"}
        self._kept = list(kept_columns(preview))
        _refuse_misfits(area, preview)
        rows = _ids_of_bad_rows(preview) | {box.id: box for box in preview.good.values()}
        keys, altered = self.earlier.match(rows)
        self.gone = self.earlier.gone(keys.values())
        self.notes = [self._note_zeros(altered, keys)] if altered else []
        refs = {box.ref for box in self.earlier.boxes.values()}
        self.matches: list[Match] = []
        for row, box in list(preview.good.items()):
            if box.id in refs and keys.get(box.id) not in self.earlier.boxes:
                cause = f"another box of the list has been given the id {quote(box.id)} here"
                refuse(preview, row, f"{cause}. Rename that box")
            else:
                self.matches.append(self._match(row, box, keys.get(box.id), preview.placed))

    def _match(self, row: int, box: planning.Box, key: str | None, placed: dict[int, str]) -> Match:
        whole = stored_values(BOX_FIELDS, box) | {"doubt": placed.get(row, "")}
        blanks = {COLUMN + heading: "" for heading in self._kept}
        given = {name: value for name, value in whole.items() if name in self._given}
        said = blanks | flat(given | {"extra": box.extra, "ref": box.id, "active": True})
        match = Match(row, key or str(uuid4()), said, whole, self.earlier.boxes.get(key or ""))
        if match.box is None:
            match.is_deleted = key is not None
            if "name" not in said and box.name:
                said["name"] = box.name
            return match
        ours = blanks | flat(match.box.values())
        base = ours | self.earlier.base(match.key)
        if "name" not in said and "address" in said and base["name"] == base["address"]:
            said["name"] = box.name  # It goes by its address.
        if row in placed:
            cells = [(one, base[COLUMN + one]) for one in self._kept if base[COLUMN + one]]
            asked = full_address(base["address"] * ("address" in said), cells)
            match.is_placed = asked != full_address(box.address, box.extra)
            if not match.is_placed:
                # The list has not moved it, though another map might place it elsewhere.
                said |= {name: base[name] or ours[name] for name in ("lat", "lon")}
        theirs = keeping_detail(BOX_FIELDS, said, ours) | {"ref": ours["ref"]}
        merged = merge(BOX_FIELDS, base, theirs, ours)
        match.taken = {name: value for part in merged.taken for name, value in part.items()}
        match.conflicts, match.kept = (
            [Difference(ours["ref"], {name: ours[name] for name in part}, part) for part in parts]
            for parts in (merged.conflicts, [one for one in merged.kept if "active" not in one])
        )
        return match

    def _note_zeros(self, altered: list[str], keys: dict[str, str]) -> str:
        box = self.earlier.boxes.get(keys[altered[0]])
        meant = f"box {box.ref}" if box else "a box that was deleted"
        return (
            f"The id {altered[0]} is taken to be {meant}, as spreadsheets drop leading zeros "
            f"({len(altered):,} such here)"
        )

    def said(self, deactivated: list[PostBox]) -> dict[str, Values]:
        """What to remember. A box that went with its row comes back with it."""
        said = dict(self.earlier.own)
        for match in self.matches:
            said[match.key] = said.get(match.key, {}) | match.said
        for box in deactivated:
            said[str(box.key)] = {"ref": box.ref} | said.get(str(box.key), {}) | {"active": False}
        return said


def _refuse_misfits(area: Area, preview: exchange.Preview) -> None:
    vans = area.van_inputs()
    names, types = {van.name for van in vans}, {van.type.casefold() for van in vans}
    # A type may have lost its last van, and an export must still come back.
    in_use = area.boxes.exclude(van_types=[]).values_list("van_types", flat=True)
    types |= {name.casefold() for of_box in in_use for name in of_box}
    depots = list(area.depots.values_list("name", flat=True))
    spelt = {name.casefold(): name for name in depots}
    for row, listed in list(preview.good.items()):
        box = listed.among(vans)
        if box.depot not in depots and box.depot.casefold() in spelt:
            box = replace(box, depot=spelt[box.depot.casefold()])
        preview.good[row] = box
        times = exchange.format_posted_times(box.posted_times) if box.posted_times else ""
        if unknown := set(box.vans or ()) - names:
            refuse(preview, row, f'this area has no van "{min(unknown)}", and no such type')
        elif unknown := {name for name in box.van_types if name.casefold() not in types}:
            refuse(preview, row, f'this area has no van of the type "{min(unknown)}"')
        elif box.depot and box.depot not in depots:
            cause = f"this area has no depot {quote(box.depot)}"
            refuse(preview, row, f"{cause}. Add it on the Fleet page, or do not use that column")
        elif len(times) > (BOX_FIELDS["posted_times"].longest or 0):
            refuse(preview, row, "there are too many posted times")


def _ids_of_bad_rows(preview: exchange.Preview) -> dict[str, None]:
    """Their boxes have not left the list."""
    if (column := preview.columns.get("id")) is None:
        return {}
    return {row.cell(column): None for row in preview.table.rows if row.number not in preview.good}
