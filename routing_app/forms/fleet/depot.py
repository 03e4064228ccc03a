"""The form for one depot. The pages and the API both save through it."""

from functools import partial

from routing_app import exchange
from routing_app.forms.base import PlaceForm, VersionedForm, facts_of
from routing_app.forms.fields import TextField, TimesField, TypedField, show_seconds, time_field
from routing_app.models import Depot


class DepotForm(VersionedForm, PlaceForm):
    cutoff_seconds = time_field(
        "Dispatch cut-off", example="None", help_text="Vans must be back by then, such as 18:30."
    )
    dispatch_seconds = TimesField(
        label="Dispatches", example="None", help_text="When mail leaves, such as 12:30, 18:45."
    )
    unload_seconds = TypedField(
        partial(exchange.parse_duration, unit_seconds=60),
        show_seconds,
        label="Time to unload",
        example="No calls",
        help_text="With this, such as 10 min, vans may call here between trips.",
    )

    class Meta:
        model = Depot
        fields = list(Depot.PLAIN)
        field_classes = {"name": TextField}

    def facts(self) -> list[tuple[str, str]]:
        return facts_of(self.visible_fields())
