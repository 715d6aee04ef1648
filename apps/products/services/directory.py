"""The supplier directory, and how often a supplier's or a part's data is to be renewed."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Membership, Permission
from apps.core import audit
from apps.products.models import Part, Supplier
from apps.products.selectors import suppliers
from apps.products.services.changes import lock_inputs

ADDED = audit.action("supplier.added", _("Added a supplier"))
CHANGED = audit.action("supplier.changed", _("Changed a supplier"))
INTERVAL_SET = audit.action("part.interval_changed", _("Changed a part's update interval"))


@transaction.atomic
def add_supplier(*, actor: Membership, email: str, **values: Any) -> Supplier:
    actor.require(Permission.EDIT)
    lock_inputs(actor.organisation_id)
    supplier = Supplier(organisation=actor.organisation, email=email.lower(), **values)
    supplier.clean_fields()
    if suppliers(actor).filter(email=supplier.email).exists():
        raise ValidationError({"email": gettext("This address is in the directory already.")})
    supplier.save()
    audit.record(actor, ADDED, supplier, email=supplier.email)
    return supplier


@transaction.atomic
def update_supplier(*, actor: Membership, supplier: Supplier, **values: Any) -> None:
    if "email" in values:  # links have gone to it
        raise ValidationError({"email": gettext("This cannot be changed.")})
    _update(actor, supplier, CHANGED, values)


@transaction.atomic
def set_interval(*, actor: Membership, part: Part, **values: int | None) -> None:
    _update(actor, part, INTERVAL_SET, values)


def _update(actor: Membership, row: Supplier | Part, action: str, values: dict[str, Any]) -> None:
    actor.require(Permission.EDIT)
    lock_inputs(actor.organisation_id)
    if changes := audit.assign(row, values):
        row.clean_fields()
        row.save(update_fields=list(changes))
        audit.record(actor, action, row, **changes)
