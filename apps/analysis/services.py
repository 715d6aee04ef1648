"""Keeping scenarios."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Membership, Permission
from apps.analysis.models import Scenario
from apps.analysis.selectors import outcomes
from apps.core import audit
from apps.core.errors import Conflict
from apps.core.language import localised
from apps.footprints.services.recalculation import up_to_date
from apps.products.models import Product

KEPT = audit.action("scenario.kept", _("Kept a scenario"))
REMOVED = audit.action("scenario.removed", _("Removed a scenario"))

MOST_SCENARIOS = 8


@transaction.atomic
def keep(*, actor: Membership, product: Product, name: str, changes: list[dict[str, Any]]) -> Scenario:
    actor.require(Permission.EDIT)
    scenario = Scenario(product=product, name=name, changes=changes)
    [outcome] = outcomes(up_to_date(product, today=timezone.localdate()), [scenario])
    if outcome.problems:
        raise ValidationError({"changes": [localised(problem) for problem in outcome.problems]})
    if product.scenarios.count() >= MOST_SCENARIOS:
        raise Conflict(gettext("A product keeps at most %(most)s scenarios.") % {"most": MOST_SCENARIOS})
    scenario.save()
    audit.record(actor, KEPT, product, name=name, changes=changes)
    return scenario


@transaction.atomic
def remove(*, actor: Membership, scenario: Scenario) -> None:
    actor.require(Permission.EDIT)
    audit.record(actor, REMOVED, scenario.product, name=scenario.name)
    scenario.delete()
