from django.db import models
from django.utils.translation import gettext_lazy as _

from apps.core.models import Record
from apps.products.models import Product


class Scenario(Record):
    """A what-if that is kept for the product's page and its reports. It changes nothing of the product."""

    product = models.ForeignKey(Product, models.PROTECT, related_name="scenarios")
    name = models.CharField(_("Name"), max_length=100)
    changes = models.JSONField(help_text="As in a study file's scenario. Factors go by id or starter key.")

    def __str__(self) -> str:
        return self.name
