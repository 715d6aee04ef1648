from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("products", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="supplier",
            name="remote",
            field=models.BooleanField(
                db_default=False, default=False, help_text="It is asked through PACT, not by e-mail."
            ),
        ),
    ]
