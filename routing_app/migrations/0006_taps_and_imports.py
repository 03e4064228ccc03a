"""Taps that the office checks, the key of their seals, and imports that can be withdrawn."""

import uuid
from collections import defaultdict
from typing import Any

import django.db.models.deletion
from django.db import migrations, models

import routing_app.models.day.taps

BATCH = 400


def keep_seal_key(apps: Any, schema_editor: Any) -> None:
    apps.get_model("routing_app", "SealKey").objects.create(pk=1)


def list_earlier_imports(apps: Any, schema_editor: Any) -> None:
    """All the records of one import were received at the same moment."""
    Record, ScanImport, ScanBatch = (
        apps.get_model("routing_app", name) for name in ("Record", "ScanImport", "ScanBatch")
    )
    imports = defaultdict(list)
    scans = Record.objects.filter(source="scanner").order_by("received_at", "at")
    for key, *which in scans.values_list("key", "area", "author", "received_at").iterator():
        imports[tuple(which)].append(str(key))
    for (area, author, received_at), keys in imports.items():
        done = {"status": "done", "progress": 1, "scans": len(keys), "stored": len(keys)}
        job = ScanImport.objects.create(area_id=area, author=author, **done)
        ScanImport.objects.filter(pk=job.pk).update(created_at=received_at)
        for first in range(0, len(keys), BATCH):
            ScanBatch.objects.create(job=job, keys=keys[first : first + BATCH])


class Migration(migrations.Migration):
    dependencies = [
        ("routing_app", "0005_forms"),
    ]

    operations = [
        migrations.CreateModel(
            name="SealKey",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "secret",
                    models.CharField(
                        default=routing_app.models.day.taps.first_seal_key, max_length=64
                    ),
                ),
            ],
        ),
        migrations.RemoveField(
            model_name="learning",
            name="drives",
        ),
        migrations.CreateModel(
            name="ScanImport",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("queued", "Waiting"),
                            ("running", "Running"),
                            ("done", "Finished"),
                            ("failed", "Failed"),
                            ("cancelled", "Cancelled"),
                        ],
                        db_index=True,
                        default="queued",
                        max_length=10,
                    ),
                ),
                ("stage", models.TextField(blank=True)),
                ("progress", models.FloatField(default=0)),
                ("error", models.TextField(blank=True)),
                ("attempt", models.UUIDField(default=uuid.uuid4, editable=False)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("filename", models.TextField(blank=True)),
                ("author", models.TextField()),
                ("scans", models.PositiveIntegerField()),
                ("stored", models.PositiveIntegerField(default=0)),
                ("left_out", models.JSONField(default=dict)),
                ("withdrawn_by", models.TextField(blank=True)),
                ("withdrawn", models.PositiveIntegerField(default=0)),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="scan_imports",
                        to="routing_app.area",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="ScanBatch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("scans", models.JSONField(null=True)),
                ("keys", models.JSONField(default=list)),
                (
                    "job",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="batches",
                        to="routing_app.scanimport",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="HeldTap",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.UUIDField()),
                ("van_name", models.TextField(blank=True)),
                ("author", models.TextField()),
                ("received_at", models.DateTimeField()),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("signed_out", "The phone was not signed in to this van"),
                            ("unsealed", "Nothing shows that the van was given this stop"),
                            ("unreadable", "It cannot be read"),
                            ("refused", "It cannot be stored"),
                        ],
                        max_length=10,
                    ),
                ),
                ("cause", models.TextField()),
                ("round_date", models.DateField(null=True)),
                ("box", models.TextField(blank=True)),
                ("box_key", models.UUIDField(null=True)),
                ("collection", models.PositiveSmallIntegerField(null=True)),
                ("at", models.DateTimeField(null=True)),
                (
                    "outcome",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("emptied", "Emptied"),
                            ("not_emptied", "Could not empty"),
                            ("fault", "Fault"),
                            ("misplaced", "The box is really here"),
                            ("withdrawn", "Taken back"),
                        ],
                        max_length=12,
                    ),
                ),
                ("fill", models.FloatField(null=True)),
                ("note", models.TextField(blank=True)),
                ("lat", models.FloatField(null=True)),
                ("lon", models.FloatField(null=True)),
                ("corrects", models.UUIDField(null=True)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "To check"),
                            ("placed", "Placed"),
                            ("dismissed", "Dismissed"),
                        ],
                        default="waiting",
                        max_length=10,
                    ),
                ),
                ("settled_by", models.TextField(blank=True)),
                (
                    "area",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="held_taps",
                        to="routing_app.area",
                    ),
                ),
                (
                    "van",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to="routing_app.van",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
                "indexes": [models.Index(fields=["area", "state"], name="taps_to_check")],
                "constraints": [
                    models.UniqueConstraint(fields=("area", "key"), name="tap_held_once")
                ],
            },
        ),
        migrations.RunPython(keep_seal_key, migrations.RunPython.noop),
        migrations.RunPython(list_earlier_imports, migrations.RunPython.noop),
    ]
