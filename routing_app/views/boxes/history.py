"""Who changed which box, and undoing a change."""

from uuid import UUID

from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_list_or_404, render
from django.views.decorators.http import require_POST

from routing_app import tasks
from routing_app.exchange import tidy
from routing_app.models import EditConflict
from routing_app.models.changing.undoing import undo_changes
from routing_app.views.access import get_area
from routing_app.views.editing import done, refused

_PAGE_SIZE = 50


def index(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_area(request, area_id)
    changes = area.box_changes.all()
    if search := tidy(request.GET.get("search", "")[:150]):
        changes = changes.filter(Q(ref__iexact=search) | Q(username__iexact=search))
    page = Paginator(changes, _PAGE_SIZE).get_page(request.GET.get("page"))
    batches = area.box_changes.filter(batch__in={change.batch for change in page}).order_by()
    sizes = dict(batches.values_list("batch").annotate(Count("pk")))
    # A batch is undone as a whole, so only its first row offers that.
    rows = [(change, sizes.pop(change.batch, 0)) for change in page]
    context = {"area": area, "tab": "boxes", "page": page, "rows": rows, "search": search}
    return render(request, "postround/boxes/history.html", context)


@require_POST
def undo(request: HttpRequest, area_id: int, batch: UUID) -> HttpResponse:
    area = get_area(request, area_id)
    changes = get_list_or_404(area.box_changes.all(), batch=batch)
    try:
        with transaction.atomic():
            undo_changes(area, changes, request.user)
            tasks.area_changed(area, {name for one in changes for name in one.before | one.after})
    except EditConflict as conflict:
        return refused(request, area, str(conflict), tab="box-history")
    return done(request, area, "Undone.", tab="box-history")
