import uuid
from decimal import Decimal

import django.core.serializers.json
import django.core.validators
import django.db.models.deletion
import django.utils.timezone
from django.db import migrations, models

import apps.core.fields
import apps.exchange.fields
import apps.exchange.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("accounts", "0001_initial"),
        ("collection", "0002_exchange"),
        ("footprints", "0001_initial"),
        ("products", "0002_exchange"),
    ]

    operations = [
        migrations.CreateModel(
            name="Listing",
            fields=[
                (
                    "product",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="listing",
                        serialize=False,
                        to="products.product",
                    ),
                ),
                (
                    "fossil_carbon_kg",
                    apps.core.fields.ExactDecimalField(
                        decimal_places=30,
                        max_digits=45,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(Decimal("0"))],
                        verbose_name="Fossil carbon in one declared unit (kg)",
                    ),
                ),
                (
                    "standard",
                    models.CharField(
                        choices=[
                            ("ISO14067", "ISO 14067"),
                            ("ISO14040-44", "ISO 14040-44"),
                            ("GHGP-Product", "GHG Protocol Product Standard"),
                            ("PACT-3.0", "PACT Methodology 3.0"),
                            ("PAS2050", "PAS 2050"),
                            ("PEF", "PEF"),
                        ],
                        max_length=20,
                        verbose_name="General standard followed",
                    ),
                ),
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
                    "country",
                    models.CharField(
                        blank=True,
                        max_length=2,
                        validators=[django.core.validators.RegexValidator("^[A-Z]{2}$")],
                        verbose_name="Country of production",
                    ),
                ),
                (
                    "product_urn",
                    models.CharField(
                        blank=True,
                        max_length=1000,
                        validators=[apps.exchange.fields.validate_urn],
                        verbose_name="Product id",
                    ),
                ),
                (
                    "company_urn",
                    models.CharField(
                        blank=True,
                        max_length=1000,
                        validators=[apps.exchange.fields.validate_urn],
                        verbose_name="Company id, such as a BPN",
                    ),
                ),
                (
                    "classification",
                    models.CharField(
                        blank=True,
                        max_length=1000,
                        validators=[apps.exchange.fields.validate_urn],
                        verbose_name="Product classification",
                    ),
                ),
                (
                    "region",
                    models.CharField(
                        blank=True,
                        choices=apps.exchange.models.region_choices,
                        max_length=20,
                        verbose_name="Region of production",
                    ),
                ),
                (
                    "waste_allocation",
                    models.CharField(
                        blank=True,
                        choices=apps.exchange.models.waste_choices,
                        max_length=20,
                        verbose_name="Allocation of waste incineration",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="RemoteRequest",
            fields=[
                ("renamed_at", models.DateTimeField(blank=True, null=True)),
                (
                    "request",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        related_name="remote",
                        serialize=False,
                        to="collection.request",
                    ),
                ),
                (
                    "product_id",
                    models.CharField(
                        max_length=1000,
                        validators=[apps.exchange.fields.validate_urn],
                        verbose_name="Their product id",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Partner",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("name", models.CharField(max_length=200, verbose_name="Company name")),
                (
                    "client_id",
                    models.CharField(
                        default=apps.exchange.models.new_client_id, editable=False, max_length=40, unique=True
                    ),
                ),
                ("secret_digest", models.CharField(editable=False, max_length=64)),
                ("base_url", models.URLField(blank=True, max_length=500, verbose_name="Their PACT address")),
                (
                    "auth_url",
                    models.URLField(
                        blank=True, max_length=500, verbose_name="Their sign-in address, if it differs"
                    ),
                ),
                (
                    "their_client_id",
                    models.CharField(blank=True, max_length=200, verbose_name="Client id that they gave you"),
                ),
                (
                    "their_secret",
                    apps.exchange.fields.EncryptedField(
                        blank=True, verbose_name="Client secret that they gave you"
                    ),
                ),
                ("active", models.BooleanField(default=True, verbose_name="Exchange is switched on")),
                (
                    "organisation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organisation",
                    ),
                ),
                (
                    "stand_in",
                    models.OneToOneField(
                        editable=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organisation",
                    ),
                ),
                (
                    "supplier",
                    models.OneToOneField(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="host",
                        to="products.supplier",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Receipt",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("footprint_id", models.UUIDField(db_index=True)),
                ("footprint_created", models.DateTimeField()),
                ("valid_from", models.DateTimeField()),
                ("product_ids", models.JSONField()),
                (
                    "submission",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="receipt",
                        to="collection.submission",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Share",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("product_ids", models.JSONField(default=list)),
                ("awaiting", models.JSONField(default=list)),
                ("ended", models.BooleanField(default=False)),
                ("obstacles", models.JSONField(default=list)),
                (
                    "partner",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="shares",
                        to="exchange.partner",
                    ),
                ),
                (
                    "product",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="shares",
                        to="products.product",
                    ),
                ),
                (
                    "request",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="share",
                        to="collection.request",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Publication",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("content", models.JSONField()),
                ("deprecated", models.BooleanField(default=False)),
                (
                    "declaration",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="footprints.declaration",
                    ),
                ),
                (
                    "predecessor",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="exchange.publication",
                    ),
                ),
                (
                    "share",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="publications",
                        to="exchange.share",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Webhook",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                ("url", models.URLField(max_length=500, verbose_name="Address")),
                ("events", models.JSONField()),
                ("secret", apps.exchange.fields.EncryptedField(editable=False)),
                (
                    "organisation",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="accounts.organisation",
                    ),
                ),
            ],
            options={
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Delivery",
            fields=[
                (
                    "id",
                    models.UUIDField(default=uuid.uuid4, editable=False, primary_key=True, serialize=False),
                ),
                ("created_at", models.DateTimeField(default=django.utils.timezone.now, editable=False)),
                (
                    "kind",
                    models.CharField(
                        choices=[("outgoing", "Sent"), ("incoming", "Received"), ("fetch", "Fetched")],
                        max_length=10,
                    ),
                ),
                ("type", models.CharField(max_length=100)),
                ("body", models.JSONField(encoder=django.core.serializers.json.DjangoJSONEncoder)),
                ("digest", models.CharField(blank=True, max_length=64)),
                (
                    "state",
                    models.CharField(
                        choices=[("queued", "Queued"), ("done", "Done"), ("failed", "Failed")],
                        default="queued",
                        max_length=10,
                    ),
                ),
                ("attempts", models.PositiveSmallIntegerField(default=0)),
                ("tried_since", models.DateTimeField(default=django.utils.timezone.now)),
                ("next_attempt_at", models.DateTimeField(null=True)),
                ("error", models.JSONField(help_text="Of the last attempt, in both languages.", null=True)),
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
                    "request",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="deliveries",
                        to="collection.request",
                    ),
                ),
                (
                    "partner",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="deliveries",
                        to="exchange.partner",
                    ),
                ),
                (
                    "webhook",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="deliveries",
                        to="exchange.webhook",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(fields=["organisation", "-created_at"], name="delivery_by_organisation")
                ],
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("digest", ""), _negated=True),
                        fields=("partner", "digest"),
                        name="one_event",
                    )
                ],
            },
        ),
    ]
