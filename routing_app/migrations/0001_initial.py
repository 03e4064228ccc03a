"""The first tables."""

import datetime

from django.conf import settings
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import migrations, models

import routing_app.models.road_map


def _id() -> models.Field:
    return models.BigAutoField(
        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
    )


def _degrees(name: str, limit: int) -> models.Field:
    return models.FloatField(name, validators=[MinValueValidator(-limit), MaxValueValidator(limit)])


class Migration(migrations.Migration):
    initial = True

    dependencies = [migrations.swappable_dependency(settings.AUTH_USER_MODEL)]

    operations = [
        migrations.CreateModel(
            name="Area",
            fields=[
                ("id", _id()),
                ("name", models.CharField(max_length=100)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                ("pickups_revision", models.PositiveIntegerField(default=0, editable=False)),
                ("pickups_error", models.TextField(blank=True, editable=False)),
                ("is_demo", models.BooleanField(default=False, editable=False)),
            ],
            options={"ordering": ["name", "pk"]},
        ),
        migrations.CreateModel(
            name="Depot",
            fields=[
                ("id", _id()),
                ("lat", _degrees("latitude", 90)),
                ("lon", _degrees("longitude", 180)),
                ("name", models.CharField(max_length=100)),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=models.CASCADE, related_name="depots", to="routing_app.area"
                    ),
                ),
            ],
            options={"ordering": ["name"]},
        ),
        migrations.CreateModel(
            name="PostBox",
            fields=[
                ("id", _id()),
                ("lat", _degrees("latitude", 90)),
                ("lon", _degrees("longitude", 180)),
                (
                    "ref",
                    models.CharField(
                        help_text="Your own number or code for the box.",
                        max_length=100,
                        verbose_name="id",
                    ),
                ),
                (
                    "name",
                    models.CharField(
                        blank=True, help_text="An address or a landmark.", max_length=300
                    ),
                ),
                (
                    "service_seconds",
                    models.PositiveIntegerField(
                        default=120,
                        validators=[MinValueValidator(0), MaxValueValidator(86400)],
                        verbose_name="seconds to empty",
                    ),
                ),
                ("no_pickup_reason", models.TextField(blank=True, editable=False)),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=models.CASCADE, related_name="boxes", to="routing_app.area"
                    ),
                ),
            ],
            options={"verbose_name_plural": "post boxes", "ordering": ["ref"]},
        ),
        migrations.CreateModel(
            name="Pickup",
            fields=[
                ("id", _id()),
                ("lat", _degrees("latitude", 90)),
                ("lon", _degrees("longitude", 180)),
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
                (
                    "box",
                    models.ForeignKey(
                        on_delete=models.CASCADE, related_name="pickups", to="routing_app.postbox"
                    ),
                ),
            ],
            options={"ordering": ["pk"]},
        ),
        migrations.CreateModel(
            name="RoadMap",
            fields=[
                ("id", _id()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("queued", "Waiting"),
                            ("running", "Running"),
                            ("done", "Finished"),
                            ("failed", "Failed"),
                        ],
                        default="queued",
                        max_length=10,
                    ),
                ),
                ("stage", models.TextField(blank=True)),
                ("progress", models.FloatField(default=0)),
                ("error", models.TextField(blank=True)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("filename", models.CharField(max_length=255)),
                ("source", models.FileField(upload_to=routing_app.models.road_map._stored_name)),
                (
                    "driving_side",
                    models.CharField(
                        choices=[("right", "On the right"), ("left", "On the left")],
                        default="right",
                        max_length=5,
                    ),
                ),
                ("extent", models.JSONField(default=list)),
                ("mapped_boxes", models.PositiveIntegerField(default=0)),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=models.CASCADE, related_name="road_maps", to="routing_app.area"
                    ),
                ),
            ],
            options={"ordering": ["-pk"]},
        ),
        migrations.CreateModel(
            name="Plan",
            fields=[
                ("id", _id()),
                (
                    "status",
                    models.CharField(
                        choices=[
                            ("queued", "Waiting"),
                            ("running", "Running"),
                            ("done", "Finished"),
                            ("failed", "Failed"),
                        ],
                        default="queued",
                        max_length=10,
                    ),
                ),
                ("stage", models.TextField(blank=True)),
                ("progress", models.FloatField(default=0)),
                ("error", models.TextField(blank=True)),
                ("created_at", models.DateTimeField(auto_now_add=True)),
                ("name", models.CharField(max_length=100)),
                ("even_rounds", models.BooleanField(default=True)),
                (
                    "start_time",
                    models.TimeField(default=datetime.time(9, 0), verbose_name="vans leave at"),
                ),
                (
                    "time_limit",
                    models.PositiveIntegerField(
                        default=10,
                        validators=[MinValueValidator(1), MaxValueValidator(3600)],
                        verbose_name="seconds to search",
                    ),
                ),
                ("stop_requested", models.BooleanField(default=False)),
                ("revision", models.PositiveIntegerField()),
                ("inputs", models.JSONField()),
                ("result", models.JSONField(default=dict)),
                ("boxes", models.PositiveIntegerField(default=0)),
                ("served", models.PositiveIntegerField(default=0)),
                ("drive_seconds", models.PositiveBigIntegerField(default=0)),
                ("metres", models.PositiveBigIntegerField(default=0)),
                ("cost", models.FloatField(default=0)),
                ("unserved", models.JSONField(default=list)),
                ("unused_vans", models.JSONField(default=list)),
                (
                    "area",
                    models.ForeignKey(
                        on_delete=models.CASCADE, related_name="plans", to="routing_app.area"
                    ),
                ),
                (
                    "created_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=models.SET_NULL,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "road_map",
                    models.ForeignKey(
                        on_delete=models.RESTRICT, related_name="+", to="routing_app.roadmap"
                    ),
                ),
            ],
            options={"ordering": ["-pk"]},
        ),
        migrations.AddField(
            model_name="area",
            name="road_map",
            field=models.ForeignKey(
                editable=False,
                null=True,
                on_delete=models.SET_NULL,
                related_name="+",
                to="routing_app.roadmap",
            ),
        ),
        migrations.CreateModel(
            name="Route",
            fields=[
                ("id", _id()),
                ("number", models.PositiveIntegerField()),
                ("van", models.TextField()),
                ("depot", models.TextField()),
                ("start_seconds", models.PositiveIntegerField()),
                ("end_seconds", models.PositiveIntegerField()),
                ("drive_seconds", models.PositiveIntegerField()),
                ("metres", models.PositiveIntegerField()),
                ("cost", models.FloatField()),
                (
                    "plan",
                    models.ForeignKey(
                        on_delete=models.CASCADE, related_name="routes", to="routing_app.plan"
                    ),
                ),
            ],
            options={"ordering": ["number"]},
        ),
        migrations.CreateModel(
            name="Stop",
            fields=[
                ("id", _id()),
                ("lat", _degrees("latitude", 90)),
                ("lon", _degrees("longitude", 180)),
                ("number", models.PositiveIntegerField()),
                ("box", models.TextField()),
                ("name", models.TextField(blank=True)),
                (
                    "seconds",
                    models.PositiveIntegerField(help_text="When emptying starts, after midnight."),
                ),
                ("street", models.TextField(blank=True)),
                ("kerb", models.CharField(max_length=5)),
                ("side_unknown", models.BooleanField()),
                ("walk_metres", models.FloatField()),
                (
                    "route",
                    models.ForeignKey(
                        on_delete=models.CASCADE, related_name="stops", to="routing_app.route"
                    ),
                ),
            ],
            options={"ordering": ["number"]},
        ),
        migrations.CreateModel(
            name="Van",
            fields=[
                ("id", _id()),
                ("name", models.CharField(max_length=100)),
                (
                    "speed_factor",
                    models.FloatField(
                        default=1,
                        help_text="1 is an ordinary van. At 0.5 every drive takes twice as long.",
                        validators=[MinValueValidator(0.05), MaxValueValidator(5)],
                    ),
                ),
                (
                    "cost_per_hour",
                    models.FloatField(
                        default=30,
                        help_text="While driving and emptying. Use one currency throughout.",
                        validators=[MinValueValidator(0), MaxValueValidator(1000000000.0)],
                    ),
                ),
                (
                    "cost_per_km",
                    models.FloatField(
                        default=0,
                        validators=[MinValueValidator(0), MaxValueValidator(1000000000.0)],
                    ),
                ),
                (
                    "fixed_cost",
                    models.FloatField(
                        default=0,
                        help_text="Paid once if the van goes out at all.",
                        validators=[MinValueValidator(0), MaxValueValidator(1000000000.0)],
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
                        on_delete=models.CASCADE, related_name="vans", to="routing_app.area"
                    ),
                ),
                (
                    "depot",
                    models.ForeignKey(
                        on_delete=models.RESTRICT, related_name="vans", to="routing_app.depot"
                    ),
                ),
            ],
            options={"ordering": ["pk"]},
        ),
        migrations.AddField(
            model_name="postbox",
            name="vans",
            field=models.ManyToManyField(
                blank=True,
                help_text="With none chosen, any van may empty it.",
                related_name="boxes",
                to="routing_app.van",
                verbose_name="only these vans",
            ),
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
