"""Sets up a new installation in the browser, and gives a client for its API."""

from tests.support.api import Api

EMAIL = "admin@example.com"


def first_account(page, server, company):
    page.goto(server.url)
    for name, value in {
        "organisation": company,
        "name": "Admin",
        "email": EMAIL,
        "password": "a long enough phrase",
    }.items():
        page.locator(f"[name={name}]").fill(value)
    page.get_by_role("button", name="Create account").click()
    page.goto(f"{server.url}/tokens/")
    page.get_by_label("What is the token for?").fill("Test")
    page.get_by_role("button", name="Create token").click()
    return Api(server.url, page.get_by_label("Token", exact=True).input_value())
