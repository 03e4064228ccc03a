import django.core.validators
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("routing_app", "0009_lifted_rules"),
    ]

    operations = [
        migrations.AddField(
            model_name="postbox",
            name="kind",
            field=models.CharField(default="box", max_length=10),
        ),
        migrations.AddField(
            model_name="postbox",
            name="late_minutes",
            field=models.PositiveSmallIntegerField(
                blank=True,
                null=True,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(1440),
                ],
                verbose_name="minutes late allowed",
            ),
        ),
        migrations.AddField(
            model_name="postbox",
            name="on_delivery",
            field=models.BooleanField(default=False, verbose_name="emptied on delivery"),
        ),
        migrations.AddField(
            model_name="postbox",
            name="seconds_per_load",
            field=models.FloatField(
                default=0.0,
                validators=[
                    django.core.validators.MinValueValidator(0),
                    django.core.validators.MaxValueValidator(3600),
                ],
                verbose_name="time per unit of load",
            ),
        ),
        migrations.AddField(
            model_name="postbox",
            name="van_types",
            field=models.JSONField(
                blank=True, default=list, verbose_name="only these types of van"
            ),
        ),
        migrations.AddField(
            model_name="stop",
            name="kind",
            field=models.CharField(default="box", max_length=10),
        ),
        migrations.AddField(
            model_name="stop",
            name="own_deadline",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="stop",
            name="takes",
            field=models.FloatField(help_text="Its share of a load that is split.", null=True),
        ),
    ]
