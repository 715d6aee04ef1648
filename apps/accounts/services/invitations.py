"""Inviting colleagues."""

from datetime import timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Invitation, Membership, Permission, User
from apps.accounts.selectors import language_of
from apps.accounts.services.users import addressee
from apps.core import audit, links, mail
from apps.core.database import lock

SENT = audit.action("invitation.sent", _("Invited a colleague"))
REVOKED = audit.action("invitation.revoked", _("Revoked an invitation"))
ACCEPTED = audit.action("invitation.accepted", _("Joined the organisation"))

LIFETIME = timedelta(days=14)


@transaction.atomic
def invite(*, actor: Membership, email: str, role: str) -> Invitation:
    """Inviting an address again replaces its earlier link."""
    actor.require(Permission.MANAGE)
    email = email.lower()
    lock(f"members of {actor.organisation_id}")
    actor.organisation.invitations.filter(email=email).delete()
    if actor.organisation.memberships.filter(user__email=email).exists():
        raise ValidationError({"email": gettext("This person is already a member.")})
    invitation = Invitation(organisation=actor.organisation, email=email, role=role)
    invitation.replace_link(timezone.now() + LIFETIME)
    invitation.full_clean()
    invitation.save()
    audit.record(actor, SENT, invitation, role=role)
    mail.send(
        "accounts/mail/invitation.txt",
        {"invitation": invitation, "sender": actor.user.name},
        to=email,
        language=language_of(email),
        organisation_id=actor.organisation_id,
    )
    return invitation


@transaction.atomic
def revoke_invitation(*, actor: Membership, invitation: Invitation) -> None:
    actor.require(Permission.MANAGE)
    audit.record(actor, REVOKED, invitation)
    invitation.delete()


@transaction.atomic
def accept_invitation(
    *, token: str, signed_in: User | None, name: str = "", password: str = ""
) -> Membership:
    invitation = links.follow(Invitation.objects.select_for_update(), token)
    user = addressee(invitation.email, signed_in=signed_in, name=name, password=password)
    member, _created = Membership.objects.get_or_create(
        organisation=invitation.organisation, user=user, defaults={"role": invitation.role}
    )
    invitation.delete()
    audit.record(member, ACCEPTED, member, role=member.role)
    return member
