import uuid
from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import apps.core.fields
from apps.core.database import append_only


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0002_guards_and_cache"),
        ("accounts", "0001_initial"),
        ("products", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Policy",
            fields=[
                (
                    "organisation",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="+",
                        serialize=False,
                        to="accounts.organisation",
                    ),
                ),
                (
                    "threshold",
                    apps.core.fields.ExactDecimalField(
                        decimal_places=30,
                        default=Decimal("0.1"),
                        max_digits=45,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                    ),
                ),
                (
                    "months",
                    models.PositiveSmallIntegerField(
                        default=3,
                        validators=[django.core.validators.MaxValueValidator(60)],
                        verbose_name="For more than (months)",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="AgreementToDeclare",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "tolerance",
                    apps.core.fields.ExactDecimalField(
                        decimal_places=30,
                        max_digits=45,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("0")),
                            django.core.validators.MaxValueValidator(Decimal("100")),
                        ],
                    ),
                ),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "product",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="agreement",
                        to="products.product",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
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
                ("moves", models.JSONField(default=dict)),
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
                (
                    "primary_data_share",
                    apps.core.fields.ExactDecimalField(
                        decimal_places=30, help_text="Of the cradle-to-gate emissions.", max_digits=45
                    ),
                ),
                ("errors", models.PositiveIntegerField(help_text="How many findings are errors.")),
                ("declarable", models.BooleanField()),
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
            name="Declaration",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("number", models.PositiveIntegerField()),
                ("valid_from", models.DateField()),
                ("valid_until", models.DateField(help_text="Its last day.", verbose_name="Valid until")),
                (
                    "effective_on",
                    models.DateField(help_text="When what changed since the declaration before took effect."),
                ),
                (
                    "date_is_stated",
                    models.BooleanField(default=False, help_text="By the approver, not by the changes."),
                ),
                ("note", models.TextField(blank=True, max_length=4000, verbose_name="Note")),
                (
                    "approver",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "calculation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="declarations",
                        to="footprints.calculation",
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="declarations",
                        to="products.product",
                    ),
                ),
                (
                    "supersedes",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="successor",
                        to="footprints.declaration",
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
        migrations.CreateModel(
            name="Reevaluation",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "reason",
                    models.CharField(
                        choices=[
                            ("change", "A lasting change"),
                            ("expiry", "The declaration expired"),
                            ("secondary_data", "Secondary data was updated"),
                            ("person", "Opened by a person"),
                        ],
                        max_length=15,
                    ),
                ),
                ("note", models.TextField(blank=True)),
                ("since", models.DateField(help_text="When a lasting change began.", null=True)),
                ("due_on", models.DateField()),
                ("closed_on", models.DateField(null=True)),
                (
                    "baseline",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="footprints.declaration",
                    ),
                ),
                (
                    "draft",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="footprints.calculation",
                    ),
                ),
                (
                    "outcome",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="footprints.declaration",
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reevaluations",
                        to="products.product",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Watch",
            fields=[
                (
                    "product",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="watch",
                        serialize=False,
                        to="products.product",
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("due", "Re-evaluation due"),
                            ("watching", "Watching"),
                            ("within", "Within tolerance"),
                        ],
                        default="within",
                        max_length=10,
                    ),
                ),
                (
                    "figure",
                    models.CharField(
                        choices=[("gate_exact", "Cradle to gate"), ("exact", "Whole footprint")],
                        default="gate_exact",
                        max_length=10,
                    ),
                ),
                (
                    "deviation",
                    apps.core.fields.ExactDecimalField(
                        decimal_places=30, default=Decimal("0"), max_digits=45, null=True
                    ),
                ),
                ("since", models.DateField(null=True)),
                ("due_on", models.DateField(null=True)),
                (
                    "baseline",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="footprints.declaration",
                    ),
                ),
                (
                    "latest",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="footprints.declaration",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Withdrawal",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("reason", models.TextField()),
                (
                    "by",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "declaration",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="withdrawal",
                        to="footprints.declaration",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="calculation",
            constraint=models.UniqueConstraint(fields=("product", "number"), name="one_calculation_number"),
        ),
        migrations.AddConstraint(
            model_name="declaration",
            constraint=models.UniqueConstraint(fields=("product", "number"), name="one_declaration_number"),
        ),
        migrations.AddConstraint(
            model_name="reevaluation",
            constraint=models.UniqueConstraint(
                condition=models.Q(("closed_on", None)), fields=("product",), name="one_open_reevaluation"
            ),
        ),
        append_only("footprints_calculation"),
        append_only("footprints_declaration"),
        append_only("footprints_withdrawal"),
    ]
