"""A form acts once, a map can be refused or taken back, and an account knows who made it."""

from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("routing_app", "0004_keys")]

    operations = [
        migrations.RemoveField("plan", "request_key"),
        migrations.CreateModel(
            "Sending",
            [
                ("key", models.CharField(max_length=64, primary_key=True, serialize=False)),
                ("browser", models.CharField(db_index=True, max_length=64)),
                ("began_at", models.DateTimeField(auto_now_add=True)),
                ("answer", models.BinaryField(null=True)),
            ],
        ),
        *(
            migrations.AddField(
                "area",
                name,
                models.ForeignKey(
                    "routing_app.roadmap", models.SET_NULL, "+", editable=False, null=True
                ),
            )
            for name in ("offered_map", "previous_map")
        ),
        migrations.CreateModel(
            "MadeAccount",
            [
                (
                    "id",
                    models.BigAutoField("ID", auto_created=True, primary_key=True, serialize=False),
                ),
                ("maker", models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, "+")),
                (
                    "user",
                    models.OneToOneField(
                        settings.AUTH_USER_MODEL, models.CASCADE, related_name="made"
                    ),
                ),
            ],
        ),
    ]
