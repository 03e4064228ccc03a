"""The boxes screen, and the panels and actions that its script calls."""

import math
from itertools import cycle
from string import ascii_uppercase
from typing import Any

from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from routing_app import tasks
from routing_app.forms.base import errors_of
from routing_app.forms.boxes.desk import BoxPanelForm
from routing_app.forms.boxes.many import BulkForm, SelectionForm
from routing_app.models import Area, EditConflict, PostBox
from routing_app.models.box import claim_boxes, delete_boxes, store_boxes
from routing_app.models.gazetteer import describer
from routing_app.roads import MARKER_DEGREES, MARKER_METRES, METRES_PER_DEGREE, angle_between
from routing_app.views.access import get_area
from routing_app.views.editing import (
    done,
    from_script,
    refused,
    save_if_valid,
    submitted,
)
from routing_app.wording import counted


def index(request: HttpRequest, area_id: int) -> HttpResponse:
    context = {"area": get_area(request, area_id), "tab": "boxes"}
    return render(request, "postround/boxes/index.html", context)


def edit(request: HttpRequest, area_id: int, box_id: int | None = None) -> HttpResponse:
    area = get_area(request, area_id, edit=box_id is None)
    box = PostBox(area=area) if box_id is None else get_object_or_404(area.boxes.all(), pk=box_id)
    if request.method != "POST" and not from_script(request):
        return redirect(box) if box.pk else redirect("boxes", area.pk)
    # Before the form, whose validation puts what was typed into the box.
    context = _about(area, box) if box.pk else {}
    initial = {} if box.pk else {"ref": _free_ref(area)}
    form = BoxPanelForm(**submitted(request), instance=box, initial=initial, user=request.user)
    if not area.can_edit:
        context |= {"area": area, "facts": form.facts()}
        return render(request, "postround/boxes/facts.html", context)
    if save_if_valid(form, area):
        box = form.instance
        return done(request, area, f"Saved box {box.ref}.", form.changes, box=box.pk)
    return render(request, "postround/boxes/panel.html", context | {"area": area, "form": form})


def _free_ref(area: Area) -> str:
    refs = set(area.boxes.values_list("ref", flat=True))
    return next(str(n) for n in range(len(refs) + 1, 2 * len(refs) + 2) if str(n) not in refs)


def _about(area: Area, box: PostBox) -> dict[str, Any]:
    """A stored box's pickups, its changes to them by hand, and its latest change."""
    pickups = list(box.pickups.values())
    for letter, pickup in zip(cycle(ascii_uppercase), pickups):
        pickup["letter"] = letter
    placed = [_marker(*marker) for marker in box.placed]
    for marker in placed:
        marker["pickup"] = next((one for one in pickups if _is_placed_at(marker, one)), None)
    switched_off = [_marker(*marker) for marker in box.switched_off]
    sites = [[box.lat, box.lon], *box.sites]
    return {
        "box": {"pk": box.pk, "ref": box.ref, "version": box.version},
        "stored": box.values(),
        "place": describer(area)(box.lat, box.lon),
        "reason": box.no_pickup_reason,
        "side_unknown": any(pickup["side_unknown"] for pickup in pickups),
        "found": [one | _marker(one["lat"], one["lon"], one["bearing"]) for one in pickups],
        "placed": placed,
        "switched_off": switched_off,
        "drawing": {"sites": sites, "pickups": pickups, "switchedOff": switched_off},
        "change": area.box_changes.filter(box_key=box.key).first(),
    }


def _marker(lat: float, lon: float, bearing: float) -> dict[str, Any]:
    return {"lat": lat, "lon": lon, "bearing": bearing, "marker": f"{lat} {lon} {bearing}"}


def _is_placed_at(marker: dict[str, Any], pickup: dict[str, Any]) -> bool:
    across = (pickup["lon"] - marker["lon"]) * math.cos(math.radians(marker["lat"]))
    metres = math.hypot(pickup["lat"] - marker["lat"], across) * METRES_PER_DEGREE
    turn = abs(angle_between(marker["bearing"], pickup["bearing"]))
    return pickup["by_hand"] and metres <= MARKER_METRES and turn <= MARKER_DEGREES


def edit_many(request: HttpRequest, area_id: int) -> HttpResponse:
    area = get_area(request, area_id, edit=True)
    form = BulkForm(area, **submitted(request), user=request.user)
    if save_if_valid(form, area):
        changed = counted(len(form.changes), "box", "boxes")
        return done(request, area, f"Changed {changed}.", form.changes)
    return render(request, "postround/boxes/bulk.html", {"area": area, "form": form})


@require_POST
def act(request: HttpRequest, area_id: int) -> HttpResponse:
    """Activate, deactivate or delete the selected boxes."""
    area = get_area(request, area_id)
    form = SelectionForm(request.POST)
    if not form.is_valid():
        return refused(request, area, errors_of(form))
    action, versions = form.cleaned_data["action"], form.cleaned_data["boxes"]
    try:
        with transaction.atomic():
            if action == "delete":
                changes = delete_boxes(area, versions, request.user)
            else:
                values = {"active": action == "activate"}
                edits = [(box, values) for box in claim_boxes(area, versions)]
                changes = store_boxes(area, edits, request.user)
            if changes:
                tasks.area_changed(area)
    except EditConflict as conflict:
        return refused(request, area, str(conflict))
    what = f"box {changes[0].ref}" if len(changes) == 1 else counted(len(changes), "box", "boxes")
    return done(request, area, f"{action.title()}d {what}.", changes)
