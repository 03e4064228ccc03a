"""What imports said is stored, and History tells imports from changes by hand."""

import re
from collections import defaultdict
from typing import Any

import django.db.models.deletion
from django.db import migrations, models


def mark_imports(apps: Any, schema_editor: Any) -> None:
    """An import named its file or the map as its source. One that was undone does not count."""
    changes = apps.get_model("routing_app", "BoxChange").objects
    proposals = apps.get_model("routing_app", "Proposal").objects.values_list("batch", flat=True)
    batches = defaultdict(list)
    for change in (
        changes.exclude(batch__in=proposals.exclude(batch=None)).order_by("pk").iterator()
    ):
        batches[change.batch, change.source].append(change)
    # An import is undone in two batches, of which one deletes the boxes that it added.
    parts: list[tuple] = []
    for (batch, source), made in batches.items():
        if source == "the map" or re.search(r"\.[A-Za-z]\w*$", source):
            origin = "map" if source == "the map" else "file"
            for action in {one.action for one in made}:
                part = {
                    one.box_key: (one.before, one.after) for one in made if one.action == action
                }
                parts.append((batch, origin, part))
        elif not source:
            undone = {one.box_key: (one.after, one.before) for one in made}
            parts = [one for one in parts if one[2] != undone]
    for batch, origin, _ in parts:
        changes.filter(batch=batch).update(origin=origin)


class Migration(migrations.Migration):
    dependencies = [
        ("routing_app", "0006_taps_and_imports"),
    ]

    operations = [
        migrations.AddField(
            model_name="boxchange",
            name="origin",
            field=models.CharField(
                blank=True, choices=[("file", "File"), ("map", "Map")], max_length=4
            ),
        ),
        migrations.AddField(
            model_name="postbox",
            name="doubt",
            field=models.TextField(blank=True, default="", verbose_name="doubt of its position"),
        ),
        migrations.CreateModel(
            name="BoxList",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "origin",
                    models.CharField(choices=[("file", "File"), ("map", "Map")], max_length=4),
                ),
                ("headings", models.JSONField()),
                ("said", models.JSONField()),
                ("batch", models.UUIDField(null=True)),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="routing_app.area",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.RunPython(mark_imports, migrations.RunPython.noop),
    ]
