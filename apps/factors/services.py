"""Adding factors and versions."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Membership, Permission
from apps.core import audit
from apps.core.database import lock
from apps.factors.matching import normalised
from apps.factors.models import Factor, FactorVersion, MaterialMatch
from apps.factors.study import check_figures

CREATED = audit.action("factor.created", _("Added an emission factor"))
PUBLISHED = audit.action("factor.published", _("Published a version of an emission factor"))

VERSION_PUBLISHED = "factor.version_published"


@transaction.atomic
def create_factor(*, actor: Membership, version: dict[str, Any], **values: Any) -> Factor:
    """A private factor with its first version."""
    actor.require(Permission.EDIT)
    factor = Factor(organisation=actor.organisation, **values)
    factor.co2_only |= factor.category == Factor.Category.GRID_CO2
    factor.full_clean()
    factor.save()
    first = append_version(factor, **version)
    audit.record(actor, CREATED, factor, figures=first.figures)
    return factor


def append_version(factor: Factor, **values: Any) -> FactorVersion:
    lock(f"factor {factor.pk}")
    earlier = list(FactorVersion.objects.filter(factor=factor))
    version = FactorVersion(factor=factor, number=len(earlier) + 1, **values)
    version.valid_until = version.valid_until or version.year
    version.clean_fields(exclude=["factor", "corrects"])
    if version.valid_until < version.year:
        raise ValidationError({"valid_until": gettext("This is before the year of the data.")})
    check_figures(version.figures)
    version.save()
    return version


def remember_match(*, actor: Membership, material: str, factor: Factor | None) -> None:
    key = normalised(material)
    if factor is None:
        MaterialMatch.objects.filter(organisation=actor.organisation, material=key).delete()
    elif key:
        MaterialMatch.objects.update_or_create(
            organisation=actor.organisation, material=key, defaults={"factor": factor}
        )
