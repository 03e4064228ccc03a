"""Settling which side of the street a box is on."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from routing_app.forms.base import errors_of
from routing_app.forms.boxes.many import SideForm
from routing_app.models.gazetteer import describer
from routing_app.places.sides import sides_of
from routing_app.roads import InputError, Marker
from routing_app.views.access import get_area
from routing_app.views.editing import done, refused, save_if_valid


def settle(request: HttpRequest, area_id: int, box_id: int) -> HttpResponse:
    """Offers the pavements around a box, and moves it, with the boxes on its spot, to one."""
    area = get_area(request, area_id, edit=True)
    box = get_object_or_404(area.boxes.all(), pk=box_id)
    if request.method == "POST":
        form = SideForm(area, request.user, data=request.POST)
        if not save_if_valid(form, area):
            return refused(request, area, errors_of(form))
        refs = ", ".join(change.ref for change in form.changes)
        settled = list(form.cleaned_data["boxes"])
        return done(request, area, f"Settled the side of {refs}.", form.changes, settled=settled)
    if area.road_map is None:
        return refused(request, area, "The area's map has not been read yet.")
    unsure = box.pickups.filter(side_unknown=True, site=0).values_list("lat", "lon", "bearing")
    try:
        sides = sides_of(area.road_map.network(), box.lat, box.lon, [Marker(*at) for at in unsure])
    except InputError as error:
        return refused(request, area, str(error))
    context = {
        "area": area,
        "box": box,
        "place": describer(area)(box.lat, box.lon),
        "together": [box, *area.boxes.filter(lat=box.lat, lon=box.lon).exclude(pk=box.pk)],
        "sides": sides,
        "drawing": {"sites": [[box.lat, box.lon]], "sides": [side._asdict() for side in sides]},
    }
    return render(request, "postround/boxes/side.html", context)
