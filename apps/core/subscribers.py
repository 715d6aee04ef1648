from datetime import date
from smtplib import SMTPRecipientsRefused

from django.core.mail import EmailMessage
from django.utils.translation import gettext_lazy as _

from apps.core import outbox
from apps.core.mail import DELIVERY, MAIL_WRITTEN


# A queue of its own, so that a slow mail server holds up no recalculation.
@outbox.subscribe(MAIL_WRITTEN, name=DELIVERY, label=_("Send an e-mail"), queue="outgoing")
def deliver_mail(
    *, today: date, to: str, subject: str, body: str, message_id: str, reply_to: list[str]
) -> None:
    try:
        EmailMessage(subject, body, to=[to], reply_to=reply_to, headers={"Message-ID": message_id}).send()
    except SMTPRecipientsRefused as error:
        if all(code >= 500 for code, _text in error.recipients.values()):
            raise outbox.Hopeless from error
        raise
