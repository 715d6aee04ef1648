"""Follows a signed-in user's links to one page of each kind."""

import re
from urllib.parse import urlsplit

from axe_playwright_python.sync_playwright import Axe

ID = re.compile(r"[0-9a-f]{8}-[0-9a-f-]{27}")
# Files, the API's own pages, and links with a secret.
NO_PAGE = re.compile(r"^/(api|static|pact|join|link|language)/")
RAW = re.compile(r"\d\.\d{9,}|\b(None|NaN)\b|\{[{%]|%\(\w+\)s")


def kinds_of_page(page, url, seen, start):
    """Opens each kind that is not in `seen`, and yields a name for it."""
    waiting = [start]
    seen.discard(start)
    while waiting:
        path = waiting.pop(0)
        kind = ID.sub("id", urlsplit(path).path)
        if kind in seen or NO_PAGE.match(kind):
            continue
        seen.add(kind)
        reply = page.request.get(url + path)
        assert reply.ok, f"{path} answers {reply.status}"
        if "<html" not in reply.body()[:200].decode(errors="replace"):
            continue
        page.goto(url + path)
        links = page.locator("a[href]").evaluate_all("all => all.map(link => link.href.split('#')[0])")
        waiting += [
            each.removeprefix(url) for each in links if each.startswith(url) and "export=" not in each
        ]
        yield kind.strip("/").replace("/", "-") or "home"


def flaws(page):
    violations = Axe().run(page).response["violations"]
    serious = [each for each in violations if each["impact"] in ("serious", "critical")]
    raw = RAW.search(page.locator("body").inner_text())
    return [f"{each['id']}: {each['nodes'][0]['html'][:150]}" for each in serious] + (
        [raw.group()] if raw else []
    )
