from datetime import date

from django.utils.translation import gettext_lazy as _

from apps.core import outbox
from apps.factors.models import Factor
from apps.factors.starter import STARTER_UPDATED
from apps.products.services.factor_versions import note_update


@outbox.subscribe(STARTER_UPDATED, name="products.follow_library", label=_("Follow the public library"))
def follow_library(*, today: date, factor_id: str) -> None:
    note_update(Factor.objects.get(pk=factor_id))
