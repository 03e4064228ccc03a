"""Nothing typed into the area, box and fleet forms makes the server fail."""

from routing_app.models import Area, Job
from tests.app.town import BOX, DEPOT, ask, box_fields, selection, upload, url, work

ODD = ["a\0b", "9" * 400, "-1e99", "off nan 1 1"]


def test_odd_values_in_every_field(planner, town):
    """Each form answers each odd value in each field, and whatever it stores can be planned."""
    box, yard = town.boxes.get(ref="G1"), town.depots.get()
    boxes = {"boxes": selection(town.boxes.filter(ref="G2"))}
    van = {"name": "Red", "depot": yard.pk}
    forms = [
        (url("box-new", town), BOX, ["ref"]),
        (
            url("box", town, box),
            None,
            ["name", "service_seconds", "vans", "sites", "version", "pickup"],
        ),
        (url("box-act", town), boxes | {"action": "activate"}, ["boxes", "action"]),
        (url("box-bulk", town), boxes | {"change": "load"}, ["boxes", "change", "load"]),
        (url("depot", town, yard), DEPOT, ["name", "cutoff_seconds"]),
        (url("van", town, town.vans.first()), van, ["type", "end_depot", "max_shift_seconds"]),
        (url("rules", town), {"u_turns": "junctions"}, ["walk_metres", "u_turns", "position"]),
        (
            url("area-edit", town),
            {"name": "T", "driving_side": "right"},
            ["chosen_time_zone", "west"],
        ),
        (url("box-import", town), {}, ["column-0", "column-9"]),
    ]
    for address, usual, names in forms:
        for name in names:
            for value in ODD:
                data = box_fields(town.boxes.get(pk=box.pk)) if usual is None else dict(usual)
                if "import" in address:
                    data["file"] = upload("a.csv", "id,lat,lon\nA,45,7\n")
                response = ask(planner, address, data | {name: value})
                assert response.status_code in (200, 302), (address, name, value)
    work()
    area = Area.objects.get()
    assert (area.pickups_error, area.road_maps.get().status) == ("", Job.Status.DONE)
    assert len(area.box_inputs()) >= 8
    assert len(area.van_inputs()) == 2
