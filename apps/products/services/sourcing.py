"""Who supplies a part, and the footprints accepted from them."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Membership, Permission
from apps.core import audit
from apps.products import subjects
from apps.products.models import Change, Part, Product, Sourcing, Supplier
from apps.products.selectors import products_using, unassigned_share
from apps.products.services.changes import lock_inputs, noting
from cfpnet.quantities import plain
from cfpnet.reevaluation import Change as Move

SHARES_CHANGED = audit.action("part.shares_changed", _("Changed a part's supply shares"))


def source_part(*, actor: Membership, part: Part, email: str, name: str, share: Decimal | None) -> Sourcing:
    """Name a supplier of the part. Without a `share`, a new one takes what the others leave."""
    lock_inputs(actor.organisation_id)
    email = email.lower()
    supplier, _created = Supplier.objects.get_or_create(
        organisation=actor.organisation, email=email, retired=False, defaults={"name": name or email[:200]}
    )
    sourcings = list(Sourcing.objects.filter(part=part))
    sourcing = next((each for each in sourcings if each.supplier_id == supplier.pk), None)
    if sourcing and share in (None, sourcing.share):
        return sourcing
    left = unassigned_share(each for each in sourcings if each is not sourcing)
    sourcing = sourcing or Sourcing(part=part, supplier=supplier)
    sourcing.share = left if share is None else share
    if not 0 < sourcing.share <= left:
        message = gettext(
            "Other suppliers leave %(left)s%% of this part. "
            "Lower their shares first, or give a share above 0 and up to that."
        )
        raise ValidationError({"share": message % {"left": plain(left * 100)}})
    with _noting_shares(part):
        sourcing.save()
    return sourcing


def stop_sourcing(*, part: Part, supplier: Supplier) -> None:
    """A supplier of nothing leaves the directory, so whoever used its link gets no later request."""
    lock_inputs(part.organisation_id)
    with _noting_shares(part):
        Sourcing.objects.filter(part=part, supplier=supplier).delete()
    Supplier.objects.filter(pk=supplier.pk, sourcings=None, remote=False).update(retired=True)


@transaction.atomic
def set_shares(
    *, actor: Membership, part: Part, shares: Mapping[UUID, Decimal], effective_on: date | None = None
) -> None:
    """`shares` are by supplier id; those not named stay as they are."""
    actor.require(Permission.EDIT)
    lock_inputs(actor.organisation_id)
    sourcings = {
        each.supplier_id: each for each in Sourcing.objects.filter(part=part).select_related("supplier")
    }
    changes = {}
    for supplier_id, share in shares.items():
        if supplier_id not in sourcings:
            raise ValidationError(
                {"shares": gettext("%(id)s does not supply this part.") % {"id": supplier_id}}
            )
        sourcing = sourcings[supplier_id]
        if change := audit.assign(sourcing, {"share": share}):
            sourcing.clean_fields()
            changes[sourcing.supplier.email] = change["share"]
    if unassigned_share(sourcings.values()) < 0:
        raise ValidationError({"shares": gettext("The shares add up to more than 100 per cent.")})
    if changes:
        audit.record(actor, SHARES_CHANGED, part, shares=changes)
        with _noting_shares(part, effective_on):
            Sourcing.objects.bulk_update(sourcings.values(), ["share"])


def take_footprint(
    *, part: Part, supplier: Supplier, effective_on: date, moves: Sequence[Move], today: date, **copy: Any
) -> None:
    """Copy a supplier's `footprint`, `details` and `valid_until` to the buyer's own row.

    `moves` say how it came from the footprint before, so they are of no use once that has been dropped.
    """
    lock_inputs(part.organisation_id)
    follows = Sourcing.objects.filter(part=part, supplier=supplier, footprint__isnull=False).exists()
    _set_footprint(
        part, supplier, Change.Cause.SUBMISSION, effective_on, today, copy, moves if follows else ()
    )


def drop_footprint(*, part: Part, supplier: Supplier, effective_on: date, today: date) -> None:
    """It has expired or been withdrawn, so the supplier's share takes the estimate again."""
    lock_inputs(part.organisation_id)
    nothing: dict[str, Any] = {"footprint": None, "details": {}, "valid_until": None}
    _set_footprint(part, supplier, Change.Cause.EXPIRY, effective_on, today, nothing, ())


def _set_footprint(
    part: Part,
    supplier: Supplier,
    cause: Change.Cause,
    effective_on: date,
    today: date,
    values: dict[str, Any],
    moves: Sequence[Move],
) -> None:
    supply = subjects.subject("supply", part.pk, supplier.pk)
    with noting(
        products_using(part),
        cause,
        f"{part} · {supplier}",
        effective_on=effective_on,
        about=[supply],
        moves=[replace(move, subject=subjects.inside(supply, move.subject)) for move in moves],
        today=today,
    ):
        Sourcing.objects.filter(part=part, supplier=supplier).update(**values)


def _noting_shares(part: Part, effective_on: date | None = None) -> AbstractContextManager[None]:
    # Until a supplier has reported, all is estimate.
    reported = Sourcing.objects.filter(part=part, footprint__isnull=False).exists()
    reached = products_using(part) if reported else Product.objects.none()
    return noting(
        reached,
        Change.Cause.SHARES,
        str(part),
        effective_on=effective_on,
        about=[subjects.subject("shares", part.pk)],
    )
