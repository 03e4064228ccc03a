"""An area's post boxes."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from routing_app.forms.imports import BoxImportForm, MappedBoxesForm
from routing_app.forms.records import BoxForm
from routing_app.models import Pickup, PostBox
from routing_app.views.access import get_area
from routing_app.views.editing import confirm_and_delete, save_if_valid, submitted

_PAGE_SIZE = 50


def index(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_area(request, area_id)
    unsure = Pickup.objects.filter(box__area=area, side_unknown=True).values("box")
    doubtful = area.boxes.filter(~Q(no_pickup_reason="") | Q(pk__in=unsure))
    boxes = doubtful if request.GET.get("attention") else area.boxes.all()
    if search := request.GET.get("search", "").replace("\0", "").strip()[:300]:
        boxes = boxes.filter(Q(ref__icontains=search) | Q(name__icontains=search))
    pages = Paginator(boxes.prefetch_related("pickups"), _PAGE_SIZE)
    context = {
        "area": area,
        "tab": "boxes",
        "page": pages.get_page(request.GET.get("page")),
        "total": area.boxes.count(),
        "doubtful": doubtful.count(),
        "search": search,
    }
    return render(request, "postround/boxes/index.html", context)


def edit(request: HttpRequest, area_id: int, box_id: int | None = None) -> HttpResponse:
    area = get_area(request, area_id)
    box = PostBox(area=area) if box_id is None else get_object_or_404(area.boxes.all(), pk=box_id)
    title = f"Box {box.ref}" if box.pk else "Add a box"
    form = BoxForm(**submitted(request), instance=box)
    if save_if_valid(form, area):
        messages.success(request, f"Saved box {box}.")
        return redirect("boxes", area.pk)
    pickups = list(box.pickups.values()) if box.pk else []
    context = {"area": area, "tab": "boxes", "title": title, "form": form, "pickups": pickups}
    return render(request, "postround/boxes/edit.html", context)


def delete(request: HttpRequest, area_id: int, box_id: int) -> HttpResponse:
    box = get_object_or_404(get_area(request, area_id).boxes.all(), pk=box_id)
    return confirm_and_delete(request, box, "boxes")


def import_boxes(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_area(request, area_id)
    kind = MappedBoxesForm if "from_map" in request.POST else BoxImportForm
    form = kind(area, **submitted(request))
    if save_if_valid(form, area):
        messages.success(request, form.outcome)
        for note in form.notes:
            messages.warning(request, note)
        return redirect("boxes", area.pk)
    if isinstance(form, MappedBoxesForm):
        messages.error(request, " ".join(map(str, form.non_field_errors())))
        return redirect("box-import", area.pk)
    context = {"area": area, "tab": "boxes", "form": form}
    return render(request, "postround/boxes/import.html", context)
