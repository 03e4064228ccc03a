"""The form for one depot. The pages and the API both save through it."""

from routing_app.forms.base import PlaceForm, facts_of
from routing_app.forms.fields import declared_in, on_pages
from routing_app.models import Depot
from routing_app.planning.inputs import DEPOT_FIELDS


class DepotForm(PlaceForm):
    class Meta:
        model = Depot
        fields = on_pages(DEPOT_FIELDS)
        formfield_callback = declared_in(DEPOT_FIELDS)

    def facts(self) -> list[tuple[str, str]]:
        return facts_of(self.visible_fields())
