from typing import Any

from django.db import migrations, models


def pay_for_the_time_worked(apps: Any, schema_editor: Any) -> None:
    """Earlier plans were paid by the second, but not between the parts of a split shift."""
    Plan, Route = (apps.get_model("routing_app", name) for name in ("Plan", "Route"))
    routes = list(Route.objects.only("plan", "start_seconds", "end_seconds", "depot_calls"))
    totals: dict[int, int] = {}
    for route in routes:
        rests = (call for call in route.depot_calls if call["between_shifts"])
        unpaid = sum(call["end_seconds"] - call["seconds"] for call in rests)
        route.paid_seconds = route.end_seconds - route.start_seconds - unpaid
        totals[route.plan_id] = totals.get(route.plan_id, 0) + route.paid_seconds
    Route.objects.bulk_update(routes, ["paid_seconds"], batch_size=200)
    for plan_id, seconds in totals.items():
        Plan.objects.filter(pk=plan_id).update(duration_seconds=seconds, paid_seconds=seconds)


class Migration(migrations.Migration):
    dependencies = [
        ("routing_app", "0012_mail_centres"),
    ]

    operations = [
        migrations.AddField(
            model_name="plan",
            name="duration_seconds",
            field=models.PositiveBigIntegerField(default=0, help_text="Worked, on the rounds."),
        ),
        migrations.AddField(
            model_name="plan",
            name="paid_seconds",
            field=models.PositiveBigIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="route",
            name="overtime_seconds",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.AddField(
            model_name="route",
            name="paid_seconds",
            field=models.PositiveIntegerField(default=0),
        ),
        migrations.RunPython(pay_for_the_time_worked, migrations.RunPython.noop),
    ]
