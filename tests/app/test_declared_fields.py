"""Each declared field of a box, van and depot reaches all that follows from its declaration.

A new field is tested here as soon as it is declared. A new kind needs a line in SAMPLES.
"""

from dataclasses import MISSING, fields
from operator import attrgetter

import pytest
from django.contrib.auth.models import User
from django.test import Client
from django.urls import reverse

from routing_app import planning
from routing_app.exchange.formats.headings import guess_columns
from routing_app.exchange.readers.box_columns import BOX_COLUMNS
from routing_app.exchange.readers.fleet_columns import FLEET_COLUMNS
from routing_app.models import Depot, PostBox, Token, Van
from routing_app.planning.inputs import BOX_FIELDS, DEPOT_FIELDS, VAN_FIELDS
from tests.app.town import ask, submit, upload, url, words

# For each kind, what someone types, and what must then be stored.
SAMPLES = {
    "text": ("Mill Lane", "Mill Lane"),
    "long text": ("Key 4", "Key 4"),
    "priority": ("high", 1),
    "kind of stop": ("counter", "counter"),
    "lateness": ("2 h", 120),
    "pace": ("1,5 min", 90),
    "factor": ("80%", 0.8),
    "money": ("€ 41,50", 41.5),
    "rate": ("0,25", 0.25),
    "load": ("1 200", 1200),
    "km": ("50 mi", 80.4672),
    "metres": ("225 cm", 2.25),
    "tonnes": ("3500 kg", 3.5),
    "seconds": ("45", 45),
    "minutes": ("10", 600),
    "paid minutes": ("15", 900),
    "paid hours": ("3:30", 12_600),
    "hours": ("7,5", 27_000),
    "time": ("5:15pm", 62_100),
    "start time": ("8am", 28_800),
    "end time": ("11.30", 41_400),
    "cut-off": ("9pm", 75_600),
    "times": ("12:30, 6:45pm", [45_000, 67_500]),
    "shifts": ("4-8pm", "16:00-20:00"),
    "breaks": ("30 min after 2 hours", "30 min after 2 h"),
    "posted times": ("weekdays 5pm", "Mo-Fr 17:00"),
    "days": ("weekends", "Sat, Sun"),
    "working days": ("Mo-We", "Mon, Tue, Wed"),
    "day loads": ("Sat 1; Mon first 4; Mon 2,5", {"mon": 2.5, "mon first": 4, "sat": 1}),
    "latitude": ("45,0001 N", 45.0001),
    "longitude": ("7,001", 7.001),
    "positions": ("45.0002 7.002", [[45.0002, 7.002]]),
}
THINGS = {
    "box": (BOX_FIELDS, PostBox, "boxes"),
    "van": (VAN_FIELDS, Van, "vans"),
    "depot": (DEPOT_FIELDS, Depot, "depots"),
}
each_thing = pytest.mark.parametrize("thing", THINGS)


def samples(declared):
    """What is typed and what is stored, for each field on a page but for the relations."""
    found = {}
    for name, field in declared.items():
        if field.kind == "yes or no":
            found[name] = ("" if field.default else "on", not field.default)
        elif field.section is not None and field.kind not in (
            "depot",
            "own depot",
            "vans",
            "types",
        ):
            found[name] = SAMPLES[field.kind]
    return found


def fill_in(planner, town, thing):
    """Type a sample into every field of a record's form. Returns it, and what it must hold."""
    declared, model, _ = THINGS[thing]
    record, pairs = model.objects.first(), samples(declared)
    typed = {name: text for name, (text, _) in pairs.items()}
    typed |= {"version": record.version, "depot": town.depots.get().pk}
    submit(planner, url(thing, town, record), typed)
    record.refresh_from_db()
    return record, {name: stored for name, (_, stored) in pairs.items()}


@each_thing
def test_the_model_and_the_dataclass_have_what_is_declared(thing):
    """Neither has a field of its own, and a new row has the dataclass's defaults."""
    declared, model, _ = THINGS[thing]
    columns = [*model._meta.fields, *model._meta.many_to_many]
    assert {one.name for one in columns if one.editable} - {"id", "area"} == set(declared)
    cls = getattr(planning, thing.title())
    attributes = {field.attribute.split(".")[0] for field in declared.values()} - {""}
    derived = {"heaviest_load", "first_load"}  # They come from the loads by day.
    assert attributes == {one.name for one in fields(cls)} - derived


