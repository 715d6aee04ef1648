from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("products", "0002_exchange"),
    ]

    operations = [
        migrations.AddField(
            model_name="product",
            name="depth",
            field=models.PositiveSmallIntegerField(default=0, editable=False),
        ),
        migrations.AlterField(
            model_name="supplier",
            name="remote",
            field=models.BooleanField(default=False, help_text="It is asked through PACT, not by e-mail."),
        ),
    ]
