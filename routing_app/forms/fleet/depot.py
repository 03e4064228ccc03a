"""The form for one depot. The pages and the API both save through it."""

from django import forms

from routing_app import planning
from routing_app.forms.base import PlaceForm, facts_of
from routing_app.forms.fields import declared_in, in_sections, on_pages
from routing_app.models import BoxChange, Depot
from routing_app.models.box_change import Thing
from routing_app.planning.inputs import CENTRE_FIELDS, DEPOT_FIELDS


class DepotForm(PlaceForm):
    class Meta:
        model = Depot
        fields = on_pages(DEPOT_FIELDS)
        formfield_callback = declared_in(DEPOT_FIELDS)

    def clean(self) -> None:
        super().clean()
        if self.errors:
            return
        self._take_known_centre()
        for fields in ("name", "lat", "lon"), ("mail_centre", "mail_centre_lat", "mail_centre_lon"):
            name, lat, lon = map(self.value_of, fields)
            if None in (lat, lon) or [lat, lon] == [getattr(self.instance, f) for f in fields[1:]]:
                continue
            if obstacle := self.area.obstacle_to_depot(planning.Depot(name, lat, lon)):
                raise forms.ValidationError(obstacle)

    def _take_known_centre(self) -> None:
        """The name is enough for another depot's mail centre, and rubbing it out removes one."""
        name = self.value_of("mail_centre")
        if name == self.instance.mail_centre:
            return
        if not (known := self.area.depots.filter(mail_centre=name).first() if name else Depot()):
            return
        for field in CENTRE_FIELDS:
            if self.value_of(field) in (None, [], getattr(self.instance, field)):
                self.cleaned_data.pop(field, None)
                setattr(self.instance, field, getattr(known, field))

    def save(self, commit: bool = True) -> Depot:
        if self.instance.pk and "name" in self.changed_data:
            BoxChange.rename(self.area, Thing.DEPOT, {self.initial["name"]: self.instance.name})
        return super().save()

    def sections(self) -> dict[str, list[forms.BoundField]]:
        return in_sections(self, DEPOT_FIELDS)

    def facts(self) -> list[tuple[str, str]]:
        return facts_of(self.visible_fields())
