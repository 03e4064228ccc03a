"""The form for one box. The pages and the API both save through it."""

from typing import cast

from django import forms
from django.db import transaction

from routing_app import exchange
from routing_app.exchange.limits import MAX_NOTES_LENGTH
from routing_app.forms import fields
from routing_app.forms.base import PlaceForm, check_on_map
from routing_app.forms.fields import TextField, TypedField
from routing_app.models import PostBox
from routing_app.models.box import claim_boxes, store_boxes
from routing_app.models.box_change import Values


class BoxForm(PlaceForm):
    """For a stored box, `version` is the one that the editor saw. `save` may raise EditConflict."""

    version = forms.IntegerField(widget=forms.HiddenInput)
    service_seconds = TypedField(
        exchange.parse_duration, fields.show_seconds, blank=120, label="Time to empty"
    )
    load = TypedField(blank=0, help_text="Per collection.")
    posted_times = TypedField(
        fields.read_posted_times,
        str,
        blank="",
        example="Any time",
        help_text="As on its label: 5:15pm, or Mo-Fr 09:00,17:00; Sa 12:00.",
    )
    closed_days = TypedField(
        fields.read_days, str, blank="", example="None", help_text="Such as Sat, Sun."
    )
    vans = forms.TypedMultipleChoiceField(
        label="Only these vans",
        coerce=int,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="With none chosen, any van may empty it.",
    )
    sites = fields.SitesField(
        label="Other candidate sites",
        help_text="For a box that is not built yet: a position a line. A plan picks one site.",
    )
    priority = TypedField(
        exchange.parse_priority,
        exchange.format_priority,
        blank=0,
        help_text="Low, normal or high, for when not all boxes fit.",
    )
    dispatch_seconds = fields.time_field(
        "Dispatch", example="Automatic", help_text="Its mail must be at a depot by then."
    )
    day_loads = fields.DayLoadsField(
        label="Loads by day",
        example="The same every day",
        help_text="In place of the load on these days, such as Mon 2.5; Sat 1.",
    )

    class Meta:
        model = PostBox
        fields = [
            *("ref", "name", "lat", "lon", "posted_times", "closed_days", "service_seconds"),
            *("load", "active", "may_cross", "vans", "sites"),
            *("address", "notes", "priority", "dispatch_seconds", "day_loads"),
        ]
        field_classes = dict.fromkeys(("ref", "name", "address", "notes"), TextField)
        widgets = {"notes": forms.Textarea({"rows": 2})}
        labels = {"notes": "Notes for the driver"}

    def prepare(self) -> None:
        vans = cast(forms.ChoiceField, self.fields["vans"])
        vans.choices = list(self.area.vans.values_list("pk", "name"))
        self.initial["vans"] = [van.pk for van in self.initial.get("vans", ())]
        self.initial["version"] = self.instance.version
        if not self.instance.pk:
            self.fields.pop("version", None)

    def clean_sites(self) -> list[list[float]]:
        for site in self.cleaned_data["sites"]:
            if site not in self.instance.sites:
                check_on_map(self.area, *site)
        return self.cleaned_data["sites"]

    def values(self) -> Values:
        """What the form sets, as `PostBox.values` gives it."""
        names = self.fields.keys() & set(PostBox.EDITABLE)
        values = {name: getattr(self.instance, name) for name in names}
        if "vans" in self.fields:
            chosen = self.area.vans.filter(pk__in=self.cleaned_data["vans"])
            values["vans"] = sorted(chosen.values_list("name", flat=True))
        return values

    @transaction.atomic
    def save(self, commit: bool = True) -> PostBox:
        values = self.values()
        if pk := self.instance.pk:
            [self.instance] = claim_boxes(self.area, {pk: self.cleaned_data["version"]})
        self.changes = store_boxes(self.area, [(self.instance, values)], self.user)
        self.instance.refresh_from_db()
        return self.instance


class BoxApiForm(BoxForm):
    """A program may also set the other columns, which the pages only show."""

    extra = forms.JSONField(required=False)

    class Meta(BoxForm.Meta):
        fields = [*BoxForm.Meta.fields, "extra"]

    def clean_extra(self) -> list[list[str]]:
        text = TextField(max_length=MAX_NOTES_LENGTH, required=False)
        return [[text.clean(part) for part in cell] for cell in self.cleaned_data["extra"] or ()]
