"""Who may reach which area. Every view goes through here, and finds the rest through the area."""

from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from routing_app.models import Area


def visible_areas(request: HttpRequest) -> QuerySet[Area]:
    """Whoever is signed in may read and change every area."""
    return Area.objects.all() if request.user.is_authenticated else Area.objects.none()


def get_area(request: HttpRequest, area_id: int) -> Area:
    """The area, or a 404 that does not say whether it exists."""
    return get_object_or_404(visible_areas(request).select_related("road_map"), pk=area_id)
