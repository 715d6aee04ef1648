from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("collection", "0002_exchange"),
    ]

    operations = [
        migrations.AlterField(
            model_name="submission",
            name="format",
            field=models.CharField(blank=True, max_length=20),
        ),
        migrations.AlterField(
            model_name="submission",
            name="remarks",
            field=models.JSONField(default=list),
        ),
    ]
