"""`postround queue-plans`: a plan for every area and weekday."""

from argparse import ArgumentParser
from typing import Any

from django.core.exceptions import ValidationError
from django.core.management import CommandError
from django.db import transaction
from django.db.models import Q

from routing_app import planning, tasks
from routing_app.commands.arguments import flag_help
from routing_app.forms.base import errors_of
from routing_app.forms.plans.new import PlanForm
from routing_app.forms.plans.options import option_field
from routing_app.management.base import OperatorCommand
from routing_app.models import Area, Job, Plan
from routing_app.planning.inputs.options import OPTIONS

# Behind whatever a planner is waiting for.
_make_plan_later = tasks.make_plan.using(priority=-10)
_SEARCH = [option for option in OPTIONS.values() if option.group == "search"]


class Command(OperatorCommand):
    help = "Queue a plan for each area and weekday that has none waiting or running."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add("--area", type=int, action="append", metavar="ID", help="only this area; repeatable")
        add("--day", choices=planning.DAYS, action="append", help="only this day; repeatable")
        for one in _SEARCH:
            add(one.flag, dest=one.key, choices=one.choices or None, help=flag_help(one))
        add("--only-outdated", action="store_true", help="skip a day whose plan is up to date")

    def handle(self, **options: Any) -> None:
        for one in _SEARCH:
            try:
                option_field(one).clean(options[one.key])
            except ValidationError as error:
                raise CommandError(f"{one.flag}: {error.messages[0]}", returncode=2) from None
        among = Area.objects.all() if options["area"] else Area.objects.filter(live=None)
        areas = among.in_bulk(options["area"])
        if unknown := set(options["area"] or ()) - set(areas):
            raise CommandError(f"There is no area with the id {min(unknown)}.", returncode=2)
        queued = sum(self._queue_area(area, options) for area in areas.values())
        self.say(f"Plans queued: {queued:,}")

    def _queue_area(self, area: Area, options: dict[str, Any]) -> int:
        needless = Q(status__in=Job.PENDING)
        if options["only_outdated"]:
            needless |= Q(status=Job.Status.DONE)
        plans = area.plans.filter(needless, kind=Plan.Kind.PLANNED, revision=area.revision)
        covered = {plan.day for plan in plans if not plan.is_out_of_date}
        days = [day for day in dict.fromkeys(options["day"] or planning.DAYS) if day not in covered]
        choices = {one.key: options[one.key] for one in _SEARCH}
        for count, day in enumerate(days):
            form = PlanForm(choices | {"day": day}, area=area)
            if not form.is_valid():
                self.stderr.write(f"Skipped area {area.pk}, {area.name!r}: {errors_of(form)}")
                return count
            with transaction.atomic():
                plan = form.frozen_plan(name=planning.DAYS[day])
                plan.save()
                _make_plan_later.enqueue(plan.pk)
        return len(days)
