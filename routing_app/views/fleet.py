"""An area's depots and vans."""

from django.contrib import messages
from django.db.models import Count, OuterRef, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from routing_app.forms.fleet.depot import DepotForm
from routing_app.forms.fleet.van import VanPageForm
from routing_app.models import Depot, Van
from routing_app.views.access import get_area
from routing_app.views.editing import (
    confirm_and_delete,
    done,
    from_script,
    save_if_valid,
    submitted,
)


def index(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_area(request, area_id)
    boxes = area.boxes.filter(depot=OuterRef("pk"), active=True).order_by().values("depot")
    box_count = boxes.annotate(count=Count("pk")).values("count")
    depots = area.depots.annotate(van_count=Count("vans"), box_count=Subquery(box_count))
    context = {
        "area": area,
        "tab": "fleet",
        "depots": depots.order_by("name"),
        "vans": area.vans.select_related("depot", "end_depot"),
    }
    return render(request, "postround/fleet/index.html", context)


def edit_depot(request: HttpRequest, area_id: int, depot_id: int | None = None) -> HttpResponse:
    """A page of its own, or a panel of the boxes screen."""
    area = get_area(request, area_id, edit=depot_id is None)
    depots = area.depots.all()
    depot = Depot(area=area) if depot_id is None else get_object_or_404(depots, pk=depot_id)
    title = depot.name or "Add a depot"
    form = DepotForm(**submitted(request), instance=depot)
    if save_if_valid(form, area):
        return done(request, area, f"Saved {depot}.", tab="fleet", depot=depot.pk)
    panel = "depot_panel" if area.can_edit else "depot_facts"
    page = panel if from_script(request) else "depot"
    context = {"area": area, "tab": "fleet", "title": title, "form": form}
    context["drawing"] = {"depot": [depot.lat, depot.lon]}
    return render(request, f"postround/fleet/{page}.html", context)


def delete_depot(request: HttpRequest, area_id: int, depot_id: int) -> HttpResponse:
    area = get_area(request, area_id, edit=True)
    return confirm_and_delete(request, area, get_object_or_404(area.depots.all(), pk=depot_id))


def edit_van(request: HttpRequest, area_id: int, van_id: int | None = None) -> HttpResponse:
    area = get_area(request, area_id, edit=van_id is None)
    van = Van(area=area) if van_id is None else get_object_or_404(area.vans.all(), pk=van_id)
    if not area.depots.exists():
        messages.info(request, "A van starts from a depot, so add one first.")
        return redirect("depot-new", area.pk)
    title = van.name or "Add a van"
    initial = {} if van.pk else {"name": f"Van {area.vans.count() + 1}"}
    form = VanPageForm(**submitted(request), instance=van, initial=initial)
    if save_if_valid(form, area):
        return done(request, area, f"Saved {van}.", tab="fleet")
    context = {"area": area, "tab": "fleet", "title": title, "form": form}
    return render(request, "postround/fleet/van.html", context)


def delete_van(request: HttpRequest, area_id: int, van_id: int) -> HttpResponse:
    area = get_area(request, area_id, edit=True)
    return confirm_and_delete(request, area, get_object_or_404(area.vans.all(), pk=van_id))
