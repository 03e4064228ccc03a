"""Giving a scenario the vans that make its week cheapest."""

from uuid import uuid4

from django.db import transaction

from routing_app.models import Area, Costing, EditConflict
from routing_app.models.box_change import Thing, Values
from routing_app.models.changing.applying import apply_changes
from routing_app.models.changing.contents import contents_of
from routing_app.planning import Abandoned, InputError
from routing_app.planning.inputs import OF_A_TYPE
from routing_app.review.costing.fleet import choose_fleet
from routing_app.tasks.areas import area_changed
from routing_app.tasks.costing.reading import read_week
from routing_app.tasks.watching import watched

CHOOSE_FLEET = "Choose the fleet"


def give_fleet(costing: Costing) -> None:
    """As one change that History can undo. A second attempt after a crash does not repeat it."""
    area = costing.area
    week = read_week(area, costing.effort)
    network, keys = week.road_map.network(), week.inputs.keys.vans
    choice = watched(
        costing, lambda watch: choose_fleet(network, week.days, week.inputs.vans, watch)
    )
    with transaction.atomic():
        area.live_area.lock()  # Whoever locks both takes the live area first.
        area.lock()
        if not Area.objects.filter(pk=area.pk, revision=week.revision).exists():
            raise InputError("The scenario was edited while its fleet was being chosen. Ask again.")
        vans = contents_of(area)[Thing.VAN]
        edits: dict[str, Values | None] = {str(keys[name]): None for name in choice.sold}
        for name, model in choice.bought.items():
            own = {field: getattr(model, field) for field in ("type", *OF_A_TYPE)}
            own |= {"name": name, "required": False}
            edits[str(uuid4())] = vans[str(keys[model.name])] | own
        if edits:
            try:
                apply_changes(area, {Thing.VAN: edits}, costing.created_by, CHOOSE_FLEET)
            except EditConflict as conflict:
                raise InputError(str(conflict)) from None
            area_changed(area)
        if not costing.report("", 0, chooses_fleet=False):
            raise Abandoned
