"""The form for one depot. The pages and the API both save through it."""

from routing_app.forms.base import PlaceForm
from routing_app.forms.fields import TextField, time_field
from routing_app.models import Depot


class DepotForm(PlaceForm):
    cutoff_seconds = time_field(
        "Dispatch cut-off", example="None", help_text="Vans must be back by then, such as 18:30."
    )

    class Meta:
        model = Depot
        fields = ["name", "lat", "lon", "cutoff_seconds"]
        field_classes = {"name": TextField}
