"""Planning several days of the week at once."""

from typing import Any

from django import forms
from django.db import transaction

from routing_app import planning
from routing_app.day.calendar import Calendar
from routing_app.forms.plans.new import PlanForm
from routing_app.forms.plans.options import choices_like, option_field
from routing_app.models import Area, Plan
from routing_app.planning.inputs.options import OPTIONS
from routing_app.planning.methods import ANY_DAY


class WeekPlanForm(forms.Form):
    """Each day keeps its rounds in use. One with none keeps those of the day before it.

    A day that is being planned already is left alone, so a double click does no harm.
    """

    days = forms.MultipleChoiceField(
        choices=planning.DAYS, error_messages={"required": "Choose at least one day."}
    )
    effort = option_field(OPTIONS["effort"])

    def __init__(self, data: Any = None, *, area: Area, user: Any = None, **kwargs: Any) -> None:
        super().__init__(data, **kwargs)
        self.area, self.user = area, user

    @transaction.atomic
    def save(self, **choices: Any) -> list[Plan]:
        """`choices` are PlanForm's. If that refuses a day: InputError, and none is queued."""
        self.area.lock()
        week, queued = Calendar(self.area).week, []
        before = next((week[day] for day in planning.DAYS if day in week), None)
        for day in planning.DAYS:
            pending = self.area.plans.filter(day=day, status__in=Plan.PENDING).first()
            if day in self.cleaned_data["days"]:
                if pending is None:
                    queued.append(pending := self._queue(day, week.get(day, before), choices))
                before = pending
            else:
                before = week.get(day, before)
        return queued

    def _queue(self, day: str, kept: Plan | None, choices: dict[str, Any]) -> Plan:
        fields = choices_like(kept) if kept else {}
        fields |= {"day": day, "effort": self.cleaned_data["effort"], "time_limit": None}
        if kept and kept.method not in ANY_DAY:  # Such a method keeps no rounds.
            fields["method"] = None
        if kept and kept.day not in (day, ""):
            fields["vans_left_out"] = []
        if kept and not kept.is_pending:
            fields["keep"] = kept.pk
        form = PlanForm(fields | choices, area=self.area, user=self.user)
        if not form.is_valid():
            raise planning.InputError(*next(iter(form.errors.values()))[:1])
        plan = form.save()
        Plan.objects.filter(pk=plan.pk).update(kept_from=kept)  # Its job waits for those rounds.
        return plan
