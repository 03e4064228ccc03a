"""The steps that the editing views have in common."""

from collections.abc import Sequence
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.db import transaction
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect, render
from django.urls import reverse

from routing_app import tasks
from routing_app.forms.accounts import AccountForm
from routing_app.forms.base import AreaModelForm
from routing_app.models import Area, BoxChange, Depot, EditConflict, Van


def submitted(request: HttpRequest) -> dict[str, Any]:
    """The arguments that bind a form, if this request submits one."""
    return {"data": request.POST, "files": request.FILES} if request.method == "POST" else {}


def from_script(request: HttpRequest) -> bool:
    """Whether one of the pages' scripts asks, and so wants a part of a page or JSON."""
    return request.headers.get("X-Requested-With") == "fetch"


def save_if_valid(form: BaseForm, area: Area) -> bool:
    """Check and save in one transaction, so that what was checked still holds."""
    if not form.is_bound:
        return False
    try:
        with transaction.atomic():
            area.lock()
            if not form.is_valid():
                return False
            changed = getattr(form, "changes_plans", True) and form.has_changed()
            is_edit = isinstance(form, AreaModelForm) and form.instance.pk
            fields = form.changed_data if is_edit else []
            form.save()  # type: ignore[attr-defined]
            if changed:
                tasks.area_changed(area, fields)
    except EditConflict as conflict:
        form.add_error(None, ValidationError(str(conflict), code="conflict"))
        return False
    return True


def save_account(form: AccountForm, area: Area) -> Any:
    """What the form stored, or None."""
    if not form.is_bound:
        return None
    with transaction.atomic():
        area.lock()
        return form.save() if form.is_valid() else None


def done(
    request: HttpRequest,
    area: Area,
    message: str,
    changes: Sequence[BoxChange] = (),
    tab: str = "boxes",
    **details: Any,
) -> HttpResponse:
    """Tell the script what happened and how to undo it, or else say it on the page of `tab`."""
    if from_script(request):
        undo = reverse("box-undo", args=[area.pk, changes[0].batch]) if changes else None
        return JsonResponse({"message": message, "undo": undo, **details})
    messages.success(request, message)
    return redirect(tab, area.pk)


def refused(request: HttpRequest, area: Area, cause: str, tab: str = "boxes") -> HttpResponse:
    if from_script(request):
        return JsonResponse({"error": cause})
    messages.error(request, cause)
    return redirect(tab, area.pk)


def confirm_and_delete(request: HttpRequest, area: Area, record: Depot | Van) -> HttpResponse:
    """Ask first, then delete, unless something still needs the record."""
    if request.method == "POST":
        with transaction.atomic():
            area.lock()
            if not record.obstacle_to_deleting():
                record.delete()
                tasks.area_changed(area)
                return done(request, area, f"Deleted {record}.", tab="fleet")
    context = {
        "area": area,
        "tab": "fleet",
        "record": record,
        "obstacle": record.obstacle_to_deleting(),
        "consequence": "Plans that are already made do not change.",
    }
    return render(request, "postround/delete.html", context)
