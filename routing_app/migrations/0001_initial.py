"""The first tables."""

import uuid

import django.core.validators
import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models

import routing_app.models.road_map


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Area",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                (
                    "units",
                    models.CharField(
                        choices=[("km", "Kilometres"), ("miles", "Miles")],
                        default="km",
                        max_length=5,
                        verbose_name="distances in",
                    ),
                ),
                (
                    "driving_side",
                    models.CharField(
                        blank=True,
                        choices=[("right", "On the right"), ("left", "On the left")],
                        max_length=5,
                        verbose_name="traffic drives",
                    ),
                ),
                (
                    "chosen_time_zone",
                    models.CharField(blank=True, max_length=64, verbose_name="time zone"),
                ),
                (
                    "u_turns",
                    models.CharField(
                        choices=[
                            ("junctions", "At junctions and dead ends"),
                            ("dead_ends", "Only at dead ends and turning places"),
                        ],
                        default="junctions",
                        max_length=10,
                        verbose_name="U-turns",
                    ),
                ),
                (
                    "turn_mid_block",
                    models.BooleanField(
                        default=False,
                        verbose_name="vans may turn round at a barrier or turning circle between junctions",
                    ),
                ),
                (
                    "walk_metres",
                    models.FloatField(
                        default=100,
                        help_text="From the van to a box.",
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(500),
                        ],
                        verbose_name="longest walk in metres",
                    ),
                ),
                (
                    "corner_metres",
                    models.FloatField(
                        default=30,
                        help_text="A box this near to an adjoining street is emptied from there too.",
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(500),
                        ],
                        verbose_name="corner radius in metres",
                    ),
                ),
                (
                    "far_kerb",
                    models.BooleanField(
                        default=True,
                        verbose_name="vans may stop at either kerb of a one-way street",
                    ),
                ),
                (
                    "ferries",
                    models.BooleanField(default=False, verbose_name="vans may take ferries"),
                ),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("pickups_revision", models.PositiveIntegerField(default=0, editable=False)),
                ("pickups_error", models.TextField(blank=True, editable=False)),
                ("is_demo", models.BooleanField(default=False, editable=False)),
            ],
            options={
                "ordering": ["name", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Plan",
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
                    "kind",
                    models.CharField(
                        choices=[
                            ("planned", "Planned"),
                            ("given", "Imported rounds"),
                            ("draft", "Draft"),
                            ("edited", "Changed by hand"),
                            ("replanned", "Re-planned"),
                        ],
                        default="planned",
                        max_length=10,
                    ),
                ),
                (
                    "edits",
                    models.PositiveIntegerField(
                        default=0, help_text="Counts the changes to a draft."
                    ),
                ),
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
                ("stop_requested", models.BooleanField(default=False)),
                (
                    "best_cost",
                    models.FloatField(help_text="So far, while it is running.", null=True),
                ),
                ("revision", models.PositiveIntegerField()),
                ("inputs", models.JSONField()),
                ("start_rounds", models.JSONField(default=list)),
                ("pins", models.JSONField(default=list)),
                (
                    "boxes",
                    models.PositiveIntegerField(
                        default=0, help_text="With a collection on the day."
                    ),
                ),
                ("served", models.PositiveIntegerField(default=0)),
                ("vans_used", models.PositiveIntegerField(default=0)),
                ("drive_seconds", models.PositiveBigIntegerField(default=0)),
                ("metres", models.PositiveBigIntegerField(default=0)),
                ("cost", models.FloatField(default=0)),
                (
                    "quality",
                    models.TextField(blank=True, help_text="How near the best possible, if known."),
                ),
                (
                    "findings",
                    models.JSONField(default=dict, help_text="plan.json without its routes."),
                ),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="plans",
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
                    "parent",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="children",
                        to="routing_app.plan",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Worker",
            fields=[
                ("name", models.CharField(max_length=64, primary_key=True, serialize=False)),
                ("seen_at", models.DateTimeField()),
            ],
        ),
        migrations.CreateModel(
            name="Closure",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "lat",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(-90),
                            django.core.validators.MaxValueValidator(90),
                        ],
                        verbose_name="latitude",
                    ),
                ),
                (
                    "lon",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(-180),
                            django.core.validators.MaxValueValidator(180),
                        ],
                        verbose_name="longitude",
                    ),
                ),
                (
                    "bearing",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(360),
                        ]
                    ),
                ),
                ("street", models.TextField(blank=True)),
                ("points", models.JSONField(default=list)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="closures",
                        to="routing_app.area",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Depot",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "lat",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(-90),
                            django.core.validators.MaxValueValidator(90),
                        ],
                        verbose_name="latitude",
                    ),
                ),
                (
                    "lon",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(-180),
                            django.core.validators.MaxValueValidator(180),
                        ],
                        verbose_name="longitude",
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                (
                    "cutoff_seconds",
                    models.PositiveIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(86400),
                        ],
                        verbose_name="dispatch cut-off",
                    ),
                ),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="depots",
                        to="routing_app.area",
                    ),
                ),
            ],
            options={
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="Grant",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "role",
                    models.PositiveSmallIntegerField(
                        choices=[(1, "Viewer"), (2, "Planner"), (3, "Admin")], default=1
                    ),
                ),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="grants",
                        to="routing_app.area",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="grants",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="PlanFile",
            fields=[
                (
                    "plan",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        primary_key=True,
                        related_name="file",
                        serialize=False,
                        to="routing_app.plan",
                    ),
                ),
                ("content", models.JSONField()),
            ],
        ),
        migrations.CreateModel(
            name="PostBox",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "lat",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(-90),
                            django.core.validators.MaxValueValidator(90),
                        ],
                        verbose_name="latitude",
                    ),
                ),
                (
                    "lon",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(-180),
                            django.core.validators.MaxValueValidator(180),
                        ],
                        verbose_name="longitude",
                    ),
                ),
                ("ref", models.CharField(max_length=100, verbose_name="id")),
                ("name", models.CharField(blank=True, max_length=200)),
                (
                    "active",
                    models.BooleanField(
                        default=True, help_text="An inactive box is left out of plans."
                    ),
                ),
                (
                    "service_seconds",
                    models.PositiveIntegerField(
                        default=120,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(86400),
                        ],
                        verbose_name="time to empty",
                    ),
                ),
                (
                    "load",
                    models.FloatField(
                        default=0,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000),
                        ],
                    ),
                ),
                ("posted_times", models.CharField(blank=True, max_length=2000)),
                ("closed_days", models.CharField(blank=True, max_length=40)),
                (
                    "may_cross",
                    models.BooleanField(default=False, verbose_name="driver may cross the street"),
                ),
                (
                    "switched_off",
                    models.JSONField(blank=True, default=list, verbose_name="pickups switched off"),
                ),
                (
                    "placed",
                    models.JSONField(
                        blank=True, default=list, verbose_name="pickups placed by hand"
                    ),
                ),
                (
                    "sites",
                    models.JSONField(
                        blank=True, default=list, verbose_name="other candidate sites"
                    ),
                ),
                ("version", models.PositiveIntegerField(default=1, editable=False)),
                ("no_pickup_reason", models.TextField(blank=True, editable=False)),
                ("pickups_key", models.CharField(blank=True, editable=False, max_length=32)),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="boxes",
                        to="routing_app.area",
                    ),
                ),
            ],
            options={
                "verbose_name_plural": "post boxes",
                "ordering": ["ref"],
            },
        ),
        migrations.CreateModel(
            name="Pickup",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "lat",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(-90),
                            django.core.validators.MaxValueValidator(90),
                        ],
                        verbose_name="latitude",
                    ),
                ),
                (
                    "lon",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(-180),
                            django.core.validators.MaxValueValidator(180),
                        ],
                        verbose_name="longitude",
                    ),
                ),
                (
                    "bearing",
                    models.FloatField(
                        help_text="The van's heading, in degrees clockwise from north."
                    ),
                ),
                ("street", models.TextField(blank=True)),
                (
                    "kerb",
                    models.CharField(
                        help_text="The side of the van that the box is on.", max_length=5
                    ),
                ),
                ("side_unknown", models.BooleanField(default=False)),
                ("walk_metres", models.FloatField()),
                ("crosses_street", models.BooleanField(default=False)),
                ("by_hand", models.BooleanField(default=False)),
                (
                    "site",
                    models.PositiveSmallIntegerField(
                        default=0,
                        help_text="0 for the box's own position, and from 1 for its other sites.",
                    ),
                ),
                (
                    "box",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="pickups",
                        to="routing_app.postbox",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="RoadMap",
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
                ("filename", models.CharField(max_length=255)),
                (
                    "source",
                    models.FileField(
                        blank=True, upload_to=routing_app.models.road_map._stored_name
                    ),
                ),
                ("place", models.CharField(blank=True, max_length=255)),
                ("rectangle", models.JSONField(default=list)),
                ("clip", models.JSONField(default=list)),
                ("extent", models.JSONField(default=list)),
                ("compiled", models.FileField(blank=True, upload_to="")),
                (
                    "driving_side",
                    models.CharField(
                        blank=True,
                        choices=[("right", "On the right"), ("left", "On the left")],
                        max_length=5,
                    ),
                ),
                ("time_zone", models.CharField(blank=True, max_length=64)),
                ("mapped_boxes", models.PositiveIntegerField(default=0)),
                ("findings", models.JSONField(default=dict)),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="road_maps",
                        to="routing_app.area",
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.AddField(
            model_name="plan",
            name="road_map",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.RESTRICT,
                related_name="+",
                to="routing_app.roadmap",
            ),
        ),
        migrations.AddField(
            model_name="area",
            name="road_map",
            field=models.ForeignKey(
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="routing_app.roadmap",
            ),
        ),
        migrations.CreateModel(
            name="Route",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField()),
                ("van", models.TextField()),
                ("depot", models.TextField()),
                ("end_depot", models.TextField()),
                ("stop_count", models.PositiveIntegerField()),
                ("start_seconds", models.PositiveIntegerField()),
                ("end_seconds", models.PositiveIntegerField()),
                ("drive_seconds", models.PositiveIntegerField()),
                ("wait_seconds", models.PositiveIntegerField()),
                ("metres", models.PositiveIntegerField()),
                ("load", models.FloatField()),
                ("cost", models.FloatField()),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="routes",
                        to="routing_app.plan",
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.CreateModel(
            name="Stop",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "lat",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(-90),
                            django.core.validators.MaxValueValidator(90),
                        ],
                        verbose_name="latitude",
                    ),
                ),
                (
                    "lon",
                    models.FloatField(
                        validators=[
                            django.core.validators.MinValueValidator(-180),
                            django.core.validators.MaxValueValidator(180),
                        ],
                        verbose_name="longitude",
                    ),
                ),
                ("number", models.PositiveIntegerField()),
                ("box", models.TextField()),
                (
                    "collection",
                    models.PositiveIntegerField(help_text="Which of the day's, from 1."),
                ),
                ("name", models.TextField(blank=True)),
                (
                    "seconds",
                    models.PositiveIntegerField(help_text="When emptying starts, after midnight."),
                ),
                ("posted_seconds", models.PositiveIntegerField(null=True)),
                ("wait_seconds", models.PositiveIntegerField()),
                ("load", models.FloatField(help_text="On board afterwards.")),
                ("street", models.TextField(blank=True)),
                ("kerb", models.CharField(max_length=5)),
                ("side_unknown", models.BooleanField()),
                ("crosses_street", models.BooleanField()),
                ("walk_metres", models.FloatField()),
                (
                    "route",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="stops",
                        to="routing_app.route",
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.CreateModel(
            name="Token",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                ("digest", models.CharField(editable=False, max_length=64, unique=True)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "user",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="tokens",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
            },
        ),
        migrations.CreateModel(
            name="Van",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=100)),
                ("type", models.CharField(blank=True, max_length=100)),
                (
                    "speed_factor",
                    models.FloatField(
                        default=1,
                        validators=[
                            django.core.validators.MinValueValidator(0.05),
                            django.core.validators.MaxValueValidator(5),
                        ],
                    ),
                ),
                (
                    "cost_per_hour",
                    models.FloatField(
                        default=30,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000000.0),
                        ],
                    ),
                ),
                (
                    "cost_per_km",
                    models.FloatField(
                        default=0,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000000.0),
                        ],
                    ),
                ),
                (
                    "fixed_cost",
                    models.FloatField(
                        default=0,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000000.0),
                        ],
                    ),
                ),
                (
                    "capacity",
                    models.FloatField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(1000000),
                        ],
                    ),
                ),
                (
                    "height_metres",
                    models.FloatField(
                        default=2.0,
                        validators=[
                            django.core.validators.MinValueValidator(0.5),
                            django.core.validators.MaxValueValidator(6),
                        ],
                        verbose_name="height in metres",
                    ),
                ),
                (
                    "width_metres",
                    models.FloatField(
                        default=1.9,
                        validators=[
                            django.core.validators.MinValueValidator(0.5),
                            django.core.validators.MaxValueValidator(4),
                        ],
                        verbose_name="width in metres",
                    ),
                ),
                (
                    "weight_tonnes",
                    models.FloatField(
                        default=2.5,
                        validators=[
                            django.core.validators.MinValueValidator(0.05),
                            django.core.validators.MaxValueValidator(60),
                        ],
                        verbose_name="weight in tonnes",
                    ),
                ),
                (
                    "shift_start_seconds",
                    models.PositiveIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(86400),
                        ],
                        verbose_name="shift starts",
                    ),
                ),
                (
                    "shift_end_seconds",
                    models.PositiveIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(86400),
                        ],
                        verbose_name="shift ends",
                    ),
                ),
                (
                    "max_shift_seconds",
                    models.PositiveIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(86400),
                        ],
                        verbose_name="longest shift",
                    ),
                ),
                (
                    "required",
                    models.BooleanField(
                        default=False,
                        help_text="Give it boxes even if it is cheaper left at the depot.",
                        verbose_name="always goes out",
                    ),
                ),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="vans",
                        to="routing_app.area",
                    ),
                ),
                (
                    "depot",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="vans",
                        to="routing_app.depot",
                    ),
                ),
                (
                    "end_depot",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.RESTRICT,
                        related_name="ending_vans",
                        to="routing_app.depot",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.AddField(
            model_name="postbox",
            name="vans",
            field=models.ManyToManyField(
                blank=True,
                related_name="boxes",
                to="routing_app.van",
                verbose_name="only these vans",
            ),
        ),
        migrations.CreateModel(
            name="BoxChange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("ref", models.CharField(max_length=100, verbose_name="box")),
                (
                    "action",
                    models.CharField(
                        choices=[
                            ("added", "Added"),
                            ("changed", "Changed"),
                            ("deleted", "Deleted"),
                            ("restored", "Restored"),
                        ],
                        max_length=8,
                    ),
                ),
                ("before", models.JSONField(default=dict)),
                ("after", models.JSONField(default=dict)),
                ("username", models.CharField(blank=True, max_length=150)),
                ("source", models.CharField(blank=True, max_length=255)),
                ("batch", models.UUIDField(db_index=True)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="box_changes",
                        to="routing_app.area",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-pk"],
                "indexes": [models.Index(fields=["area", "ref"], name="changes_of_a_box")],
            },
        ),
        migrations.AddConstraint(
            model_name="depot",
            constraint=models.UniqueConstraint(
                fields=("area", "name"),
                name="depot_name_unique_in_area",
                violation_error_message="Another depot in this area has this name.",
            ),
        ),
        migrations.AddConstraint(
            model_name="grant",
            constraint=models.UniqueConstraint(fields=("area", "user"), name="one_role_per_area"),
        ),
        migrations.AddConstraint(
            model_name="route",
            constraint=models.UniqueConstraint(fields=("plan", "number"), name="route_once"),
        ),
        migrations.AddConstraint(
            model_name="stop",
            constraint=models.UniqueConstraint(fields=("route", "number"), name="stop_once"),
        ),
        migrations.AddConstraint(
            model_name="van",
            constraint=models.UniqueConstraint(
                fields=("area", "name"),
                name="van_name_unique_in_area",
                violation_error_message="Another van in this area has this name.",
            ),
        ),
        migrations.AddConstraint(
            model_name="postbox",
            constraint=models.UniqueConstraint(
                fields=("area", "ref"),
                name="box_ref_unique_in_area",
                violation_error_message="Another box in this area has this id.",
            ),
        ),
    ]
