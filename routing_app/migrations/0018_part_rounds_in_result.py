from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("routing_app", "0017_outlooks")]

    operations = [migrations.RemoveField(model_name="part", name="settled")]
