"""The rule of coverage, and importing a list of homes."""

from dataclasses import asdict
from functools import partial
from typing import Any

from django import forms

from routing_app import exchange
from routing_app.forms.base import check_size
from routing_app.forms.editing import EditForm
from routing_app.forms.fields import TypedField, time_field
from routing_app.forms.preview import coordinates_field
from routing_app.models import Area, Coverage
from routing_app.planning import InputError
from routing_app.review.coverage.home_list import read_home_list
from routing_app.review.coverage.homes import listed_homes
from routing_app.review.coverage.rule import (
    Rule,
    parse_distance,
    parse_share,
    show_metres,
    show_share,
)

NO_MAP = "This area has no map yet."

share_field = partial(TypedField, parse_share, show_share)
_distance_field = partial(TypedField, parse_distance, show_metres)


class RuleForm(EditForm):
    """A field that is left out gets its default."""

    changes_plans = False

    share = share_field(label="Share of homes", blank=Rule.share)
    metres = _distance_field(label="With a box within", blank=Rule.metres)
    on_foot = forms.BooleanField(label="Measure on foot, not in a straight line", required=False)
    late_from_seconds = time_field(
        "A box is late from",
        example="No rule",
        help_text="Its last collection is then or later, on each weekday.",
    )
    late_share = share_field(label="Late: share", blank=Rule.late_share)
    late_metres = _distance_field(label="Late: within", blank=Rule.late_metres)

    def __init__(self, *args: Any, area: Area, **kwargs: Any) -> None:
        self.area = area
        super().__init__(*args, **kwargs)
        self.fields["late_from_seconds"].half_width = False  # type: ignore[attr-defined]

    def stored(self) -> dict[str, Any]:
        return asdict(Coverage.of(self.area).as_rule())

    def clean(self) -> None:
        try:
            if not self.errors:
                self._rule = Rule(**self.cleaned_data)
        except InputError as error:
            raise forms.ValidationError(f"{error}.") from None

    def save(self) -> None:
        Coverage.change(self.area, rule=asdict(self._rule))


class HomesForm(forms.Form):
    file = forms.FileField(
        label="List of homes",
        help_text="In any format of a box list, with a position on each row. A column "
        'headed "homes" can say how many are there.',
    )
    coordinates = coordinates_field()

    def __init__(self, *args: Any, area: Area, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.area = area

    def clean(self) -> None:
        if (road_map := self.area.road_map) is None:
            raise forms.ValidationError(NO_MAP, code="incomplete_area")
        if self.errors:
            return
        upload = self.cleaned_data["file"]
        check_size(upload, exchange.MAX_FILE_BYTES)
        self._name = exchange.printable(upload.name)[:255]
        try:
            self._rows, self._notes = read_home_list(
                upload.read(), self._name, road_map.bounds, system=self.cleaned_data["coordinates"]
            )
            listed_homes(road_map.network(), self._rows, self._name).check()
        except InputError as error:
            self.add_error("file", forms.ValidationError(str(error).splitlines()))

    def save(self) -> None:
        Coverage.set_list(self.area, self._rows, self._name, self._notes)
