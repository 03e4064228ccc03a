"""Traffic, the working day, street maps, the week, records and proposals."""

import uuid
from typing import Any

import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


def find_pickups_again(apps: Any, schema_editor: Any) -> None:
    """The rules for where a van may stand have changed. A worker takes this up by itself."""
    apps.get_model("routing_app", "Area").objects.update(pickups_revision=0)


class Migration(migrations.Migration):
    dependencies = [
        ("routing_app", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Logbook",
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
                (
                    "keeps_positions",
                    models.BooleanField(
                        default=False,
                        help_text="Never between taps. A position is personal data, so tell the drivers first.",
                        verbose_name="record the phone's position at each tap",
                    ),
                ),
                ("open_from", models.DateField(editable=False, null=True)),
            ],
        ),
        migrations.CreateModel(
            name="MapAddresses",
            fields=[
                (
                    "road_map",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="routing_app.roadmap",
                    ),
                ),
                ("packed", models.BinaryField()),
            ],
            options={
                "verbose_name_plural": "map addresses",
            },
        ),
        migrations.CreateModel(
            name="MapScenery",
            fields=[
                (
                    "road_map",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="routing_app.roadmap",
                    ),
                ),
                ("format", models.PositiveSmallIntegerField()),
                ("packed", models.BinaryField()),
            ],
            options={
                "verbose_name_plural": "map scenery",
            },
        ),
        migrations.AddField(
            model_name="closure",
            name="batch",
            field=models.UUIDField(null=True),
        ),
        migrations.AddField(
            model_name="closure",
            name="first_date",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="closure",
            name="last_date",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="depot",
            name="dispatch_seconds",
            field=models.JSONField(blank=True, default=list, verbose_name="dispatches"),
        ),
        migrations.AddField(
            model_name="depot",
            name="unload_seconds",
            field=models.PositiveIntegerField(
                blank=True,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(86400),
                ],
                verbose_name="time to unload",
            ),
        ),
        migrations.AddField(
            model_name="depot",
            name="version",
            field=models.PositiveIntegerField(default=1, editable=False),
        ),
        migrations.AddField(
            model_name="plan",
            name="date",
            field=models.DateField(help_text="It obeys the closures of this date.", null=True),
        ),
        migrations.AddField(
            model_name="plan",
            name="kept_from",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="routing_app.plan",
            ),
        ),
        migrations.AddField(
            model_name="plan",
            name="margin_minutes",
            field=models.PositiveIntegerField(
                default=0,
                help_text="None is automatic.",
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(1440),
                ],
            ),
        ),
        migrations.AddField(
            model_name="plan",
            name="method",
            field=models.CharField(
                choices=[
                    ("auto", "Automatic"),
                    ("search", "The search alone, with no proof"),
                    ("nodesets", "One-tour search on Noon–Bean nodesets"),
                    ("exact", "Branch and cut"),
                    ("noon-bean", "Noon and Bean's asymmetric TSP"),
                    ("lagrangian", "Noon and Bean's Lagrangian method"),
                    ("laporte", "Laporte, Mercure and Nobert's branch and bound"),
                    ("arborescence", "Branch and bound on arborescences"),
                    ("dynamic", "Dynamic programming"),
                ],
                default="auto",
                max_length=12,
            ),
        ),
        migrations.AddField(
            model_name="plan",
            name="request_key",
            field=models.CharField(blank=True, default="", max_length=64),
        ),
        migrations.AddField(
            model_name="plan",
            name="traffic",
            field=models.CharField(
                blank=True,
                choices=[
                    ("area", "This area's traffic"),
                    ("typical", "Typical traffic"),
                    ("none", "Empty roads"),
                ],
                default="",
                max_length=7,
            ),
        ),
        migrations.AddField(
            model_name="plan",
            name="vans_left_out",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="postbox",
            name="address",
            field=models.CharField(blank=True, default="", max_length=200),
        ),
        migrations.AddField(
            model_name="postbox",
            name="day_loads",
            field=models.JSONField(blank=True, default=dict, verbose_name="loads by day"),
        ),
        migrations.AddField(
            model_name="postbox",
            name="dispatch_seconds",
            field=models.PositiveIntegerField(
                blank=True,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(86400),
                ],
                verbose_name="dispatch",
            ),
        ),
        migrations.AddField(
            model_name="postbox",
            name="extra",
            field=models.JSONField(blank=True, default=list, verbose_name="other columns"),
        ),
        migrations.AddField(
            model_name="postbox",
            name="notes",
            field=models.CharField(blank=True, default="", max_length=2000),
        ),
        migrations.AddField(
            model_name="postbox",
            name="priority",
            field=models.SmallIntegerField(
                default=0,
                validators=[
                    django.core.validators.MinValueValidator(-9),
                    django.core.validators.MaxValueValidator(9),
                ],
            ),
        ),
        migrations.AddField(
            model_name="route",
            name="breaks",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="route",
            name="depot_calls",
            field=models.JSONField(default=list),
        ),
        migrations.AddField(
            model_name="route",
            name="ends_at_last_box",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="route",
            name="on_time_chance",
            field=models.FloatField(null=True),
        ),
        migrations.AddField(
            model_name="stop",
            name="address",
            field=models.TextField(blank=True, default=""),
        ),
        migrations.AddField(
            model_name="stop",
            name="dispatch_seconds",
            field=models.PositiveIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="stop",
            name="drive_seconds",
            field=models.PositiveIntegerField(help_text="Since the stop before.", null=True),
        ),
        migrations.AddField(
            model_name="stop",
            name="free_seconds",
            field=models.PositiveIntegerField(help_text="The same with no traffic.", null=True),
        ),
        migrations.AddField(
            model_name="stop",
            name="latest_seconds",
            field=models.PositiveIntegerField(help_text="After this it is late.", null=True),
        ),
        migrations.AddField(
            model_name="stop",
            name="notes",
            field=models.TextField(blank=True, default=""),
        ),
        migrations.AddField(
            model_name="stop",
            name="service_seconds",
            field=models.PositiveIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="stop",
            name="tight",
            field=models.BooleanField(
                default=False, help_text="It has less than the margin in hand."
            ),
        ),
        migrations.AddField(
            model_name="van",
            name="breaks",
            field=models.CharField(blank=True, default="", max_length=500),
        ),
        migrations.AddField(
            model_name="van",
            name="days",
            field=models.CharField(
                blank=True, default="", max_length=40, verbose_name="working days"
            ),
        ),
        migrations.AddField(
            model_name="van",
            name="ends_at_last_box",
            field=models.BooleanField(default=False, verbose_name="ends at its last box"),
        ),
        migrations.AddField(
            model_name="van",
            name="later_shifts",
            field=models.CharField(blank=True, default="", max_length=100),
        ),
        migrations.AddField(
            model_name="van",
            name="range_km",
            field=models.FloatField(
                blank=True,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(0.001),
                    django.core.validators.MaxValueValidator(100000),
                ],
                verbose_name="range in km",
            ),
        ),
        migrations.AddField(
            model_name="van",
            name="version",
            field=models.PositiveIntegerField(default=1, editable=False),
        ),
        migrations.AlterField(
            model_name="plan",
            name="area",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="%(class)ss",
                to="routing_app.area",
            ),
        ),
        migrations.CreateModel(
            name="DraftStep",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("words", models.TextField()),
                ("undone", models.BooleanField(default=False)),
                ("vans", models.JSONField()),
                ("content", models.JSONField()),
                ("pins", models.JSONField()),
                (
                    "draft",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="routing_app.plan",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Driver",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "user",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "van",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="routing_app.van",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="DriverCode",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("digest", models.CharField(editable=False, max_length=64, unique=True)),
                ("made_by", models.TextField()),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("expires_at", models.DateTimeField()),
                (
                    "van",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="routing_app.van",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Handover",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField()),
                ("rest", models.JSONField()),
                ("vans_out", models.JSONField(default=list)),
                ("author", models.TextField()),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="routing_app.area",
                    ),
                ),
                (
                    "base",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="routing_app.plan",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Learning",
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
                ("uploads", models.JSONField(default=list)),
                ("drives", models.JSONField(default=list)),
                ("time_zone", models.CharField(blank=True, max_length=64)),
                ("findings", models.JSONField(default=list)),
                ("proposal", models.JSONField(null=True)),
                (
                    "area",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="learning",
                        to="routing_app.area",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Record",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("key", models.UUIDField()),
                ("date", models.DateField()),
                ("box", models.TextField()),
                ("place", models.TextField(blank=True)),
                ("collection", models.PositiveSmallIntegerField()),
                ("van", models.TextField(blank=True)),
                (
                    "outcome",
                    models.CharField(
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
                (
                    "fill",
                    models.FloatField(
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1),
                        ],
                    ),
                ),
                ("note", models.TextField(blank=True)),
                ("lat", models.FloatField(null=True)),
                ("lon", models.FloatField(null=True)),
                ("at", models.DateTimeField()),
                ("received_at", models.DateTimeField()),
                ("clock_error_seconds", models.IntegerField(null=True)),
                ("posted_at", models.DateTimeField(null=True)),
                ("late_after", models.DateTimeField(null=True)),
                (
                    "verdict",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("on_time", "On time"),
                            ("late", "Late"),
                            ("early", "Early"),
                            ("missed", "Missed"),
                        ],
                        max_length=7,
                    ),
                ),
                ("author", models.TextField()),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("phone", "Phone"),
                            ("desk", "Desk"),
                            ("api", "API"),
                            ("scanner", "Scanner"),
                            ("simulated", "Simulated"),
                        ],
                        max_length=10,
                    ),
                ),
                (
                    "area",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="routing_app.area",
                    ),
                ),
                (
                    "corrects",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="corrections",
                        to="routing_app.record",
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="routing_app.plan",
                    ),
                ),
            ],
            options={
                "ordering": ["at", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Result",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField()),
                ("box", models.TextField()),
                ("collection", models.PositiveSmallIntegerField()),
                ("van", models.TextField(blank=True)),
                (
                    "verdict",
                    models.CharField(
                        choices=[
                            ("on_time", "On time"),
                            ("late", "Late"),
                            ("early", "Early"),
                            ("missed", "Missed"),
                        ],
                        max_length=7,
                    ),
                ),
                ("fill", models.FloatField(null=True)),
                (
                    "area",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="routing_app.area",
                    ),
                ),
                (
                    "record",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="routing_app.record",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="SpecialDate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField()),
                (
                    "runs_as",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("mon", "Monday"),
                            ("tue", "Tuesday"),
                            ("wed", "Wednesday"),
                            ("thu", "Thursday"),
                            ("fri", "Friday"),
                            ("sat", "Saturday"),
                            ("sun", "Sunday"),
                        ],
                        max_length=3,
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=100)),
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
                "ordering": ["date"],
            },
        ),
        migrations.CreateModel(
            name="TrafficProfile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("digest", models.CharField(max_length=64)),
                ("content", models.JSONField()),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="traffic_profiles",
                        to="routing_app.area",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Coverage",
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
                ("rule", models.JSONField(default=dict)),
                ("list_digest", models.CharField(blank=True, max_length=64)),
                ("list_name", models.CharField(blank=True, max_length=255)),
                ("list_notes", models.JSONField(default=list)),
                ("list_rows", models.BinaryField(default=b"")),
            ],
        ),
        migrations.CreateModel(
            name="MapTown",
            fields=[
                (
                    "road_map",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="routing_app.roadmap",
                    ),
                ),
                ("format", models.PositiveSmallIntegerField()),
                ("packed", models.BinaryField()),
            ],
        ),
        migrations.CreateModel(
            name="Proposal",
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
                ("name", models.CharField(max_length=100)),
                (
                    "day",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("mon", "Monday"),
                            ("tue", "Tuesday"),
                            ("wed", "Wednesday"),
                            ("thu", "Thursday"),
                            ("fri", "Friday"),
                            ("sat", "Saturday"),
                            ("sun", "Sunday"),
                        ],
                        max_length=3,
                        verbose_name="weekday",
                    ),
                ),
                (
                    "objective",
                    models.CharField(
                        choices=[
                            ("cost", "Lowest cost"),
                            ("vehicles", "Fewest vans"),
                            ("even", "Even rounds"),
                        ],
                        default="even",
                        max_length=10,
                    ),
                ),
                (
                    "lateness_minutes",
                    models.PositiveIntegerField(
                        default=60,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1440),
                        ],
                    ),
                ),
                ("start_time", models.TimeField(blank=True, null=True)),
                (
                    "time_limit",
                    models.PositiveIntegerField(
                        default=10,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(3600),
                        ],
                    ),
                ),
                (
                    "traffic",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("area", "This area's traffic"),
                            ("typical", "Typical traffic"),
                            ("none", "Empty roads"),
                        ],
                        default="",
                        max_length=7,
                    ),
                ),
                (
                    "margin_minutes",
                    models.PositiveIntegerField(
                        default=0,
                        help_text="None is automatic.",
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1440),
                        ],
                    ),
                ),
                ("vans_left_out", models.JSONField(default=list)),
                ("stop_requested", models.BooleanField(default=False)),
                (
                    "date",
                    models.DateField(help_text="It obeys the closures of this date.", null=True),
                ),
                ("revision", models.PositiveIntegerField()),
                ("inputs", models.JSONField()),
                (
                    "kind",
                    models.CharField(
                        choices=[("times", "Posted times"), ("boxes", "Boxes")],
                        default="times",
                        max_length=10,
                    ),
                ),
                ("list_digest", models.CharField(blank=True, max_length=64)),
                ("rule", models.JSONField(null=True)),
                ("policy", models.JSONField(default=dict)),
                ("result", models.JSONField(default=dict)),
                ("summary", models.TextField(blank=True)),
                ("accepted_choice", models.PositiveIntegerField(null=True)),
                ("accepted_at", models.DateTimeField(null=True)),
                ("batch", models.UUIDField(null=True)),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="%(class)ss",
                        to="routing_app.area",
                    ),
                ),
                (
                    "created_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "road_map",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="routing_app.roadmap",
                    ),
                ),
                (
                    "traffic_profile",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="%(class)ss",
                        to="routing_app.trafficprofile",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.AddField(
            model_name="area",
            name="traffic_profile",
            field=models.ForeignKey(
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="routing_app.trafficprofile",
            ),
        ),
        migrations.AddField(
            model_name="plan",
            name="traffic_profile",
            field=models.ForeignKey(
                null=True,
                on_delete=django.db.models.deletion.RESTRICT,
                related_name="%(class)ss",
                to="routing_app.trafficprofile",
            ),
        ),
        migrations.CreateModel(
            name="PlanInUse",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "day",
                    models.CharField(
                        choices=[
                            ("mon", "Monday"),
                            ("tue", "Tuesday"),
                            ("wed", "Wednesday"),
                            ("thu", "Thursday"),
                            ("fri", "Friday"),
                            ("sat", "Saturday"),
                            ("sun", "Sunday"),
                        ],
                        max_length=3,
                    ),
                ),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="routing_app.area",
                    ),
                ),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="+",
                        to="routing_app.plan",
                    ),
                ),
            ],
            options={
                "constraints": [
                    models.UniqueConstraint(fields=("area", "day"), name="one_plan_a_day")
                ],
            },
        ),
        migrations.AddIndex(
            model_name="record",
            index=models.Index(fields=["area", "date", "box"], name="records_of_a_date"),
        ),
        migrations.AddIndex(
            model_name="record",
            index=models.Index(fields=["area", "outcome", "date"], name="records_of_an_outcome"),
        ),
        migrations.AddConstraint(
            model_name="record",
            constraint=models.UniqueConstraint(fields=("area", "key"), name="record_once"),
        ),
        migrations.AddConstraint(
            model_name="result",
            constraint=models.UniqueConstraint(
                fields=("area", "date", "box", "collection"), name="one_result_a_collection"
            ),
        ),
        migrations.AddConstraint(
            model_name="specialdate",
            constraint=models.UniqueConstraint(fields=("area", "date"), name="special_date_once"),
        ),
        migrations.AddConstraint(
            model_name="trafficprofile",
            constraint=models.UniqueConstraint(fields=("area", "digest"), name="profile_once"),
        ),
        migrations.RunPython(find_pickups_again, migrations.RunPython.noop),
    ]
