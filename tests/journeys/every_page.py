"""Takes minutes, so it runs only when it is named: scripts/test tests/journeys/every_page.py"""

from tests.support.crawl import flaws, kinds_of_page
from tests.support.server import Server


def test_no_page_of_the_demo_is_a_dead_end_or_shuts_anyone_out(tmp_path, person, sign_in, look):
    seen, found = set(), {}
    with Server(tmp_path / "data", demo=True) as server:
        firsts = {user["organisation"]: user for user in reversed(server.demo["users"])}
        for user in reversed(firsts.values()):
            page = sign_in(person("zh-CN"), server, user)
            for name in kinds_of_page(page, server.url, seen):
                look(page, f"page-{name}")
                found[name] = flaws(page)
    assert {name: each for name, each in found.items() if each} == {}
    assert {"products-id", "inbox-id", "campaigns-id", "verifications"} <= found.keys()
