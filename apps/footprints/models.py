from django.db import models

from apps.core.fields import ExactDecimalField
from apps.core.models import Record
from apps.products.models import Change, Product


class Calculation(Record):
    """A result with the whole study that gives it. Append-only, so any past figure can be reproduced."""

    product = models.ForeignKey(Product, models.PROTECT, related_name="calculations", db_index=False)
    number = models.PositiveIntegerField()
    # The changes since the calculation before: [{"cause", "subject"}], and the earliest of their dates.
    causes = models.JSONField()
    effective_on = models.DateField()
    study = models.JSONField()
    # With its findings in both languages.
    result = models.JSONField()
    # Copied out of the result for lists, in kgCO2e per declared unit.
    total = ExactDecimalField()
    exact = ExactDecimalField()
    gate_total = ExactDecimalField()
    gate_exact = ExactDecimalField()
    supplier_data_share = ExactDecimalField(help_text="Of the cradle-to-gate emissions.")
    errors = models.PositiveIntegerField(help_text="How many findings are errors.")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["product", "number"], name="one_calculation_number")]

    def __str__(self) -> str:
        return f"{self.product} #{self.number}"

    @property
    def cause_labels(self) -> list[str]:
        return [str(Change(**cause)) for cause in self.causes]


class Footprint(models.Model):
    """A product's current calculation. It is stale while the product's revision is ahead of this one."""

    product = models.OneToOneField(Product, models.PROTECT, primary_key=True, related_name="footprint")
    calculation = models.ForeignKey(Calculation, models.PROTECT, null=True, related_name="+", db_index=False)
    revision = models.PositiveIntegerField(default=0)
    study_digest = models.CharField(max_length=64, blank=True)
    # Why the latest inputs gave no result, in both languages; the calculation is then the last good one.
    refusal = models.JSONField(default=list)

    def __str__(self) -> str:
        return str(self.product)

    @property
    def is_stale(self) -> bool:
        return self.revision < self.product.revision
