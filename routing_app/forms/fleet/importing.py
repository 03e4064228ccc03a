"""Importing vans, and the depots that they name, from a file."""

from typing import Any, cast

from django import forms

from routing_app import exchange, planning
from routing_app.exchange.cells.kinds import stored_values
from routing_app.exchange.cells.values import is_placeholder
from routing_app.exchange.readers.fleet_columns import DEPOT_FIGURES, DEPOT_ROLES
from routing_app.forms.preview import Edit, ImportForm, edit_of, fields_in, refuse
from routing_app.models import Area, Depot
from routing_app.models.box_change import Values
from routing_app.models.fleet import check_stored_shifts
from routing_app.planning.inputs import DEPOT_FIELDS, OF_A_TYPE, VAN_FIELDS


class FleetImportForm(ImportForm):
    """Where a van's name is known, only what the file has a column for changes."""

    items = "vans"
    map_hint = "The map shows the vans' depots."
    file = forms.FileField(
        label="Van list", help_text="CSV, TSV, Excel (xlsx) or OpenDocument (ods)."
    )
    depot = forms.ModelChoiceField(
        Depot.objects.none(), empty_label=None, help_text="For a new van whose row names no depot."
    )

    def __init__(self, area: Area, **kwargs: Any) -> None:
        super().__init__(area, **kwargs)
        cast(forms.ModelChoiceField, self.fields["depot"]).queryset = area.depots.all()

    def read(self, data: bytes, filename: str, columns: dict[str, int] | None) -> exchange.Preview:
        home = self.cleaned_data["depot"].as_input()
        preview = exchange.preview_fleet(data, filename, home, columns=columns, bounds=self.bounds)
        # The reader knows one depot, and warns of any other that the file names without placing.
        unplaced = exchange.Remark.Kind.UNPLACED_DEPOT
        preview.warnings = [note for note in preview.warnings if note.kind != unplaced]
        return preview

    def compare(self, preview: exchange.Preview) -> list[Edit]:
        depots = {depot["name"]: depot for depot in self.area.depots.values(*DEPOT_FIELDS)}
        vans = {van.name: stored_values(VAN_FIELDS, van) for van in self.area.van_inputs()}
        types = {van["type"]: van for van in reversed(vans.values()) if van["type"]}
        given = fields_in(preview) - DEPOT_ROLES.keys()
        edits = []
        for row, van, cells in _each_van(preview):
            stored = vans.get(van.name)
            read = stored_values(VAN_FIELDS, van)
            values = {name: value for name, value in read.items() if name in given}
            if van.later_shifts:
                values["later_shifts"] = read["later_shifts"]
            if stored is None:
                alike = types.get(van.type, {})
                values = {name: alike[name] for name in OF_A_TYPE if alike} | values
                values["depot"] = van.depot.name
            try:
                others = _take_depots(row, van, cells, values, depots, stored)
                check_stored_shifts((stored or {}) | values)
            except planning.InputError as error:
                refuse(preview, row, str(error))
                continue
            for edit in others:
                depots[edit.after["name"]] = edit.before | edit.after
            edits += others + edit_of(row, van.name, stored, values, "van")
        return edits

    def store(self, filename: str) -> None:
        for edit in self.edits:
            values = dict(edit.after)
            if edit.of == "depot":
                self.area.depots.update_or_create(name=values["name"], defaults=values)
                continue
            for name in values.keys() & DEPOT_ROLES:
                values[name] = values[name] and self.area.depots.get(name=values[name])
            self.area.vans.update_or_create(name=edit.title, defaults=values)


def _each_van(preview: exchange.Preview) -> list[tuple[int, planning.Van, dict[str, str]]]:
    """With its first row, and its cells by field. A split shift's rows fill each other's blanks."""
    rows = {row.number: row for row in preview.table.rows}
    vans: dict[str, tuple[int, planning.Van, dict[str, str]]] = {}
    for row, van in preview.good.items():
        cells = vans.setdefault(van.name, (row, van, {}))[2]
        for name, column in preview.columns.items():
            text = rows[row].cell(column)
            cells[name] = cells.get(name) or ("" if is_placeholder(text) else text)
    return list(vans.values())


def _take_depots(
    row: int,
    van: planning.Van,
    cells: dict[str, str],
    values: Values,
    depots: dict[str, Values],
    stored: Values | None,
) -> list[Edit]:
    """Put the row's depots into `values` by name, and return what the row does to them."""
    edits = []
    for field, prefix in DEPOT_ROLES.items():
        depot = getattr(van, field)
        placed = bool(cells.get(f"{prefix}lat") or cells.get(f"{prefix}position"))
        if depot is None:
            if field in cells:
                values[field] = None
            continue
        name = depot.name if placed else cells.get(field) or (stored or values)[field]
        values[field], known = name, depots.get(name)
        if known is None and name != depot.name:
            raise planning.InputError(f'this area has no depot "{name}", and no row places it')
        if known and placed and (known["lat"], known["lon"]) != (depot.lat, depot.lon):
            raise planning.InputError(f'the depot "{name}" has another position in this area')
        read = stored_values(DEPOT_FIELDS, depot)
        given = {one.name for column, one in DEPOT_FIGURES.items() if cells.get(prefix + column)}
        if "cutoff_seconds" in given and exchange.parse_times(cells[f"{prefix}cutoff"])[1:]:
            given.add("dispatch_seconds")
        after = (known or read) | {key: read[key] for key in given}
        if after != known:
            edits.append(Edit(row, f"Depot {name}", known or {}, after, "depot"))
    return edits
