from django.utils.translation import gettext_lazy as _

from apps.core import outbox
from apps.footprints.services.recalculation import recalculate
from apps.products.services.changes import PRODUCTS_CHANGED


@outbox.subscribe(PRODUCTS_CHANGED, name="footprints.recalculate", label=_("Recalculate"))
def recalculate_changed(*, product_ids: list[str]) -> None:
    recalculate(product_ids)
