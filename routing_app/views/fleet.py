"""An area's depots and vans."""

from django.contrib import messages
from django.db.models import Count
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from routing_app.forms.imports import FleetImportForm
from routing_app.forms.records import DepotForm, VanForm
from routing_app.models import Depot, Van
from routing_app.views.access import get_area
from routing_app.views.editing import confirm_and_delete, save_if_valid, submitted


def index(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_area(request, area_id)
    context = {
        "area": area,
        "tab": "fleet",
        "depots": area.depots.annotate(van_count=Count("vans")).order_by("name"),
        "vans": area.vans.select_related("depot"),
    }
    return render(request, "postround/fleet/index.html", context)


def edit_depot(request: HttpRequest, area_id: int, depot_id: int | None = None) -> HttpResponse:
    area = get_area(request, area_id)
    depots = area.depots.all()
    depot = Depot(area=area) if depot_id is None else get_object_or_404(depots, pk=depot_id)
    title = depot.name or "Add a depot"
    form = DepotForm(**submitted(request), instance=depot)
    if save_if_valid(form, area):
        messages.success(request, f"Saved {depot}.")
        return redirect("fleet", area.pk)
    context = {"area": area, "tab": "fleet", "title": title, "form": form}
    return render(request, "postround/fleet/depot.html", context)


def delete_depot(request: HttpRequest, area_id: int, depot_id: int) -> HttpResponse:
    depot = get_object_or_404(get_area(request, area_id).depots.all(), pk=depot_id)
    vans = ", ".join(depot.vans.values_list("name", flat=True))
    obstacle = vans and f"First move or delete the vans that start here: {vans}."
    return confirm_and_delete(request, depot, "fleet", obstacle)


def edit_van(request: HttpRequest, area_id: int, van_id: int | None = None) -> HttpResponse:
    area = get_area(request, area_id)
    van = Van(area=area) if van_id is None else get_object_or_404(area.vans.all(), pk=van_id)
    if not area.depots.exists():
        messages.info(request, "A van starts from a depot, so add one first.")
        return redirect("depot-new", area.pk)
    title = van.name or "Add a van"
    initial = {} if van.pk else {"name": f"Van {area.vans.count() + 1}"}
    form = VanForm(**submitted(request), instance=van, initial=initial)
    if save_if_valid(form, area):
        messages.success(request, f"Saved {van}.")
        return redirect("fleet", area.pk)
    context = {"area": area, "tab": "fleet", "title": title, "form": form}
    return render(request, "postround/fleet/van.html", context)


def delete_van(request: HttpRequest, area_id: int, van_id: int) -> HttpResponse:
    area = get_area(request, area_id)
    van = get_object_or_404(area.vans.all(), pk=van_id)
    # A box left with no chosen van would silently be open to all of them.
    alone = area.boxes.filter(vans=van).exclude(vans__in=area.vans.exclude(pk=van.pk))
    refs = ", ".join(alone.values_list("ref", flat=True)[:20])
    obstacle = refs and f"It is the only van allowed at these boxes, so change them first: {refs}."
    return confirm_and_delete(request, van, "fleet", obstacle)


def import_vans(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_area(request, area_id)
    if not area.depots.exists():
        messages.info(request, "A van starts from a depot, so add one first.")
        return redirect("depot-new", area.pk)
    form = FleetImportForm(area, **submitted(request))
    if save_if_valid(form, area):
        messages.success(request, form.outcome)
        for note in form.notes:
            messages.warning(request, note)
        return redirect("fleet", area.pk)
    context = {"area": area, "tab": "fleet", "form": form}
    return render(request, "postround/fleet/import.html", context)
