"""Deleting the plans, proposals and maps that nothing needs any more."""

from datetime import timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from routing_app import planning
from routing_app.models import Area, Plan, PlanInUse, Proposal, Record, RoadMap


def obstacle_to_deleting(plan: Plan) -> str:
    if days := PlanInUse.objects.filter(plan=plan).values_list("day", flat=True):
        names = ", ".join(name for day, name in planning.DAYS.items() if day in days)
        return f"It is in use on {names}. Put another plan in use first."
    if Record.objects.filter(plan=plan).exists():
        return "Collections were recorded on its rounds, so it is kept with those records."
    return ""


@transaction.atomic
def delete_plan(plan: Plan) -> str:
    """Returns why it was not deleted, or "" if it was."""
    plan.area.lock()
    if not (obstacle := obstacle_to_deleting(plan)):
        plan.delete()
    return obstacle


def old_plans(area: Area, days: int) -> QuerySet[Plan]:
    """Those that have ended, are older than `days`, and are neither in use nor have records."""
    return area.plans.filter(
        ~Exists(PlanInUse.objects.filter(plan=OuterRef("pk"))),
        ~Exists(Record.objects.filter(plan=OuterRef("pk"))),
        created_at__lt=timezone.now() - timedelta(days),
    ).exclude(status__in=Plan.PENDING)


def old_proposals(area: Area, days: int) -> QuerySet[Proposal]:
    old = area.proposals.filter(created_at__lt=timezone.now() - timedelta(days))
    return old.exclude(status__in=Proposal.PENDING)


def replaced_maps(area: Area, days: int) -> QuerySet[RoadMap]:
    """Those that no plan or proposal would still need, once the old ones are gone."""
    kept = area.plans.exclude(pk__in=old_plans(area, days).values("pk"))
    older = area.road_maps.filter(pk__lt=area.road_map.pk if area.road_map else 0)
    proposals = area.proposals.exclude(pk__in=old_proposals(area, days).values("pk"))
    older = older.exclude(pk__in=proposals.values("road_map"))
    for job in (Plan, Proposal):
        older = older.exclude(pk__in=job.objects.filter(area__live=area).values("road_map"))
    return older.exclude(pk__in=kept.values("road_map")).exclude(status__in=RoadMap.PENDING)


@transaction.atomic
def prune(
    area: Area, days: int, plan_ids: list[int], map_ids: list[int], proposal_ids: list[int]
) -> tuple[int, int, int]:
    """Deletes only among what a preview showed. Returns how many plans, maps and proposals."""
    area.lock()
    plans = old_plans(area, days).filter(pk__in=plan_ids).delete()[1].get(Plan._meta.label, 0)
    proposals = old_proposals(area, days).filter(pk__in=proposal_ids).delete()[0]
    maps = replaced_maps(area, days).filter(pk__in=map_ids)
    maps = maps.exclude(pk__in=area.plans.values("road_map"))
    maps = maps.exclude(pk__in=area.proposals.values("road_map"))
    return plans, maps.delete()[1].get(RoadMap._meta.label, 0), proposals
