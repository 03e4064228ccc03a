"""Boxes, vans, depots and rounds get keys, and so do History and the stored plans."""

from collections import defaultdict
from typing import Any
from uuid import UUID, uuid4

from django.db import migrations, models
from django.db.models import F

KEYED = {"postbox": "box", "van": "van", "depot": "depot"}


def give_keys(apps: Any, schema_editor: Any) -> None:
    def rows(name: str) -> Any:
        return apps.get_model("routing_app", name).objects

    for name in KEYED:
        _set_each(
            rows(name), "key", {pk: uuid4() for pk in rows(name).values_list("pk", flat=True)}
        )
    rows("route").update(round=F("van"))
    for area in rows("area").all():
        _key_area(rows, area)
    # PostgreSQL alters no table whose deferred checks are still to be made.
    schema_editor.connection.check_constraints()


def _key_area(rows: Any, area: Any) -> None:
    """Go back through History, so that each plan meets the boxes under the ids of its time.

    Vans and depots have no history, so they go by name. What is gone gets a key of its own.
    """
    boxes = defaultdict(uuid4, area.boxes.values_list("ref", "key"))
    vans = defaultdict(uuid4, area.vans.values_list("name", "key"))
    depots = defaultdict(uuid4, area.depots.values_list("name", "key"))
    rounds: dict[str, UUID] = defaultdict(uuid4)
    changed = {}
    changes = list(area.box_changes.order_by("pk").values_list("created_at", "pk", "ref", "before"))

    def go_back_to(moment: Any) -> None:
        while changes and (moment is None or changes[-1][0] > moment):
            _, pk, ref, before = changes.pop()
            changed[pk] = boxes[ref]
            boxes[before.get("ref", ref)] = boxes.pop(ref)

    for frozen_at, name, pk in sorted(_jobs(rows, area), reverse=True):
        go_back_to(frozen_at)
        job = rows(name).filter(pk=pk)
        inputs = job.values_list("inputs", flat=True).get()
        used = [van.get(role) for van in inputs["vans"] for role in ("depot", "end_depot")]
        inputs["keys"] = {
            "boxes": {box["id"]: str(boxes[box["id"]]) for box in inputs["boxes"]},
            "vans": {van["name"]: str(vans[van["name"]]) for van in inputs["vans"]},
            "depots": {one["name"]: str(depots[one["name"]]) for one in used if one},
        }
        job.update(inputs=inputs)
        if name == "plan":
            routes = rows("route").filter(plan=pk)
            for van in list(routes.values_list("van", flat=True)):
                routes.filter(van=van).update(van_key=vans[van], round_key=rounds[van])
            stops = rows("stop").filter(route__plan=pk).values_list("pk", "box")
            _set_each(rows("stop"), "box_key", {stop: boxes[ref] for stop, ref in stops})
    go_back_to(None)
    _set_each(rows("boxchange"), "box_key", changed)


def _jobs(rows: Any, area: Any) -> Any:
    """Each with the moment of its inputs. A plan made from another has the other's."""
    for name in ("plan", "proposal"):
        first: Any = {}
        jobs = rows(name).filter(area=area).order_by("created_at")
        for pk, revision, created_at in jobs.values_list("pk", "revision", "created_at"):
            yield first.setdefault(revision, created_at), name, pk


def _set_each(objects: Any, field: str, values: Any) -> None:
    changed = [objects.model(pk=pk, **{field: value}) for pk, value in values.items()]
    objects.bulk_update(changed, [field], batch_size=200)


def _added(model: str, name: str, **options: Any) -> Any:
    """The default stands only until `give_keys` has run."""
    field = models.UUIDField(default=uuid4, **options)
    return migrations.AddField(model, name, field, preserve_default=False)


class Migration(migrations.Migration):
    dependencies = [("routing_app", "0003_release_0_3")]

    operations = [
        *(
            migrations.AddField(model, "key", models.UUIDField(default=uuid4, editable=False))
            for model in KEYED
        ),
        _added("boxchange", "box_key"),
        _added("stop", "box_key"),
        _added("route", "van_key"),
        _added("route", "round_key", db_index=True),
        migrations.AddField("route", "round", models.TextField(default=""), preserve_default=False),
        migrations.RunPython(give_keys, migrations.RunPython.noop),
        *(
            migrations.AddConstraint(
                model,
                models.UniqueConstraint(fields=["area", "key"], name=f"{thing}_key_unique_in_area"),
            )
            for model, thing in KEYED.items()
        ),
        migrations.RemoveIndex("boxchange", "changes_of_a_box"),
        migrations.AddIndex(
            "boxchange", models.Index(fields=["area", "box_key"], name="changes_of_a_box")
        ),
    ]
