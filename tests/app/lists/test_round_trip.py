"""Export then import changes nothing, and an edit of the export changes just what was edited.

The values are drawn for each declared field by its kind, so a new field is covered as it is.
"""

import csv
import io
import random
from dataclasses import MISSING

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from routing_app import exchange, planning
from routing_app.exchange.cells.kinds import KINDS, stored_default, to_stored
from routing_app.models import Area, PostBox
from routing_app.models.box import store_boxes
from routing_app.planning.inputs import BOX_FIELDS, DEPOT_FIELDS, VAN_FIELDS
from tests.app.test_declared_fields import SAMPLES
from tests.app.town import submit, url

TEXTS = (
    "=1+1",
    "Töölö",
    "007",
    "a, b; c",
    '"q"',
    "-",
    "n/a",
    "none",
    "open",
    "17:30",
    "'x",
    "1,200",
)
MARKERS = [[45.001, 7.002, 90.0]]
DRAWN = {
    "markers": [MARKERS],
    "columns": [[["Plate", "17:30"], ["lat", "3"]], [["Key", "007"]], [["week", "9:00"]]],
    "posted times": ["Mo-Fr 09:00,17:00; Sa 12:00", "Mo-Su 00:00", "Tu 17:15-17:30", "Mo-Su off"],
    "types": [["Lorry"], ["007", "a, b; c"]],
    "lateness": [0, 15, 1440],
    "breaks": ["12:00-12:30", "30 min after 2 h"],
}


def draw(chance, field):
    """A stored value."""
    kind = KINDS[field.kind]
    if field.default is not MISSING and chance.random() < 0.4:
        return stored_default(field)
    if field.kind in DRAWN:
        value = chance.choice(DRAWN[field.kind])
        return to_stored(field, kind.read(value)) if kind.stored_as is str else value
    if field.kind in ("text", "long text"):
        return chance.choice(TEXTS)
    if field.kind in ("latitude", "longitude"):
        return SAMPLES[field.kind][1] + chance.uniform(0, 0.002)
    if kind.stored_as is bool:
        return not field.default
    if kind.stored_as is float and field.within:
        low, high = field.within
        number = chance.uniform(low, min(high, 2000))
        return chance.choice([number, max(low, round(number, 3)), float(high)])
    if kind.stored_as is int and field.within:
        low, high = field.within
        return chance.choice([chance.randint(low, high), low, SAMPLES[field.kind][1]])
    return SAMPLES[field.kind][1]


def draw_all(chance, fields):
    return {
        name: draw(chance, field)
        for name, field in fields.items()
        if field.kind not in ("depot", "own depot", "vans")
    }


def add_valid(chance, rows, fields, **given):
    """Some fields must fit others, so values are drawn until planning takes them."""
    while True:
        row = rows.model(area=rows.instance, **draw_all(chance, fields) | given)
        try:
            row.as_input()
            row.clean()
        except (planning.InputError, ValidationError):
            continue
        row.save()
        return row


def everything(area):
    boxes = [box.values() for box in area.boxes.all()]
    return [*area.depots.values(), *area.vans.values(), *boxes, *Area.objects.values("revision")]


def differences(before, after):
    pairs = zip(before, after, strict=True)
    return [(key, old[key], new[key]) for old, new in pairs for key in old if old[key] != new[key]]


def send(client, area, items, content, kind="csv", **choices):
    data = {"file": SimpleUploadedFile(f"a.{kind}", content), "depot": area.depots.first().pk}
    submit(client, url(f"{items}-import", area), data | choices)


