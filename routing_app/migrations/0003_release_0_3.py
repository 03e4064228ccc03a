"""A plan's options get the defaults that its form has. No stored value changes."""

from django.db import migrations, models

DAYS = {
    name[:3].lower(): name
    for name in ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
}
OBJECTIVES = {"cost": "Lowest cost", "vehicles": "Fewest vans", "even": "Even rounds"}
TRAFFIC = {"area": "This area's traffic", "typical": "Typical traffic", "none": "Empty roads"}
METHODS = {
    "auto": "Automatic",
    "search": "The search alone, with no proof",
    "nodesets": "One-tour search on Noon–Bean nodesets",
    "exact": "Branch and cut",
    "noon-bean": "Noon and Bean's asymmetric TSP",
    "lagrangian": "Noon and Bean's Lagrangian method",
    "laporte": "Laporte, Mercure and Nobert's branch and bound",
    "arborescence": "Branch and bound on arborescences",
    "dynamic": "Dynamic programming",
}
OPTIONS: dict[str, models.Field] = {
    "day": models.CharField(max_length=3, choices=DAYS, default=""),
    "objective": models.CharField(max_length=8, choices=OBJECTIVES, default="cost"),
    "time_limit": models.PositiveIntegerField(default=10),
    "traffic": models.CharField(max_length=7, choices=TRAFFIC, default="area"),
    "margin_minutes": models.PositiveIntegerField(null=True, default=None),
    "lateness_minutes": models.PositiveIntegerField(default=60),
    "start_time": models.TimeField(null=True, default=None),
}


class Migration(migrations.Migration):
    dependencies = [("routing_app", "0002_traffic_and_the_day")]

    operations = [
        *(
            migrations.AlterField(model, name, field.clone())
            for model in ("plan", "proposal")
            for name, field in OPTIONS.items()
        ),
        migrations.AddField(
            "proposal", "method", models.CharField(max_length=12, choices=METHODS, default="auto")
        ),
    ]
