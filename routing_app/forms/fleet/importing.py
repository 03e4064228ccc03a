"""Importing vans, and the depots that they name, from a file."""

from typing import Any, cast

from django import forms

from routing_app import exchange, planning
from routing_app.exchange.cells.kinds import stored_values
from routing_app.exchange.readers.fleet_columns import DEPOT_ROLES
from routing_app.forms.preview import (
    Edit,
    ListImportForm,
    edit_of,
    fields_in,
    keeping_detail,
    refuse,
)
from routing_app.models import Area, Depot
from routing_app.models.fleet import check_stored_shifts
from routing_app.planning.inputs import DEPOT_FIELDS, OF_A_TYPE, VAN_FIELDS


class FleetImportForm(ListImportForm):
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
        preview = exchange.preview_fleet(
            data,
            filename,
            self.cleaned_data["depot"].as_input(),
            columns=columns,
            known_vans=self.area.van_inputs(),
            known_depots=[depot.as_input() for depot in self.area.depots.all()],
            **self.reading(),
        )
        for note in list(preview.warnings):
            if note.kind == exchange.Remark.Kind.UNPLACED_DEPOT:
                preview.warnings.remove(note)
                if note.row in preview.good:
                    cause = f'this area has no depot "{note.keys[0]}", and no row places it'
                    refuse(preview, note.row, cause)
        return preview

    def compare(self, preview: exchange.Preview) -> list[Edit]:
        depots = {depot["name"]: depot for depot in self.area.depots.values(*DEPOT_FIELDS)}
        vans = {van.name: stored_values(VAN_FIELDS, van) for van in self.area.van_inputs()}
        types = {van["type"]: van for van in reversed(vans.values()) if van["type"]}
        given = fields_in(preview) | {"depot"}
        first_rows = {van.name: row for row, van in reversed(preview.good.items())}
        edits = []
        for row in sorted(first_rows.values()):
            van = preview.good[row]
            stored = vans.get(van.name)
            read = keeping_detail(VAN_FIELDS, stored_values(VAN_FIELDS, van), stored)
            values = {name: value for name, value in read.items() if name in given}
            values |= {name: read[name] for name in ("later_shifts", "end_depot") if read[name]}
            if stored is None:
                alike = types.get(van.type, {})
                values = {name: alike[name] for name in OF_A_TYPE if alike} | values
            own_depots = list(filter(None, (getattr(van, role) for role in DEPOT_ROLES)))
            try:
                check_stored_shifts((stored or {}) | values)
                for depot in own_depots:
                    self._check_place(depot, depots.get(depot.name, {}))
            except planning.InputError as error:
                refuse(preview, row, str(error))
                continue
            for depot in own_depots:
                known = depots.get(depot.name, {})
                after = keeping_detail(DEPOT_FIELDS, stored_values(DEPOT_FIELDS, depot), known)
                if after != known:
                    edits.append(Edit(row, f"Depot {depot.name}", known, after, "depot"))
                    depots[depot.name] = after
            edits += edit_of(row, van.name, stored, values, "van")
        return edits

    def _check_place(self, depot: planning.Depot, stored: dict[str, Any]) -> None:
        places = ("lat", "lon", "mail_centre_lat", "mail_centre_lon")
        is_placed_anew = any(stored.get(one) != getattr(depot, one) for one in places)
        if is_placed_anew and (obstacle := self.area.obstacle_to_depot(depot)):
            raise planning.InputError(obstacle.removesuffix("."))

    def points(self) -> list[tuple[float, float, str, str]]:
        assert self.preview
        fates = self._fates()
        return [
            (van.depot.lat, van.depot.lon, fates.get(row, "unchanged"), van.depot.name)
            for row, van in self.preview.good.items()
        ]

    def store(self, filename: str) -> None:
        for edit in self.edits:
            values = dict(edit.after)
            if edit.of == "depot":
                self.area.depots.update_or_create(name=values["name"], defaults=values)
                continue
            for name in values.keys() & DEPOT_ROLES:
                values[name] = values[name] and self.area.depots.get(name=values[name])
            self.area.vans.update_or_create(name=edit.title, defaults=values)
