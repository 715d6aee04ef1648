"""Takes minutes, so it runs only when it is named: scripts/test tests/journeys/every_page.py"""

import pytest

from tests.support.api import Api
from tests.support.crawl import flaws, kinds_of_page
from tests.support.server import Server

pytestmark = pytest.mark.parametrize("locale", ["en", "zh-CN"])


@pytest.fixture
def walk(look, locale):
    """Gives the kinds of page seen so far. None may be a dead end, or shut anyone out."""
    seen, found = set(), {}

    def walk_from(page, server, label, start="/"):
        for name in kinds_of_page(page, server.url, seen, start):
            look(page, f"{label}-{locale}-{name}")
            found[name] = flaws(page)
        return found.keys()

    yield walk_from
    assert {name: each for name, each in found.items() if each} == {}


def test_the_pages_of_the_demo(tmp_path, person, sign_in, walk, locale):
    with Server(tmp_path / "data", demo=True) as server:
        firsts = {user["organisation"]: user for user in reversed(server.demo["users"])}
        for user in reversed(firsts.values()):
            # The engine has the most to show, so its pages stand for their kinds.
            engines = Api(server.url, user["token"]).get("products/?rule=vehicle-engine")["results"]
            start = f"/products/{engines[0]['id']}/" if engines else "/"
            seen = walk(sign_in(person(locale), server, user), server, "full", start)
    assert {"products-items-id", "inbox-id", "campaigns-id", "verifications"} <= seen


def test_the_pages_of_a_new_installation(tmp_path, person, walk, locale):
    with Server(tmp_path / "data") as server:
        page = person(locale)
        walk(page, server, "empty", "/setup/")
        account = {"organisation": "First", "name": "First", "email": "first@example.com"}
        send(page, f"{server.url}/setup/", **account, password="a long enough phrase")
        walk(person(locale), server, "empty", "/login/")
        walk(page, server, "empty")
        engine = {"name": "Engine", "rated_power_kw": "100"}
        page_of_engine = send(page, f"{server.url}/products/new/vehicle-engine/", **engine)
        seen = walk(page, server, "empty", page_of_engine.removeprefix(server.url))
    assert {"setup", "login", "campaigns", "products-id", "products-id-reports"} <= seen


def send(page, url, **fields):
    page.goto(url)
    for name, value in fields.items():
        page.locator(f"main [name={name}]").fill(value)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    return page.url
