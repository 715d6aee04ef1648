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
CHANGED = audit.action("directory.changed", _("Changed a supplier or a part"))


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
def update(*, actor: Membership, row: Supplier | Part, **values: Any) -> None:
    actor.require(Permission.EDIT)
    if "email" in values:  # links have gone to it
        raise ValidationError({"email": gettext("This cannot be changed.")})
    if changes := audit.assign(row, values):
        row.clean_fields()
        row.save(update_fields=list(changes))
        audit.record(actor, CHANGED, row, **changes)
