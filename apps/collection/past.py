"""What has been submitted to requests so far, read for many of them at once."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import NamedTuple
from uuid import UUID

from apps.collection.models import Submission


class Earlier(NamedTuple):
    """A submission with its review. `accepted` is None if it has had none."""

    pk: UUID
    revision: int
    declaration: UUID | None
    footprint: Decimal
    valid_until: date
    accepted: bool | None
    reviewer: UUID | None


Past = dict[UUID, list[Earlier]]


def last_accepted(earlier: Iterable[Earlier]) -> Earlier | None:
    return next((each for each in earlier if each.accepted), None)


def past_of(request_ids: Iterable[UUID]) -> Past:
    """For each request, the latest first."""
    columns = (*Earlier._fields[:-2], "review__accepted", "review__reviewer")
    past = defaultdict(list)
    for request, *row in (
        Submission.objects.filter(request__among=request_ids)
        .order_by("-revision")
        .values_list("request", *columns)
    ):
        past[request].append(Earlier(*row))
    return past
