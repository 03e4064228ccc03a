"""A scenario begins as an exact copy, and nothing that is done to it touches the live area."""

from routing_app.models import Area, Pickup, Scenario
from routing_app.models.plans.inputs import PlanInputs


def pickups(area):
    return list(Pickup.objects.filter(box__area=area).values_list("box__key", "lat", "bearing"))


def test_a_copy_gives_plans_the_same_input(town):
    """Keys are kept, and each relation leads to the copy's own row."""
    box, van = town.boxes.first(), town.vans.first()
    box.vans.add(van)
    town.boxes.filter(pk=box.pk).update(depot=van.depot)
    town.closures.create(lat=45, lon=7, bearing=90)
    copy = Scenario.make(town, "Trial").area
    assert PlanInputs.of(copy) == PlanInputs.of(town)
    assert pickups(copy) == pickups(town) != [] and not copy.pickups_pending
    copied = copy.boxes.get(key=box.key)
    assert copied.vans.get().area == copied.depot.area == copy.vans.first().depot.area == copy
    copy.delete()
    assert Area.objects.get().road_map.network() and town.boxes.count() == 8
