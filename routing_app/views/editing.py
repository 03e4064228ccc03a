"""The steps that editing and deleting a box, a depot or a van have in common."""

from typing import Any

from django.contrib import messages
from django.db import transaction
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from routing_app import tasks
from routing_app.models import Area, Depot, PostBox, Van


def submitted(request: HttpRequest) -> dict[str, Any]:
    """The arguments that bind a form, if this request submits one."""
    return {"data": request.POST, "files": request.FILES} if request.method == "POST" else {}


def save_if_valid(form: BaseForm, area: Area) -> bool:
    """Check and save in one transaction, so that what was checked still holds."""
    if not form.is_bound:
        return False
    with transaction.atomic():
        if not form.is_valid():
            return False
        form.save()  # type: ignore[attr-defined]
        tasks.area_changed(area)
    return True


def confirm_and_delete(
    request: HttpRequest, record: PostBox | Depot | Van, tab: str, obstacle: str = ""
) -> HttpResponse:
    """Ask first, then delete and return to `tab`. An `obstacle` says why it cannot be done."""
    area = record.area
    if request.method == "POST" and not obstacle:
        with transaction.atomic():
            record.delete()
            tasks.area_changed(area)
        messages.success(request, f"Deleted {record}.")
        return redirect(tab, area.pk)
    context = {
        "area": area,
        "tab": tab,
        "record": record,
        "obstacle": obstacle,
        "consequence": "Plans that are already made do not change.",
    }
    return render(request, "postround/delete.html", context)
