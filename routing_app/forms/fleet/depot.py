"""The form for one depot. The pages and the API both save through it."""

from django import forms

from routing_app import planning
from routing_app.forms.base import PlaceForm, facts_of
from routing_app.forms.fields import declared_in, on_pages
from routing_app.models import Depot
from routing_app.planning.inputs import DEPOT_FIELDS


class DepotForm(PlaceForm):
    class Meta:
        model = Depot
        fields = on_pages(DEPOT_FIELDS)
        formfield_callback = declared_in(DEPOT_FIELDS)

    def clean(self) -> None:
        super().clean()
        name, lat, lon = map(self.value_of, ("name", "lat", "lon"))
        if self.errors or (lat, lon) == (self.instance.lat, self.instance.lon):
            return
        if obstacle := self.area.obstacle_to_depot(planning.Depot(name, lat, lon)):
            raise forms.ValidationError(obstacle)

    def facts(self) -> list[tuple[str, str]]:
        return facts_of(self.visible_fields())
