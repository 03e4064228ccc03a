from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("routing_app", "0008_the_date"),
    ]

    operations = [
        migrations.AddField(
            model_name="proposal",
            name="lifts_late_rule",
            field=models.BooleanField(default=False),
        ),
    ]
