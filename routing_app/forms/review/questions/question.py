"""Making a scenario, with or without a first change."""

from itertools import count
from typing import Any

from django import forms

from routing_app import tasks
from routing_app.forms.fields import TextField
from routing_app.models import Area, EditConflict, Scenario
from routing_app.models.changing.applying import apply_changes
from routing_app.models.changing.contents import Edits
from routing_app.roads import InputError


class QuestionForm(forms.Form):
    """Asked of a live area it makes a scenario, and asked of a scenario it changes that one.

    This one changes nothing, and so makes a plain copy.
    """

    title = "Make a plain copy"
    guide = "Change its boxes, depots, vans and rules with the usual pages and imports."
    changes_plans = False  # Those of a live area, at least.
    do_not_call_in_templates = True  # A page lists the classes by their titles.

    name = TextField(label="Name of the scenario", max_length=100, required=False)

    def __init__(self, area: Area, user: Any, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.area, self.user = area, user
        self.notes: list[str] = []  # What a planner might not expect of the change.
        name = self.fields.pop("name")
        self.prepare()
        if not area.live_id:
            self.fields["name"] = name

    def prepare(self) -> None:
        """Fit the fields to the area."""

    def summary(self) -> str:
        """The change in a few words, for History and as the name of a new scenario."""
        return "Scenario"

    def change(self) -> Edits:
        """Raises InputError, also if a question would change nothing."""
        return {}

    def clean(self) -> None:
        """This may take seconds, so validate the form before the area is locked to save it."""
        try:
            self._edits = {} if self.errors else self.change()
        except InputError as error:
            cause = f"{str(error).removesuffix('.')}."
            raise forms.ValidationError(cause, code="conflict") from None

    def save(self) -> None:
        """Sets `scenario`. Raises EditConflict with the cause if it cannot."""
        edits, as_read = self._edits, Area.objects.filter(revision=self.area.revision)
        if edits and not as_read.filter(pk=self.area.pk).exists():
            raise EditConflict("Someone changed the area just now. Ask again.")
        if self.area.live_id and edits:
            self.scenario = self.area
        else:
            name = self.cleaned_data.get("name") or free_name(self.area, self.summary())
            self.scenario = Scenario.make(self.area, name).area
        change_scenario(self.scenario, edits, self.user, self.summary())


def free_name(live: Area, wanted: str) -> str:
    taken = set(live.scenarios.values_list("name", flat=True))
    names = (f"{wanted[:90]} ({number})" if number > 1 else wanted[:100] for number in count(1))
    return next(name for name in names if name not in taken)


def change_scenario(scenario: Area, edits: Edits, user: Any, source: str) -> None:
    if edits:
        apply_changes(scenario, edits, user, source)
    if edits or scenario.pickups_pending:
        tasks.area_changed(scenario)
