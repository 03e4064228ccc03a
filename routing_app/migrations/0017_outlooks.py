"""The outlooks of the home page, and the indexes that it reads."""

import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("routing_app", "0016_percent_on_time"),
    ]

    operations = [
        migrations.CreateModel(
            name="Outlook",
            fields=[
                (
                    "area",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="routing_app.area",
                    ),
                ),
                ("date", models.DateField()),
                ("as_at", models.DateTimeField()),
                ("holds_until", models.DateTimeField()),
                ("basis", models.TextField()),
                ("has_rounds", models.BooleanField()),
                ("boxes_at_risk", models.PositiveIntegerField()),
                ("dispatches_at_risk", models.PositiveIntegerField()),
                ("in_no_round", models.PositiveIntegerField()),
                ("due", models.PositiveIntegerField()),
                ("on_time", models.PositiveIntegerField()),
            ],
        ),
        migrations.AddIndex(
            model_name="plan",
            index=models.Index(
                fields=["area", "status", "id", "day", "date", "revision", "cost"],
                name="plans_at_a_glance",
            ),
        ),
        migrations.AddIndex(
            model_name="record",
            index=models.Index(fields=["area", "id"], name="latest_record"),
        ),
    ]
