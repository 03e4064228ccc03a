"""Importing vans, and the depots that they name, from a file."""

from typing import Any, cast

from django import forms

from routing_app import exchange, planning
from routing_app.exchange.cells.values import is_placeholder
from routing_app.forms.preview import Edit, ImportForm, edit_of, fields_in, refuse
from routing_app.models import Area, Depot, Van
from routing_app.models.box_change import Values
from routing_app.models.fleet import check_shifts

# A depot's times, by the column that gives each.
_DEPOT_TIMES = {
    "cutoff": "cutoff_seconds",
    "dispatches": "dispatch_seconds",
    "unload": "unload_seconds",
}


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
        preview.warnings = [note for note in preview.warnings if "no position" not in note.cause]
        return preview

    def compare(self, preview: exchange.Preview) -> list[Edit]:
        depots = {depot["name"]: depot for depot in self.area.depots.values(*Depot.PLAIN)}
        vans = {van.name: _van_values(van) for van in self.area.van_inputs()}
        types = {van["type"]: van for van in reversed(vans.values()) if van["type"]}
        given = fields_in(preview)
        edits = []
        for row, van, cells in _each_van(preview):
            stored = vans.get(van.name)
            values = {name: value for name, value in Van.values_of(van).items() if name in given}
            if van.later_shifts:
                values["later_shifts"] = exchange.format_shifts(van.later_shifts)
            if stored is None:
                alike = types.get(van.type, {})
                values = {name: alike[name] for name in Van.OF_A_TYPE if alike} | values
                values["depot"] = van.depot.name
            try:
                others = _take_depots(row, van, cells, values, depots, stored)
                check_shifts((stored or {}) | values)
            except planning.InputError as error:
                refuse(preview, row, str(error))
                continue
            for edit in others:
                depots[edit.after["name"]] = edit.before | edit.after
            edits += others + edit_of(row, van.name, stored, values)
        return edits

    def store(self, filename: str) -> None:
        for edit in self.edits:
            values = dict(edit.after)
            if values.keys() == set(Depot.PLAIN):
                self.area.depots.update_or_create(name=values["name"], defaults=values)
                continue
            for name in values.keys() & {"depot", "end_depot"}:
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


def _van_values(van: planning.Van) -> Values:
    ends = {"depot": van.depot.name, "end_depot": van.end_depot and van.end_depot.name}
    return Van.values_of(van) | ends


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
    for prefix, depot in (("", van.depot), ("end_", van.end_depot)):
        field = f"{prefix}depot"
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
        after = known or Depot.values_of(depot)
        given = {key for column, key in _DEPOT_TIMES.items() if cells.get(prefix + column)}
        if "cutoff_seconds" in given and exchange.parse_times(cells[f"{prefix}cutoff"])[1:]:
            given.add("dispatch_seconds")
        after = after | {key: Depot.values_of(depot)[key] for key in given}
        if after != known:
            edits.append(Edit(row, f"Depot {name}", known or {}, after))
    return edits
