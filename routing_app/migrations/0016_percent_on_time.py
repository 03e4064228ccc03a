"""A plan is asked for a percent on time. Stored ones pass the default on to their re-plans."""

from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("routing_app", "0015_costing")]

    operations = [
        migrations.AddField(model, "on_time_percent", models.FloatField(default=97))
        for model in ("plan", "proposal")
    ]
