import uuid
from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.conf import settings
from django.db import migrations, models

import apps.collection.models
import apps.core.fields
from apps.core.database import append_only


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0002_guards_and_cache"),
        ("accounts", "0001_initial"),
        ("footprints", "0001_initial"),
        ("products", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Campaign",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("name", models.CharField(max_length=200, verbose_name="Name")),
                (
                    "target",
                    apps.core.fields.ExactDecimalField(
                        decimal_places=30,
                        default=Decimal("0.8"),
                        help_text="The share of mass, and of emissions, that the proposed parts reach.",
                        max_digits=45,
                        validators=[
                            apps.core.fields.positive,
                            django.core.validators.MaxValueValidator(Decimal("1")),
                        ],
                    ),
                ),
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
                (
                    "organisation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organisation",
                    ),
                ),
                ("products", models.ManyToManyField(related_name="+", to="products.product")),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Request",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("link_nonce", models.UUIDField(default=uuid.uuid4, editable=False)),
                ("link_expires_at", models.DateTimeField(editable=False, null=True)),
                ("part_number", models.CharField(max_length=100)),
                ("part_name", models.CharField(blank=True, max_length=200)),
                (
                    "unit",
                    models.CharField(help_text="What the footprint is per: pcs, or kg.", max_length=100),
                ),
                (
                    "mass_kg",
                    apps.core.fields.ExactDecimalField(
                        blank=True, decimal_places=30, max_digits=45, null=True
                    ),
                ),
                ("year", apps.core.fields.YearField(help_text="The year whose figures are asked for.")),
                ("due_on", models.DateField(verbose_name="Due date")),
                ("message", models.TextField(blank=True, max_length=4000, verbose_name="Message")),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("sent", "Sent"),
                            ("opened", "Opened"),
                            ("in_progress", "In progress"),
                            ("submitted", "Submitted"),
                            ("returned", "Returned"),
                            ("accepted", "Accepted"),
                            ("lapsed", "Needs a new answer"),
                            ("declined", "Declined"),
                            ("cancelled", "Cancelled"),
                        ],
                        default="sent",
                        max_length=12,
                    ),
                ),
                ("handed_to", models.EmailField(blank=True, max_length=254)),
                (
                    "fallback",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("government", "Fallback: government data"),
                            ("secondary", "Fallback: secondary data"),
                            ("gap", "No fallback within the quality limit"),
                        ],
                        max_length=10,
                    ),
                ),
                ("accepted_on", models.DateField(blank=True, null=True)),
                (
                    "buyer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organisation",
                    ),
                ),
                (
                    "campaign",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="collection.campaign",
                    ),
                ),
                (
                    "part",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="requests",
                        to="products.part",
                    ),
                ),
                (
                    "sender",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "source",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="answered_requests",
                        to="products.product",
                    ),
                ),
                (
                    "supplier",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="requests",
                        to="products.supplier",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Message",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("from_buyer", models.BooleanField()),
                ("text", models.TextField(max_length=4000)),
                (
                    "author",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "request",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="messages",
                        to="collection.request",
                    ),
                ),
            ],
            options={
                "ordering": ["created_at", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Evidence",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("file", models.FileField(upload_to=apps.collection.models.evidence_path)),
                ("name", models.CharField(max_length=255)),
                ("size", models.PositiveIntegerField()),
                ("sha256", models.CharField(max_length=64)),
                ("withdrawn", models.BooleanField(default=False)),
                (
                    "request",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="evidence",
                        to="collection.request",
                    ),
                ),
            ],
            options={
                "ordering": ["created_at", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Answer",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("version", models.PositiveIntegerField(default=1, help_text="Send it back with a change.")),
                (
                    "way",
                    models.CharField(
                        choices=[
                            ("guided", "Work it out from materials and bills"),
                            ("existing", "We already have a footprint"),
                        ],
                        default="guided",
                        max_length=10,
                    ),
                ),
                ("materials", models.JSONField(blank=True, default=list)),
                ("energy", models.JSONField(blank=True, default=list)),
                (
                    "units_made",
                    apps.core.fields.ExactDecimalField(
                        decimal_places=30,
                        default=Decimal("1"),
                        max_digits=45,
                        validators=[apps.core.fields.positive],
                    ),
                ),
                (
                    "plant_output_t",
                    apps.core.fields.ExactDecimalField(
                        blank=True,
                        decimal_places=30,
                        help_text="Tonnes of everything made with that energy, if it was shared.",
                        max_digits=45,
                        null=True,
                        validators=[apps.core.fields.positive],
                    ),
                ),
                ("shipping", models.JSONField(blank=True, default=list)),
                ("existing", models.JSONField(blank=True, default=dict)),
                (
                    "measured",
                    models.BooleanField(default=False, help_text="The energy is read from bills or meters."),
                ),
                ("period_start", models.DateField(verbose_name="Data from")),
                ("period_end", models.DateField(verbose_name="Data to")),
                (
                    "comment",
                    models.TextField(blank=True, max_length=4000, verbose_name="Note to your customer"),
                ),
                ("changed_on", models.DateField(blank=True, editable=False, null=True)),
                ("editor", models.CharField(blank=True, editable=False, max_length=40)),
                (
                    "product",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, related_name="+", to="products.product"
                    ),
                ),
                (
                    "request",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="answer",
                        to="collection.request",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="AgreementToAccept",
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
                    "request",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="agreement",
                        to="collection.request",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Submission",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("revision", models.PositiveIntegerField()),
                (
                    "entered_by_buyer",
                    models.BooleanField(default=False, help_text="From a workbook that came by mail."),
                ),
                (
                    "footprint",
                    apps.core.fields.ExactDecimalField(
                        decimal_places=30,
                        help_text="Cradle to gate, in kgCO2e per unit of the part.",
                        max_digits=45,
                    ),
                ),
                (
                    "mass_kg",
                    apps.core.fields.ExactDecimalField(
                        decimal_places=30,
                        help_text="Of one unit, where the supplier states it.",
                        max_digits=45,
                        null=True,
                    ),
                ),
                ("stages", models.JSONField()),
                ("split", models.JSONField()),
                ("dqr", apps.core.fields.ExactDecimalField(decimal_places=30, max_digits=45, null=True)),
                ("primary_data_share", apps.core.fields.ExactDecimalField(decimal_places=30, max_digits=45)),
                ("period_start", models.DateField()),
                ("period_end", models.DateField()),
                ("effective_on", models.DateField()),
                ("moves", models.JSONField(default=list)),
                ("valid_until", models.DateField()),
                ("comment", models.TextField(blank=True)),
                (
                    "declaration",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="footprints.declaration",
                    ),
                ),
                ("evidence", models.ManyToManyField(related_name="submissions", to="collection.evidence")),
                (
                    "request",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="submissions",
                        to="collection.request",
                    ),
                ),
                (
                    "submitter",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "ordering": ["-revision"],
            },
        ),
        migrations.CreateModel(
            name="Review",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("accepted", models.BooleanField()),
                ("comment", models.TextField(blank=True)),
                (
                    "reviewer",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "submission",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="review",
                        to="collection.submission",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.AddConstraint(
            model_name="request",
            constraint=models.UniqueConstraint(
                condition=models.Q(("state", "cancelled"), _negated=True),
                fields=("part", "supplier"),
                name="one_request",
            ),
        ),
        migrations.AddConstraint(
            model_name="submission",
            constraint=models.UniqueConstraint(fields=("request", "revision"), name="one_revision"),
        ),
        append_only("collection_submission"),
        append_only("collection_submission_evidence"),
        append_only("collection_review"),
    ]
