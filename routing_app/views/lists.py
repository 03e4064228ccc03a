"""Box and van lists as files: importing with a preview, and exporting."""

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.text import slugify

from routing_app import exchange, tasks
from routing_app.forms.base import errors_of
from routing_app.forms.boxes.importing import BoxImportForm, MappedBoxesForm
from routing_app.forms.fleet.importing import FleetImportForm
from routing_app.forms.preview import ImportForm
from routing_app.models import Area, EditConflict
from routing_app.views.access import get_area
from routing_app.views.downloads import download
from routing_app.views.editing import from_script, refused, submitted

_NOTES_SHOWN = 5


def import_boxes(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_area(request, area_id, edit=True)
    if "from_map" in request.POST:
        return _take_mapped_boxes(request, area)
    return preview_or_import(
        request, BoxImportForm(area, user=request.user, **submitted(request)), "boxes"
    )


def import_vans(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_area(request, area_id, edit=True)
    if not area.depots.exists():
        messages.info(request, "A van starts from a depot, so add one first.")
        return redirect("depot-new", area.pk)
    return preview_or_import(request, FleetImportForm(area, **submitted(request)), "fleet")


def preview_or_import(
    request: HttpRequest, form: ImportForm, tab: str, folder: str = "", then: str = ""
) -> HttpResponse:
    """The browser sends the file for each preview and again to confirm, so none is kept here."""
    area, conflict = form.area, ""
    if form.is_valid() and "preview" not in request.POST:
        try:
            with transaction.atomic():
                form.save()
                if form.edits and form.changes_plans:
                    tasks.area_changed(area)
        except EditConflict as error:
            conflict = str(error)
        else:
            messages.success(request, form.outcome)
            address = reverse(then or tab, args=[area.pk])
            return JsonResponse({"next": address}) if from_script(request) else redirect(address)
    return _preview(request, form, tab, folder, conflict)


def _preview(
    request: HttpRequest, form: ImportForm, tab: str, folder: str = "", conflict: str = ""
) -> HttpResponse:
    page = "parts/preview" if from_script(request) else f"{folder or tab}/import"
    context = {"area": form.area, "tab": tab, "form": form, "conflict": conflict}
    return render(request, f"postround/{page}.html", context)


def _take_mapped_boxes(request: HttpRequest, area: Area) -> HttpResponse:
    """New boxes are added at once. Anything more is previewed first."""
    form = MappedBoxesForm(area, user=request.user, data=request.POST)
    if not form.is_valid() and not form.preview:
        return refused(request, area, errors_of(form), tab="box-import")
    if "seen" not in request.POST and not form.only_adds():
        return _preview(request, form, "boxes")
    response = preview_or_import(request, form, "boxes")
    notes = form.other_warnings() if form.outcome else []
    for note in notes[:_NOTES_SHOWN]:
        messages.warning(request, note.cause)
    if (more := len(notes) - _NOTES_SHOWN) > 0:
        messages.warning(request, f"The same goes for {more:,} more.")
    return response


def export(request: HttpRequest, area_id: int, items: str, kind: str) -> HttpResponse:
    area = get_area(request, area_id)
    if kind not in exchange.LIST_FORMATS:
        raise Http404
    if items == "boxes":
        boxes = area.boxes.prefetch_related("vans", "depot")
        content = exchange.export_boxes((box.as_input() for box in boxes), kind)
    else:
        content = exchange.export_fleet(area.van_inputs(), kind)
    return download(content, f"{slugify(area.name, allow_unicode=True) or 'area'}-{items}", kind)
