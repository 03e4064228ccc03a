import django.core.validators
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("routing_app", "0010_stops"),
    ]

    operations = [
        migrations.AddField(
            model_name="van",
            name="min_paid_seconds",
            field=models.PositiveIntegerField(
                default=0,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(86400),
                ],
                verbose_name="guaranteed hours",
            ),
        ),
        migrations.AddField(
            model_name="van",
            name="overtime_after_seconds",
            field=models.PositiveIntegerField(
                default=0,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(86400),
                ],
                verbose_name="overtime after",
            ),
        ),
        migrations.AddField(
            model_name="van",
            name="overtime_per_hour",
            field=models.FloatField(
                default=0.0,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(1000000000.0),
                ],
            ),
        ),
        migrations.AddField(
            model_name="van",
            name="sign_on_seconds",
            field=models.PositiveIntegerField(
                default=0,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(86400),
                ],
                verbose_name="time to sign on",
            ),
        ),
    ]