@pytest.mark.parametrize("seed", range(6))
def test_export_then_import_changes_nothing(planner, town, seed):
    """Even with the file's values given the last word, and in every format."""
    chance = random.Random(seed)
    depots = [add_valid(chance, town.depots, DEPOT_FIELDS, name=n) for n in chance.sample(TEXTS, 4)]
    names = chance.sample(TEXTS, 10)
    for name in names:
        ends = {"depot": chance.choice(depots), "end_depot": chance.choice([*depots, None, None])}
        add_valid(chance, town.vans, VAN_FIELDS, name=name, **ends)
    boxes = [
        draw_all(chance, BOX_FIELDS) | {"ref": ref, "vans": sorted(chance.sample(names, at % 3))}
        for at, ref in enumerate(TEXTS)
    ]
    for box in boxes:
        box["depot"] = chance.choice(["", *(one.name for one in depots if len(one.name) > 4)])
    store_boxes(town, [(PostBox(area=town), values) for values in boxes], None)
    before = everything(town)
    for kind in exchange.LIST_FORMATS:
        for items in ("box", "van"):
            content = planner.get(reverse(f"{items}-export", args=[town.pk, kind])).content
            send(planner, town, items, content, kind, overrule="on", conflicts="take")
            assert not (changed := differences(before, everything(town))), str(changed)


@pytest.fixture
def fleet(town):
    """Red goes from the Yard to the Hub, and Blue is at the Hub. Each depot has its own times."""
    town.depots.update(cutoff_seconds=64_800, unload_seconds=600)
    hub = town.depots.create(name="Hub", lat=45.002, lon=7.004, dispatch_seconds=[45_000])
    town.vans.filter(name="Red").update(end_depot=hub)
    town.vans.filter(name="Blue").update(depot=hub)
    return town


def facts(area):
    depots = {one.pop("name"): one for one in area.depots.values(*DEPOT_FIELDS)}
    return depots, {name: tuple(ends) for name, *ends in area.vans.values_list(*ENDS)}


ENDS = ("name", "depot__name", "end_depot__name", "ends_at_last_box")
NO_PLACE = {"depot_lat": "", "depot_lon": ""}


@pytest.mark.parametrize(
    ("cells", "red", "yard"),
    [
        ({"depot": "Hub"}, ("Hub", "Hub", False), {}),
        ({"depot": "Hub", **NO_PLACE}, ("Hub", "Hub", False), {}),
        ({"depot": ""}, ("Yard", "Hub", False), {}),
        ({"end_depot": ""}, ("Yard", None, False), {}),
        ({"end_depot": "none"}, ("Yard", None, True), {}),
        ({"end_depot": "Yard"}, ("Yard", "Yard", False), {}),
        ({"ends_at_last_box": "yes"}, ("Yard", "Hub", True), {}),
        ({"depot_cutoff": ""}, ("Yard", "Hub", False), {"cutoff_seconds": None}),
        ({"depot_unload": "", **NO_PLACE}, ("Yard", "Hub", False), {"unload_seconds": None}),
        ({"depot_cutoff": "19:00"}, ("Yard", "Hub", False), {"cutoff_seconds": 68_400}),
    ],
)
def test_editing_a_fleets_export(planner, fleet, cells, red, yard):
    """The cells that were left as they were do nothing to any depot, and make no new one."""
    depots, vans = facts(fleet)
    text = planner.get(reverse("van-export", args=[fleet.pk, "csv"])).content.decode("utf-8-sig")
    rows, edited = list(csv.DictReader(io.StringIO(text))), io.StringIO()
    writer = csv.DictWriter(edited, rows[0])
    writer.writeheader()
    writer.writerows([rows[0] | cells, rows[1]])
    send(planner, fleet, "van", edited.getvalue().encode())
    assert facts(fleet) == (depots | {"Yard": depots["Yard"] | yard}, vans | {"Red": red})


def test_a_time_with_no_depot_named_is_for_the_vans_own(planner, fleet):
    """It does not go to the depot that the form offers for new vans."""
    depots, vans = facts(fleet)
    send(planner, fleet, "van", b"name,cutoff\nRed,19:00\nBlue,20:00")
    depots["Yard"]["cutoff_seconds"], depots["Hub"]["cutoff_seconds"] = 68_400, 72_000
    assert facts(fleet) == (depots, vans)
