import uuid

import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import apps.core.fields
from apps.core.database import append_only


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0002_guards_and_cache"),
        ("products", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Calculation",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("number", models.PositiveIntegerField()),
                ("causes", models.JSONField()),
                ("effective_on", models.DateField()),
                ("study", models.JSONField()),
                ("result", models.JSONField()),
                ("total", apps.core.fields.ExactDecimalField(decimal_places=30, max_digits=45)),
                ("exact", apps.core.fields.ExactDecimalField(decimal_places=30, max_digits=45)),
                ("gate_total", apps.core.fields.ExactDecimalField(decimal_places=30, max_digits=45)),
                ("gate_exact", apps.core.fields.ExactDecimalField(decimal_places=30, max_digits=45)),
                (
                    "supplier_data_share",
                    apps.core.fields.ExactDecimalField(
                        decimal_places=30, help_text="Of the cradle-to-gate emissions.", max_digits=45
                    ),
                ),
                ("errors", models.PositiveIntegerField(help_text="How many findings are errors.")),
                (
                    "product",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="calculations",
                        to="products.product",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Footprint",
            fields=[
                (
                    "product",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="footprint",
                        serialize=False,
                        to="products.product",
                    ),
                ),
                ("revision", models.PositiveIntegerField(default=0)),
                ("study_digest", models.CharField(blank=True, max_length=64)),
                ("refusal", models.JSONField(default=list)),
                (
                    "calculation",
                    models.ForeignKey(
                        db_index=False,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="footprints.calculation",
                    ),
                ),
            ],
        ),
        migrations.AddConstraint(
            model_name="calculation",
            constraint=models.UniqueConstraint(fields=("product", "number"), name="one_calculation_number"),
        ),
        append_only("footprints_calculation"),
    ]
