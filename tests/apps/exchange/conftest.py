from types import SimpleNamespace

import pytest

from apps.exchange.services import partners
from apps.products.services.directory import add_supplier
from tests.support import world
from tests.support.pact import FarHost, pact_client, post_event


@pytest.fixture
def far(settings):
    with FarHost() as host:
        settings.PRIVATE_HOSTS = [host.address]
        yield host


@pytest.fixture
def partner(oem, far):
    """Both a customer and a supplier of the OEM."""
    supplier = add_supplier(actor=oem, email="far@example.com", name="Far Ltd")
    theirs = {"base_url": far.url, "their_client_id": "us", "their_secret": "their-secret"}
    row, secret = partners.add_partner(actor=oem, name="Far Ltd", supplier=supplier, **theirs)
    client = pact_client(row.host_url, row.client_id, secret)

    def tell(kind, data, **head):
        reply = post_event(client, row.host_url, kind, data, **head)
        world.work()
        return reply

    return SimpleNamespace(
        row=row, secret=secret, client=client, url=f"{row.host_url}/3/footprints", tell=tell
    )


@pytest.fixture
def asked(oem, engine, partner, with_mail):
    request = world.ask(oem, email="far@example.com")
    world.work()
    return request
