from datetime import date

from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from apps.collection.services.conversation import REMOTE_DECLINED
from apps.collection.services.sides import REMOTE_ASKED
from apps.collection.services.submissions import RECEIVED, REMOTE_ANSWERED
from apps.core import outbox
from apps.exchange.selectors import has_listings, has_webhooks
from apps.exchange.services import answering, asking, deliveries, dispatch, publishing, webhooks
from apps.footprints.models import Declaration
from apps.footprints.services.declarations import DECLARED, WITHDRAWN
from apps.footprints.services.recalculation import CALCULATED
from apps.footprints.services.reevaluations import REEVALUATION_DUE

_PUBLISH, _WEBHOOK = _("Publish a footprint"), _("Tell a webhook")


@outbox.subscribe(
    deliveries.ATTEMPT_OWED,
    name="exchange.deliver",
    label=_("Exchange with another system"),
    queue="outgoing",
)
def deliver(*, today: date, delivery_id: str, attempts: int) -> None:
    deliveries.attempt(delivery_id, attempts, dispatch.carry_out, now=timezone.now())


@outbox.subscribe(REMOTE_ASKED, name="exchange.ask", label=_("Request for a footprint"))
def ask(*, today: date, request_id: str) -> None:
    asking.ask(request_id)


@outbox.subscribe(REMOTE_ANSWERED, name="exchange.answer", label=_PUBLISH)
def answer(*, today: date, request_id: str) -> None:
    answering.follow_answer(request_id)


@outbox.subscribe(REMOTE_DECLINED, name="exchange.decline", label=_("Refusal of a request"))
def decline(*, today: date, request_id: str, reason: str) -> None:
    answering.follow_refusal(request_id, reason)


@outbox.subscribe(DECLARED, name="exchange.publish", label=_PUBLISH, only_if=has_listings)
@outbox.subscribe(WITHDRAWN, name="exchange.withdraw", label=_PUBLISH, only_if=has_listings)
def publish(*, today: date, declaration_id: str) -> None:
    publishing.refresh(Declaration.objects.get(pk=declaration_id).product)


@outbox.subscribe(RECEIVED, name="webhooks.submission", label=_WEBHOOK, only_if=has_webhooks)
def tell_of_submission(*, today: date, request_id: str, submission_id: str) -> None:
    webhooks.tell_of_submission(submission_id)


@outbox.subscribe(
    CALCULATED, name="webhooks.calculations", label=_WEBHOOK, queue="bulk", only_if=has_webhooks
)
def tell_of_calculations(*, today: date, calculation_ids: list[str]) -> None:
    webhooks.tell_of_calculations(calculation_ids)


@outbox.subscribe(REEVALUATION_DUE, name="webhooks.reevaluation", label=_WEBHOOK, only_if=has_webhooks)
def tell_of_reevaluation(*, today: date, reevaluation_id: str) -> None:
    webhooks.tell_of_reevaluation(reevaluation_id)


@outbox.subscribe(outbox.DAY_BEGAN, name="exchange.forget_old", label=_("Delete old deliveries"))
def forget_old(*, today: date) -> None:
    deliveries.forget_old(today=today)
