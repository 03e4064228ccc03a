"""Records are tied to boxes and vans by key, and breakdowns and sharings out to their date."""

from collections import defaultdict
from datetime import UTC, date, datetime, time
from typing import Any
from uuid import UUID, uuid4

from django.db import migrations, models
from django.db.models import Count, OuterRef, Q, Subquery

VERDICTS = ["on_time", "late", "early", "missed"]
ALWAYS = datetime.min.replace(tzinfo=UTC)


def key_the_day(apps: Any, schema_editor: Any) -> None:
    def rows(name: str) -> Any:
        return apps.get_model("routing_app", name).objects

    for area in rows("area").all():
        routes = rows("route").filter(plan__area=area).order_by()
        vans = dict(routes.values_list("van", "van_key").distinct())
        vans |= dict(area.vans.values_list("name", "key"))
        records, results = (rows(name).filter(area=area) for name in ("record", "result"))
        for kept in (records, results):
            _key_boxes(area, kept)
            whens = [models.When(van=name, then=models.Value(key)) for name, key in vans.items()]
            if whens:
                kept.update(van_key=models.Case(*whens, output_field=models.UUIDField()))
        its_record = records.filter(pk=OuterRef("record")).values("box_key")
        results.exclude(record=None).update(box_key=Subquery(its_record))
        _merge_results(results)
        _add_events(rows, area)
    # PostgreSQL alters no table whose deferred checks are still to be made.
    schema_editor.connection.check_constraints()


def _key_boxes(area: Any, kept: Any) -> None:
    """Most ids were only ever one box's. Any other goes to the box that had it at the time."""
    present = dict(area.boxes.values_list("ref", "key"))
    holders = defaultdict(list)
    changes = area.box_changes.order_by("pk").values_list("created_at", "box_key", "ref", "before")
    for since, key, ref, before in changes:
        holders[ref].append((since, key))
        if "ref" in before and not holders[before["ref"]]:
            holders[before["ref"]].append((ALWAYS, key))
    kept.update(box_key=Subquery(area.boxes.filter(ref=OuterRef("box")).values("key")))
    reused = [ref for ref, key in present.items() if any(one != key for _, one in holders[ref])]
    unknown: dict[str, UUID] = defaultdict(uuid4)
    changed = []
    for row in kept.filter(Q(box_key=None) | Q(box__in=reused)):
        at = getattr(row, "at", None) or datetime.combine(row.date, time(12), UTC)
        had = holders[row.box] or [(ALWAYS, unknown[row.box])]
        row.box_key = next((key for since, key in reversed(had) if since <= at), had[0][1])
        changed.append(row)
    kept.bulk_update(changed, ["box_key"], batch_size=200)


def _merge_results(results: Any) -> None:
    """A box whose id was changed could have a result under each. The better one stays."""
    collections = results.values("date", "box_key", "collection")
    for which in list(collections.annotate(count=Count("pk")).filter(count__gt=1)):
        del which["count"]
        same = results.filter(**which)
        best = min(same, key=lambda one: (VERDICTS.index(one.verdict), one.record_id is None))
        same.exclude(pk=best.pk).delete()


def _add_events(rows: Any, area: Any) -> None:
    """A handover replaced every round, and listed all the vans that were then broken down."""
    out_on: dict[date, set[str]] = {}
    for old in rows("handover").filter(area=area).order_by("pk").iterator(chunk_size=1):
        keys = old.base.inputs["keys"]
        rounds = {name: str(key) for name, key in old.base.routes.values_list("round", "round_key")}
        was_out, out = out_on.get(old.date, set()), {keys["vans"][van] for van in old.vans_out}
        events = [] if old.date in out_on else [{"kind": "began", "plan": old.base}]
        for kind, vans in (("broke_down", out - was_out), ("repaired", was_out - out)):
            events += [{"kind": kind, "vans": sorted(vans)}] if vans else []
        events.append(
            {
                "kind": "shared_out",
                "vans": list(keys["vans"].values()),
                "plan": old.base,
                "rest": old.rest,
                "keys": keys | {"rounds": rounds},
            }
        )
        for values in events:
            event = rows("dayevent").create(area=area, date=old.date, author=old.author, **values)
            rows("dayevent").filter(pk=event.pk).update(created_at=old.created_at)
        out_on[old.date] = out


def _id() -> models.Field:
    return models.BigAutoField(
        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
    )


def _link(model: str, on_delete: Any = models.CASCADE, **options: Any) -> models.Field:
    return models.ForeignKey(f"routing_app.{model}", on_delete, related_name="+", **options)


KINDS = [
    ("began", "The date began with this plan"),
    ("broke_down", "Broke down"),
    ("repaired", "Back in service"),
    ("shared_out", "Shared out"),
    ("took_over", "A spare van took over a round"),
    ("fetched", "Its mail was fetched"),
]
STATUSES = [
    ("queued", "Waiting"),
    ("running", "Running"),
    ("done", "Finished"),
    ("failed", "Failed"),
    ("cancelled", "Cancelled"),
]


class Migration(migrations.Migration):
    dependencies = [("routing_app", "0007_box_lists")]

    operations = [
        migrations.CreateModel(
            "DayEvent",
            [
                ("id", _id()),
                ("area", _link("area", db_index=False)),
                ("date", models.DateField()),
                ("kind", models.CharField(choices=KINDS, max_length=10)),
                ("vans", models.JSONField(default=list)),
                ("plan", _link("plan", models.SET_NULL, null=True)),
                ("rest", models.JSONField(null=True)),
                ("keys", models.JSONField(null=True)),
                ("author", models.TextField(blank=True)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
            ],
            {
                "ordering": ["pk"],
                "indexes": [models.Index(fields=["area", "date"], name="events_of_a_date")],
            },
        ),
        migrations.CreateModel(
            "Sharing",
            [
                ("id", _id()),
                (
                    "status",
                    models.CharField(
                        choices=STATUSES, db_index=True, default="queued", max_length=10
                    ),
                ),
                ("stage", models.TextField(blank=True)),
                ("progress", models.FloatField(default=0)),
                ("error", models.TextField(blank=True)),
                ("attempt", models.UUIDField(default=uuid4, editable=False)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("area", _link("area")),
                ("date", models.DateField()),
                ("called", models.JSONField(default=list)),
                ("relieved", models.UUIDField(null=True)),
                ("author", models.TextField(blank=True)),
            ],
            {"ordering": ["pk"]},
        ),
        *(
            migrations.AddField(model, name, models.UUIDField(null=True))
            for model in ("record", "result")
            for name in ("box_key", "van_key")
        ),
        migrations.RemoveIndex("record", "records_of_a_date"),
        migrations.RemoveConstraint("result", "one_result_a_collection"),
        migrations.RunPython(key_the_day),
        migrations.AlterField("record", "box_key", models.UUIDField()),
        migrations.AlterField("result", "box_key", models.UUIDField()),
        migrations.AddIndex(
            "record", models.Index(fields=["area", "date", "box_key"], name="records_of_a_date")
        ),
        migrations.AddConstraint(
            "result",
            models.UniqueConstraint(
                fields=("area", "date", "box_key", "collection"), name="one_result_a_collection"
            ),
        ),
        migrations.DeleteModel("Handover"),
    ]
