"""Who may reach which area. Every view goes through here, and finds the rest through the area."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import BigIntegerField, F, OuterRef, QuerySet, Subquery, Value
from django.db.models.functions import Coalesce
from django.db.models.lookups import GreaterThanOrEqual
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from routing_app.models import Area, Grant, Role


def visible_areas(request: HttpRequest) -> QuerySet[Area]:
    """The live areas in which the user has a role, with `role`, `can_edit` and `can_admin`."""
    return areas_and_scenarios(request).filter(live=None)


def areas_and_scenarios(request: HttpRequest) -> QuerySet[Area]:
    """A scenario has no roles of its own: those of its live area count."""
    if getattr(request.user, "is_superuser", False):
        areas = Area.objects.annotate(role=Value(Role.ADMIN.value))
    else:
        grants = Grant.objects.filter(user=request.user.pk or 0, area=OuterRef("owner"))
        areas = Area.objects.alias(owner=Coalesce("live", "pk", output_field=BigIntegerField()))
        areas = areas.annotate(role=Subquery(grants.values("role"))).filter(role__isnull=False)
    return areas.annotate(
        can_edit=GreaterThanOrEqual(F("role"), Role.PLANNER.value),
        can_admin=GreaterThanOrEqual(F("role"), Role.ADMIN.value),
    )


def get_area(request: HttpRequest, area_id: int, admin: bool = False, edit: bool = False) -> Area:
    """The area, if the user's role allows the request: a viewer only reads.

    `edit` is for a page that is only a form, which is of no use to a viewer.
    Without a role, the answer is a 404 that does not say whether the area exists.
    """
    areas = areas_and_scenarios(request).select_related("road_map", "live")
    area = get_object_or_404(areas, pk=area_id)
    if admin and not area.can_admin:
        raise PermissionDenied("Only an admin of this area can do that.")
    if (edit or request.method not in ("GET", "HEAD")) and not area.can_edit:
        raise PermissionDenied("You are a viewer of this area. Only a planner can change it.")
    return area


def get_live_area(request: HttpRequest, area_id: int, **needs: bool) -> Area:
    """Like `get_area`, for what a scenario lacks, or has from its live area."""
    area = get_area(request, area_id, **needs)
    if area.live:
        raise PermissionDenied(f"This is a scenario, which nobody drives. Do that in {area.live}.")
    return area


def get_area_to_delete(request: HttpRequest, area_id: int) -> Area:
    """A scenario is any planner's to delete."""
    area = get_area(request, area_id, edit=True)
    return area if area.live_id else get_area(request, area_id, admin=True)


def grant_admin(user: Any, area: Area) -> None:
    Grant.objects.update_or_create(area=area, user=user, defaults={"role": Role.ADMIN})


def may_create_areas(user: Any) -> bool:
    return user.has_perm("routing_app.add_area")
