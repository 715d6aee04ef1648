"""A request has two sides. Each reads through its own selector, which is the whole of its grant."""

from django.db.models import Prefetch, Q, QuerySet

from apps.accounts.models import Membership
from apps.collection.models import Evidence, Request, Submission
from apps.products.models import Product

SENT_SEARCH = ("part_number", "part_name", "supplier__name", "supplier__email")
INBOX_SEARCH = ("part_number", "part_name", "buyer__name")


def sent(actor: Membership) -> QuerySet[Request]:
    return _requests().filter(buyer=actor.organisation)


def inbox(actor: Membership) -> QuerySet[Request]:
    return _requests().filter(supplier__partner=actor.organisation)


def submissions(actor: Membership) -> QuerySet[Submission]:
    """Those that the organisation made or received."""
    either = Q(request__buyer=actor.organisation) | Q(request__supplier__partner=actor.organisation)
    return _submissions().filter(either).select_related("request").order_by("-created_at", "pk")


def received(actor: Membership) -> QuerySet[Submission]:
    return submissions(actor).filter(request__buyer=actor.organisation)


def own_evidence(actor: Membership) -> QuerySet[Evidence]:
    return Evidence.objects.filter(request__supplier__partner=actor.organisation)


def evidence(actor: Membership) -> QuerySet[Evidence]:
    """The supplier's own files, and those that have been submitted to the buyer."""
    submitted = Evidence.objects.filter(submissions__request__buyer=actor.organisation)
    return own_evidence(actor) | Evidence.objects.filter(pk__in=submitted)


def attached(request: Request) -> QuerySet[Evidence]:
    """What the next submission will include."""
    return request.evidence.filter(withdrawn=False)


def customers_of(product: Product) -> QuerySet[Request]:
    """The requests that the product's next declaration goes to."""
    return Request.objects.filter(source=product).exclude(state=Request.State.CANCELLED)


def _submissions() -> QuerySet[Submission]:
    return Submission.objects.select_related(
        "submitter", "review__reviewer", "declaration__withdrawal"
    ).prefetch_related("evidence")


def _requests() -> QuerySet[Request]:
    return (
        Request.objects.select_related("buyer", "supplier", "sender")
        .prefetch_related(Prefetch("submissions", _submissions()))
        .order_by("-created_at", "pk")
    )
