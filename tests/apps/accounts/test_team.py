from datetime import timedelta

import pytest
from django.core import mail
from django.utils import timezone

from apps.accounts.models import ApiToken, Invitation, Membership
from apps.accounts.services import invitations
from tests.support import forms, world

NEWCOMER = {"name": "New", "password": world.PASSWORD}


def invite(oem, email="new@example.com", role="editor"):
    invitation = invitations.invite(actor=oem, email=email, role=role)
    return invitation, f"/join/{invitation.link_token}/"


def test_an_invitation_makes_a_member_once(oem, client):
    invitation, link = invite(oem, "New@Example.com")
    assert invitation.link in world.pages(oem).get("/team/").text
    assert "OEM" in client.post(link, NEWCOMER, follow=True).text
    assert Membership.objects.get(user__email="new@example.com").role == "editor"
    assert world.pages().get(link).status_code == 410


def test_with_mail_only_the_addressee_sees_the_link(oem, with_mail):
    invitation, _ = invite(oem)
    world.work()
    assert invitation.link_token not in world.pages(oem).get("/team/").text
    assert world.api(oem).get("/api/v1/invitations/").json()["results"][0]["link"] is None
    [message] = mail.outbox
    assert message.to == ["new@example.com"]
    assert message.subject == "邀请您在 cfpnet 加入OEM / Join OEM on cfpnet"
    assert invitation.link in message.body


@pytest.mark.parametrize("ending", ["expired", "revoked", "replaced", "altered"])
def test_a_dead_link_lets_nobody_in(oem, client, ending):
    invitation, link = invite(oem)
    if ending == "expired":
        Invitation.objects.update(link_expires_at=timezone.now() - timedelta(seconds=1))
    elif ending == "revoked":
        assert world.api(oem).delete(f"/api/v1/invitations/{invitation.pk}/").status_code == 204
    elif ending == "replaced":
        invite(oem, role="viewer")
    else:
        link = link[:-3] + "/"
    assert client.post(link, NEWCOMER).status_code == 410
    assert oem.organisation.memberships.count() == 1


def test_a_link_never_opens_an_existing_account(oem):
    other = world.company("Other")
    invitation, link = invite(oem, other.user.email)
    assert world.pages().post(link, NEWCOMER).status_code == 403
    assert world.pages(world.company()).post(link).status_code == 403
    assert (
        world.api().post(f"/api/v1/invitation-links/{invitation.link_token}/claim/", NEWCOMER).status_code
        == 403
    )

    client = world.pages(other)
    client.post(link)
    assert oem.user.email in client.get("/team/").text
    assert oem.user.email not in client.get(f"/team/?organisation={other.organisation_id}").text


def test_nobody_switches_to_an_organisation_that_is_not_theirs(oem):
    assert (
        oem.user.email
        not in world.pages(world.company()).get(f"/team/?organisation={oem.organisation_id}").text
    )


def test_joining_through_the_api_gives_a_token_with_the_role(oem):
    link = (
        world.api(oem)
        .post("/api/v1/invitations/", {"email": "new@example.com", "role": "viewer"})
        .json()["link"]
    )
    token = (
        world.api().post(f"/api/v1/invitation-links/{link.split('/')[-2]}/claim/", NEWCOMER).json()["token"]
    )
    me = world.api(Authorization=f"Bearer {token}").get("/api/v1/me/").json()
    assert (me["role"], me["organisation"]["name"]) == ("viewer", "OEM")


def test_the_last_admin_stays(oem):
    client, url = world.api(oem), f"/api/v1/members/{oem.pk}/"
    assert client.patch(url, {"role": "viewer"}).status_code == 409
    assert client.delete(url).status_code == 409
    world.colleague(oem, "admin")
    assert client.patch(url, {"role": "viewer"}).json()["role"] == "viewer"


def test_a_removed_member_loses_pages_and_tokens(oem):
    member = world.colleague(oem, "editor")
    browser, client = world.pages(member), world.api(member)
    world.pages(oem).post(f"/team/members/{member.pk}/remove/")
    assert client.get("/api/v1/products/").status_code == 401
    assert browser.get("/products/").url == "/organisations/new/"


def test_a_token_is_shown_once_stored_hashed_and_revocable(oem):
    browser = world.pages(oem)
    secret = browser.post("/tokens/", {"name": "ERP"}).context["secret"]
    client = world.api(Authorization=f"Bearer {secret}")
    assert client.get("/api/v1/me/").status_code == 200
    assert (
        secret
        not in str(ApiToken.objects.values().get())
        + browser.get("/tokens/").text
        + browser.get("/audit/").text
    )
    browser.post(f"/tokens/{ApiToken.objects.get().pk}/revoke/")
    assert client.get("/api/v1/me/").status_code == 401


def test_the_trail_says_who_changed_what(oem):
    client = world.api(oem)
    client.patch("/api/v1/organisation/", {"name": "Renamed"})
    [entry] = client.get("/api/v1/audit/?action=organisation.renamed").json()["results"]
    assert oem.user.email in entry["actor"]
    assert entry["details"] == {"name": {"from": "OEM", "to": "Renamed"}}


def test_a_form_saves_into_the_organisation_it_was_opened_in(oem):
    browser = world.pages(oem)
    opened = forms.fields_of(browser, "/products/new/generic/")
    browser.post("/organisations/new/", {"name": "Second"})
    browser.post("/products/new/generic/", opened | {"name": "Pump"})
    assert oem.organisation.products.get().name == "Pump"
