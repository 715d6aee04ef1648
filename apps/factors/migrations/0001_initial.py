import uuid

import django.contrib.postgres.fields
import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import apps.core.fields
from apps.core.database import append_only


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0002_guards_and_cache"),
        ("accounts", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Factor",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "key",
                    models.SlugField(
                        blank=True, help_text="Names a factor of the starter library.", max_length=80
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="Name")),
                ("name_zh", models.CharField(blank=True, max_length=200, verbose_name="Name in Chinese")),
                (
                    "category",
                    models.CharField(
                        choices=[
                            ("material", "Material"),
                            ("recycled", "Recycled material"),
                            ("packaging", "Packaging"),
                            ("electricity", "Electricity"),
                            ("fuel", "Fuel"),
                            ("heat", "Heat"),
                            ("freight", "Freight"),
                            ("waste", "Waste treatment"),
                            ("other", "Other"),
                            ("grid-co2", "Grid, CO₂ only (not life cycle)"),
                        ],
                        max_length=12,
                        verbose_name="Category",
                    ),
                ),
                (
                    "aliases",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(max_length=100), blank=True, default=list, size=50
                    ),
                ),
                ("grades", models.TextField(blank=True, editable=False)),
                (
                    "electricity",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("on-site", "Generated on site"),
                            ("contracted", "A contracted supplier's mix"),
                            ("regional", "Regional average"),
                            ("national", "National average"),
                        ],
                        max_length=10,
                        verbose_name="Source of electricity",
                    ),
                ),
                (
                    "co2_only",
                    models.BooleanField(
                        default=False, verbose_name="Covers only the CO₂ from burning, not the life cycle"
                    ),
                ),
                ("update_due_on", models.DateField(blank=True, editable=False, null=True)),
                (
                    "comparable",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="factors.factor",
                    ),
                ),
                (
                    "organisation",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organisation",
                    ),
                ),
                (
                    "recycled",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="factors.factor",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="FactorVersion",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("number", models.PositiveIntegerField()),
                ("year", apps.core.fields.YearField(verbose_name="Year of the data")),
                ("valid_until", apps.core.fields.YearField(verbose_name="Valid until the end of")),
                ("figures", models.JSONField()),
                ("publisher", models.CharField(max_length=200, verbose_name="Publisher")),
                ("document", models.CharField(blank=True, max_length=400, verbose_name="Document")),
                (
                    "secondary_copy",
                    models.BooleanField(default=False, verbose_name="Read in a secondary copy"),
                ),
                (
                    "proxy",
                    models.BooleanField(
                        default=False, verbose_name="A proxy: the figure is of something similar"
                    ),
                ),
                (
                    "boundary",
                    models.CharField(
                        choices=[
                            ("cradle-to-gate", "Cradle to gate"),
                            ("life-cycle", "Life cycle"),
                            ("gate-to-gate", "Gate to gate"),
                            ("gate-to-grave", "Gate to grave"),
                            ("well-to-tank", "Producing the fuel"),
                            ("well-to-wheel", "Producing and burning the fuel"),
                            ("combustion", "Burning only"),
                            ("treatment", "Treatment"),
                            ("delivery-only", "Delivery to treatment only"),
                            ("unstated", "Not stated"),
                        ],
                        default="cradle-to-gate",
                        max_length=20,
                        verbose_name="Boundary",
                    ),
                ),
                ("place", models.CharField(blank=True, max_length=100, verbose_name="Place")),
                (
                    "origin",
                    models.CharField(
                        choices=[
                            ("primary", "Primary data"),
                            ("government", "Government data"),
                            ("secondary", "Other secondary data"),
                        ],
                        default="secondary",
                        max_length=10,
                        verbose_name="Kind of data",
                    ),
                ),
                (
                    "ter",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(5),
                        ],
                        verbose_name="Technology (TeR)",
                    ),
                ),
                (
                    "ger",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(5),
                        ],
                        verbose_name="Geography (GeR)",
                    ),
                ),
                (
                    "sor",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(5),
                        ],
                        verbose_name="Source (SoR)",
                    ),
                ),
                ("note", models.TextField(blank=True, max_length=2000, verbose_name="Note")),
                ("note_zh", models.TextField(blank=True, editable=False)),
                (
                    "update_months",
                    models.PositiveSmallIntegerField(
                        default=12,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(120),
                        ],
                        verbose_name="Update interval (months)",
                    ),
                ),
                ("published_on", models.DateField(default=django.utils.timezone.localdate, editable=False)),
                ("starter_entry", models.CharField(blank=True, editable=False, max_length=100)),
                (
                    "corrects",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="correction",
                        to="factors.factorversion",
                    ),
                ),
                (
                    "factor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="versions",
                        to="factors.factor",
                    ),
                ),
            ],
            options={
                "ordering": ["number"],
            },
        ),
        migrations.CreateModel(
            name="MaterialMatch",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("material", models.CharField(max_length=200)),
                (
                    "factor",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="factors.factor"
                    ),
                ),
                (
                    "organisation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organisation",
                    ),
                ),
            ],
        ),
        migrations.AddConstraint(
            model_name="factor",
            constraint=models.UniqueConstraint(
                condition=models.Q(("key", ""), _negated=True), fields=("key",), name="one_factor_key"
            ),
        ),
        migrations.AddConstraint(
            model_name="factorversion",
            constraint=models.UniqueConstraint(fields=("factor", "number"), name="one_version_number"),
        ),
        migrations.AddConstraint(
            model_name="materialmatch",
            constraint=models.UniqueConstraint(
                fields=("organisation", "material"), name="one_material_match"
            ),
        ),
        append_only("factors_factorversion"),
    ]
