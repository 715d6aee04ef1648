from django.core.mail import EmailMessage
from django.utils.translation import gettext_lazy as _

from apps.core import outbox
from apps.core.mail import MAIL_WRITTEN


@outbox.subscribe(MAIL_WRITTEN, name="core.deliver_mail", label=_("Send an e-mail"))
def deliver_mail(*, to: str, subject: str, body: str, message_id: str) -> None:
    EmailMessage(subject, body, to=[to], headers={"Message-ID": message_id}).send()
