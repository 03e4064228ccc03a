"""The questions that move mail: dropping a weekday, and scaling the loads."""

from functools import lru_cache

from django import forms

from routing_app import exchange
from routing_app.exchange.cells.kinds import from_stored, to_stored
from routing_app.exchange.cells.values import parse_factor, show_number
from routing_app.forms.fields import TypedField
from routing_app.forms.review.questions.question import QuestionForm
from routing_app.models.box_change import Thing, Values
from routing_app.models.changing.contents import Edits, contents_of
from routing_app.planning import DAYS, InputError
from routing_app.planning.inputs import BOX_FIELDS
from routing_app.planning.inputs.box import FIRST
from routing_app.planning.inputs.checks import LARGEST_LOAD
from routing_app.tasks.costing.reading import collections_by_day, days_of_week
from routing_app.wording import counted

_WEEK = list(DAYS)
_FACTORS = 0.1, 5  # Beyond these, a percentage has more likely lost its sign.


class DropDayForm(QuestionForm):
    title = "Drop a weekday"
    guide = (
        "That day is taken off every label, and a box's mail waits for its next collection. "
        "Boxes that are emptied on delivery stay as they are."
    )

    day = forms.ChoiceField(label="No collections on", choices=DAYS)

    def prepare(self) -> None:
        vans, self._week = self.area.van_inputs(), days_of_week(self.area)
        self._driven = [d for d in self._week if not vans or any(v.works_on(d) for v in vans)]
        self.fields["day"].initial = "sat" if "sat" in self._driven else "fri"

    def summary(self) -> str:
        return f"No {DAYS[self.cleaned_data['day']]}s"

    def change(self) -> Edits:
        day, boxes = self.cleaned_data["day"], contents_of(self.area)[Thing.BOX]
        if day not in self._week:
            raise InputError(
                f"The week has no {DAYS[day]}s to drop, as no box is posted for them and no plan "
                "is in use on them. If vans do go out then, put that among their working days"
            )
        weeks = {
            key: collections_by_day(box["posted_times"], box["closed_days"])
            | dict.fromkeys(DAYS.keys() - self._driven, 0)
            for key, box in boxes.items()
            if not box["on_delivery"]
        }
        if not any(week[day] for week in weeks.values()):
            raise InputError(f"No van empties a box on {DAYS[day]}s")
        others = [one for one in _days_after(day) if any(week[one] for week in weeks.values())]
        if not others:
            raise InputError(f"{DAYS[day]} is the only day with collections")
        edits = {
            key: _closed(boxes[key], week, day, others[0])
            for key, week in weeks.items()
            if week[day]
        }
        if moved := sum(sum(week.values()) == week[day] > 0 for week in weeks.values()):
            self.notes.append(
                f"{counted(moved, 'box', 'boxes')} had no other collection, so theirs is now on "
                f"{DAYS[others[0]]}s."
            )
        return {Thing.BOX: edits}


def _days_after(day: str) -> list[str]:
    at = _WEEK.index(day)
    return _WEEK[at + 1 :] + _WEEK[:at]


@lru_cache(1024)  # Thousands of boxes share a handful of labels.
def _without(label: str, day: str, moved_to: str) -> str:
    times = dict(zip(DAYS, exchange.parse_posted_times(label), strict=True))
    if moved_to:
        times[moved_to] = times[day]
    return exchange.format_posted_times(tuple((times | {day: ()}).values()))


def _closed(box: Values, week: dict[str, int], day: str, fallback: str) -> Values:
    """The box's next collection takes all the mail that has waited."""
    closed = set(from_stored(BOX_FIELDS["closed_days"], box["closed_days"]))
    loads, values = dict(box["day_loads"]), {}
    usual = loads.pop(day, box["load"])
    first = loads.pop(day + FIRST, usual)
    following = next((one for one in _days_after(day) if week[one]), fallback)
    if week[following]:
        waited, usual = first + usual * (week[day] - 1), loads.get(following, box["load"])
        first = loads.pop(following + FIRST, usual) + waited
    if (week[following] or week[day]) == 1:
        usual = first
    if usual != loads.get(following, box["load"]):
        loads[following] = _checked(box, usual)
    if first != usual:
        loads[following + FIRST] = _checked(box, first)
    if label := box["posted_times"]:
        values["posted_times"] = _without(label, day, "" if week[following] else following)
    else:
        closed.add(day)
    days = [one for one in DAYS if one in closed - {following}]
    return values | {
        "closed_days": to_stored(BOX_FIELDS["closed_days"], days),
        "day_loads": to_stored(BOX_FIELDS["day_loads"], loads),
    }


def _checked(box: Values, load: float) -> float:
    if load > LARGEST_LOAD:
        raise InputError(f"The load of box {box['ref']} would be over {LARGEST_LOAD:,.0f}")
    return round(load, 6)


def _read_factor(text: str) -> float:
    """With a sign it is a change, as in "+20%"."""
    return parse_factor(text.removeprefix("+")) + (text[0] in "+-\N{MINUS SIGN}")


class ScaleLoadsForm(QuestionForm):
    title = "Scale the loads"
    guide = "Every box's load changes by the same share, and so do its loads by day."

    factor = TypedField(
        _read_factor, label="Loads become", required=True, help_text="Such as 150%, +50% or 1.5."
    )

    def clean_factor(self) -> float:
        least, most = _FACTORS
        if not least <= (factor := self.cleaned_data["factor"]) <= most:
            raise forms.ValidationError(f"Give from {least:.0%} to {most:.0%} of today's loads.")
        if factor == 1:
            raise forms.ValidationError("That leaves the loads as they are.")
        return factor

    def summary(self) -> str:
        return f"Loads at {show_number(round(100 * self.cleaned_data['factor'], 2))}%"

    def change(self) -> Edits:
        factor = self.cleaned_data["factor"]
        edits = {
            key: {
                "load": _checked(box, box["load"] * factor),
                "day_loads": {
                    d: _checked(box, one * factor) for d, one in box["day_loads"].items()
                },
            }
            for key, box in contents_of(self.area)[Thing.BOX].items()
            if box["load"] or any(box["day_loads"].values())
        }
        if not edits:
            raise InputError("No box has a load, so there is nothing to scale")
        return {Thing.BOX: edits}
