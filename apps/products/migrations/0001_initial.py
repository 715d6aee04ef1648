import uuid
from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import apps.core.fields
import apps.products.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("factors", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Part",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("number", models.CharField(max_length=100, verbose_name="Part number")),
                ("name", models.CharField(blank=True, max_length=200, verbose_name="Name")),
                ("unit", models.CharField(default="pcs", max_length=100)),
                (
                    "mass_kg",
                    apps.core.fields.ExactDecimalField(
                        blank=True, decimal_places=30, max_digits=45, null=True
                    ),
                ),
                ("supplier_named", models.CharField(blank=True, max_length=254)),
                (
                    "falls_back",
                    models.BooleanField(
                        default=False, help_text="A supplier's answer is overdue or declined."
                    ),
                ),
                (
                    "update_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(120),
                        ],
                        verbose_name="Update interval (months)",
                    ),
                ),
                (
                    "organisation",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organisation",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Product",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("version", models.PositiveIntegerField(default=1, help_text="Send it back with a change.")),
                ("name", models.CharField(max_length=200, verbose_name="Product name")),
                ("code", models.CharField(blank=True, max_length=100, verbose_name="Model or part number")),
                (
                    "rule",
                    models.CharField(
                        choices=apps.products.models.rule_choices, max_length=40, verbose_name="Product rule"
                    ),
                ),
                ("method", models.CharField(blank=True, max_length=20, verbose_name="Method")),
                ("boundary", models.CharField(blank=True, max_length=20, verbose_name="Boundary")),
                ("site", models.CharField(blank=True, max_length=200, verbose_name="Production site")),
                (
                    "reference_year",
                    apps.core.fields.YearField(
                        default=apps.products.models.last_year, verbose_name="Reference year"
                    ),
                ),
                ("period_start", models.DateField(blank=True, null=True, verbose_name="Data from")),
                ("period_end", models.DateField(blank=True, null=True, verbose_name="Data to")),
                (
                    "mass_kg",
                    apps.core.fields.ExactDecimalField(
                        blank=True,
                        decimal_places=30,
                        max_digits=45,
                        null=True,
                        validators=[apps.core.fields.positive],
                        verbose_name="Mass (kg)",
                    ),
                ),
                (
                    "rated_power_kw",
                    apps.core.fields.ExactDecimalField(
                        blank=True,
                        decimal_places=30,
                        max_digits=45,
                        null=True,
                        validators=[apps.core.fields.positive],
                        verbose_name="Rated power (kW)",
                    ),
                ),
                ("details", models.JSONField(blank=True, default=dict)),
                ("archived", models.BooleanField(default=False)),
                ("revision", models.PositiveIntegerField(default=0, editable=False)),
                (
                    "fuel_factor",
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
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="products",
                        to="accounts.organisation",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Line",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("version", models.PositiveIntegerField(default=1, help_text="Send it back with a change.")),
                ("details", models.JSONField(blank=True, default=dict)),
                (
                    "key",
                    models.CharField(
                        blank=True, help_text="Its id in the study file; made up if empty.", max_length=200
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=200, verbose_name="Name")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("material", "Material"),
                            ("part", "Bought part"),
                            ("energy", "Electricity, fuel or heat"),
                            ("gas", "Greenhouse gas released"),
                            ("freight", "Freight by distance"),
                            ("shipment", "Freight by the vehicle's fuel"),
                            ("activity", "Waste, water or another activity"),
                        ],
                        max_length=10,
                    ),
                ),
                ("stage", models.CharField(max_length=20, verbose_name="Stage")),
                (
                    "locked",
                    models.BooleanField(
                        default=False, editable=False, help_text="Written from an answer to a request."
                    ),
                ),
                (
                    "factor",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="factors.factor",
                    ),
                ),
                (
                    "pinned_version",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="factors.factorversion",
                    ),
                ),
                (
                    "recycled_factor",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="factors.factor",
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="lines",
                        to="products.product",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Change",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("revision", models.PositiveIntegerField()),
                (
                    "cause",
                    models.CharField(
                        choices=[
                            ("product", "Product details"),
                            ("bom", "Bill of materials"),
                            ("inventory", "Inventory"),
                            ("submission", "Supplier data"),
                            ("shares", "Supply shares"),
                            ("factor", "Emission factor"),
                            ("fallback", "Fallback data"),
                            ("expiry", "Supplier data ended"),
                        ],
                        max_length=12,
                    ),
                ),
                ("subject", models.CharField(blank=True, max_length=500)),
                ("effective_on", models.DateField()),
                ("moves", models.JSONField(default=list)),
                ("study", models.JSONField(null=True)),
                (
                    "product",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="changes",
                        to="products.product",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="BomItem",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("version", models.PositiveIntegerField(default=1, help_text="Send it back with a change.")),
                ("details", models.JSONField(blank=True, default=dict)),
                ("position", models.PositiveIntegerField(editable=False)),
                ("level", models.PositiveSmallIntegerField(editable=False)),
                (
                    "quantity",
                    apps.core.fields.ExactDecimalField(
                        decimal_places=30,
                        max_digits=45,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="Quantity",
                    ),
                ),
                (
                    "unit_mass_kg",
                    apps.core.fields.ExactDecimalField(
                        blank=True,
                        decimal_places=30,
                        max_digits=45,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="Mass of one (kg)",
                    ),
                ),
                ("material", models.CharField(blank=True, max_length=200, verbose_name="Material")),
                (
                    "factor",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="factors.factor",
                    ),
                ),
                (
                    "parent",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="children",
                        to="products.bomitem",
                    ),
                ),
                (
                    "pinned_version",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="factors.factorversion",
                    ),
                ),
                (
                    "recycled_factor",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="factors.factor",
                    ),
                ),
                (
                    "part",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bom_items",
                        to="products.part",
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bom_items",
                        to="products.product",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Supplier",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("name", models.CharField(max_length=200, verbose_name="Supplier")),
                ("email", models.EmailField(max_length=254, verbose_name="E-mail address")),
                (
                    "update_months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[
                            django.core.validators.MinValueValidator(1),
                            django.core.validators.MaxValueValidator(120),
                        ],
                        verbose_name="Update interval (months)",
                    ),
                ),
                ("retired", models.BooleanField(default=False)),
                (
                    "organisation",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organisation",
                    ),
                ),
                (
                    "partner",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organisation",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Sourcing",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "share",
                    apps.core.fields.ExactDecimalField(
                        decimal_places=30,
                        max_digits=45,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                    ),
                ),
                (
                    "footprint",
                    apps.core.fields.ExactDecimalField(
                        blank=True,
                        decimal_places=30,
                        help_text="kgCO2e per unit of the part.",
                        max_digits=45,
                        null=True,
                    ),
                ),
                ("details", models.JSONField(blank=True, default=dict)),
                (
                    "valid_until",
                    models.DateField(blank=True, help_text="The footprint's last day.", null=True),
                ),
                (
                    "part",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sourcings",
                        to="products.part",
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sourcings",
                        to="products.supplier",
                    ),
                ),
            ],
            options={
                "ordering": ["created_at", "pk"],
            },
        ),
        migrations.AddConstraint(
            model_name="part",
            constraint=models.UniqueConstraint(fields=("organisation", "number", "unit"), name="one_part"),
        ),
        migrations.AddConstraint(
            model_name="line",
            constraint=models.UniqueConstraint(fields=("product", "key"), name="one_line_key"),
        ),
        migrations.AddConstraint(
            model_name="change",
            constraint=models.UniqueConstraint(
                fields=("product", "revision"), name="one_change_per_revision"
            ),
        ),
        migrations.AddIndex(
            model_name="bomitem",
            index=models.Index(fields=["product", "position"], name="bom_in_order"),
        ),
        migrations.AddConstraint(
            model_name="supplier",
            constraint=models.UniqueConstraint(
                condition=models.Q(("retired", False)), fields=("organisation", "email"), name="one_supplier"
            ),
        ),
        migrations.AddConstraint(
            model_name="sourcing",
            constraint=models.UniqueConstraint(fields=("part", "supplier"), name="one_sourcing"),
        ),
    ]
