"""Importing a scanner's export, following the import, and withdrawing it."""

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect

from routing_app.day.calendar import Calendar
from routing_app.forms.day.importing import ScanImportForm
from routing_app.tasks.scans import withdraw_import
from routing_app.views.access import get_live_area
from routing_app.views.day.pages import day_page
from routing_app.views.editing import submitted
from routing_app.views.lists import preview_or_import

_PAGE_SIZE = 50


def index(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_live_area(request, area_id)
    page = Paginator(area.scan_imports.all(), _PAGE_SIZE).get_page(request.GET.get("page"))
    is_pending = any(job.is_pending for job in page)
    return day_page(request, Calendar(area), "records", "imports", page=page, is_pending=is_pending)


def upload(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_live_area(request, area_id, edit=True)
    form = ScanImportForm(area, user=request.user, **submitted(request))
    return preview_or_import(request, form, "records", folder="day", then="scan-imports")


def withdraw(request: HttpRequest, area_id: int, import_id: int) -> HttpResponse:
    """Asks first."""
    area = get_live_area(request, area_id, edit=True)
    job = get_object_or_404(area.scan_imports, pk=import_id)
    if request.method != "POST":
        return day_page(request, Calendar(area), "records", "withdraw_import", job=job)
    withdraw_import(job, request.user.get_username())
    messages.success(request, f"The import of {job} is being withdrawn.")
    return redirect("scan-imports", area.pk)
