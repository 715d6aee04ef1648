"""What services raise, besides Django's ValidationError, PermissionDenied and Http404."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.http import Http404

from apps.core.language import localised
from cfpnet.errors import Refusal


class Conflict(Exception):
    """The object is not, or no longer, in a state that allows this."""


class Gone(Http404):
    """A link that has expired, been revoked or been used."""


@contextmanager
def refusals_as_invalid(field: str | None = None) -> Iterator[None]:
    """Raise the domain's refusals as a ValidationError.

    With `field`, all go under it and say their own place; otherwise each goes under the field it names.
    """
    try:
        yield
    except Refusal as refusal:
        errors: dict[str, list[str]] = defaultdict(list)
        for problem in refusal.problems:
            if field is None and problem.field:
                errors[problem.field].append(localised(problem.cause))
            else:
                errors[field or NON_FIELD_ERRORS].append(localised(problem.message))
        raise ValidationError(errors) from refusal