def test_a_new_row_has_the_declared_defaults(town):
    """A model's own default could otherwise differ from that of files and programs."""
    depot = town.depots.create(name="D", lat=1, lon=2)
    assert depot.as_input() == planning.Depot("D", 1, 2)
    van = town.vans.create(name="V", depot=depot)
    assert van.as_input() == planning.Van("V", depot.as_input())
    assert town.boxes.create(ref="B", lat=1, lon=2).as_input() == planning.Box("B", 1, 2)


@each_thing
def test_a_typed_value_reaches_the_page_and_planning(planner, town, thing):
    """It is stored, shown again so that saving it untouched changes nothing, and given to plans."""
    declared = THINGS[thing][0]
    record, stored = fill_in(planner, town, thing)
    assert {name: getattr(record, name) for name in stored} == stored
    page = ask(planner, url(thing, town, record))
    form, for_plans = page.context["form"], record.as_input()
    for name in stored:
        field = declared[name]
        assert f'name="{name}"' in page.text and field.title.lower() in words(page).lower()
        assert form.fields[name].clean(form[name].value()) == stored[name]
        if field.attribute:
            assert attrgetter(field.attribute)(for_plans) != field.default


@each_thing
def test_the_api_reads_and_writes_each_field(planner, town, thing):
    """It gives what is stored and takes it back, and refuses a number past the declared range."""
    declared, _, path = THINGS[thing]
    record, stored = fill_in(planner, town, thing)
    program = Client(headers={"Authorization": f"Bearer {Token.issue(User.objects.get(), 'T')}"})
    all_of_them = f"/api/v1/areas/{town.pk}/{path}"
    assert program.get(f"{all_of_them}/{record.pk}").json().items() >= stored.items()
    body = stored | {"ref" if thing == "box" else "name": "Copy"}
    body |= {"depot": record.depot_id} if thing == "van" else {}
    for name, value in stored.items():
        if declared[name].within and isinstance(value, int | float):
            wrong = body | {name: int(declared[name].within[1]) + 1}
            assert name in program.post(all_of_them, wrong, "application/json").json()["errors"]
    assert program.post(all_of_them, body, "application/json").json().items() >= body.items()


@each_thing
def test_an_export_brings_each_field_back(planner, town, thing):
    """The values are taken away; the import's preview names each, and then restores it."""
    declared, model, _ = THINGS[thing]
    record, stored = fill_in(planner, town, thing)
    names = [n for n in stored if declared[n].headings and declared[n].default is not MISSING]
    pages = "box" if thing == "box" else "van"
    text = planner.get(reverse(f"{pages}-export", args=[town.pk, "csv"])).text
    model.objects.filter(pk=record.pk).update(**{name: getattr(model(), name) for name in names})
    address = url(f"{pages}-import", town)
    data = {"depot": town.depots.get().pk, "conflicts": "take", "overrule": "on"}
    preview = ask(planner, address, data | {"file": upload("list.csv", text), "preview": "1"})
    changes = words(preview).lower().partition("what will change")[2]
    assert [name for name in names if declared[name].title.lower() not in changes] == []
    submit(planner, address, data | {"file": upload("list.csv", text)})
    record.refresh_from_db()
    assert {name: getattr(record, name) for name in stored} == stored


def test_the_history_words_each_field_of_a_box(planner, town):
    """One change to all of a box names each field by its label."""
    box, stored = fill_in(planner, town, "box")
    change = words(planner.get(url("box-history", town), {"search": box.ref})).lower()
    assert [name for name in stored if BOX_FIELDS[name].title not in change] == []


@pytest.mark.parametrize(
    ("declared", "columns"), [(BOX_FIELDS, BOX_COLUMNS), (VAN_FIELDS, FLEET_COLUMNS)]
)
def test_no_heading_is_taken_by_another_field(declared, columns):
    """A new field's heading cannot steal a column, or lose its own."""
    for field in declared.values():
        for heading in field.headings.split():
            assert list(guess_columns([heading], columns)) == [field.attribute.split(".")[-1]]
