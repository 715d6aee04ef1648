"""From a declaration to a PDF, and on to a bundle that a verifier checks offline."""

import json
import subprocess
from decimal import Decimal
from pathlib import Path

from playwright.sync_api import expect

from tests.support.api import Api
from tests.support.documents import MARKUP, pdf_text, squeezed, unzipped, zipped
from tests.support.server import CFPNET, Server, own_environment


def make(page, file_format):
    page.get_by_label("Format").select_option(file_format)
    page.get_by_role("button", name="Make it").click()
    with page.expect_download() as download:
        page.get_by_role("link", name=f"-2-en.{file_format}").click()
    return Path(download.value.path())


def verify(*arguments):
    return subprocess.run(
        [*CFPNET, "verify", *map(str, arguments)], capture_output=True, text=True, env=own_environment()
    )


def test_report(tmp_path, person, sign_in, look):
    with Server(tmp_path / "data", demo=True) as server:
        login = server.demo["users"][0]
        api, engineer = Api(server.url, login["token"]), sign_in(person(), server, login)
        [motor] = api.get("products/?search=QLM-750")["results"]
        api.call("PATCH", f"products/{motor['id']}/", {"version": motor["version"], "name": MARKUP})
        result = api.footprint(motor["id"])["result"]

        engineer.goto(f"{server.url}/products/{motor['id']}/analysis/")
        expect(engineer.locator("#uncertainty")).to_contain_text("95% interval")
        look(engineer, "report-analysis")
        engineer.get_by_role("link", name="Declarations").click()
        engineer.get_by_role("link", name="Declare", exact=True).click()
        engineer.get_by_role("button", name="Approve and declare").click()
        engineer.get_by_role("link", name="Report", exact=True).first.click()
        engineer.locator("#texts").get_by_role("link", name="Edit").click()
        engineer.get_by_label("Goal and intended use").fill(f"Our goal: {MARKUP}")
        engineer.get_by_role("button", name="Save").click()

        text = pdf_text(make(engineer, "pdf").read_bytes())
        figures = [f"{Decimal(each):.2f}" for each in (result["total"], *result["stages"].values())]
        wanted = [*figures, f"Product{squeezed(MARKUP)}", squeezed(f"Our goal: {MARKUP}"), "[Notprovided]"]
        assert [each for each in wanted if each not in text] == []

        engineer.get_by_role("link", name="Invite a verifier").click()
        engineer.get_by_label("Verifier's e-mail address").fill("auditor@example.com")
        engineer.get_by_role("button", name="Invite").click()
        look(engineer, "report-list")
        auditor = person()
        auditor.goto(engineer.get_by_label("Link").input_value())
        auditor.get_by_label("Company name").fill("Audits (invented)")
        auditor.get_by_label("Your name").fill("Auditor")
        auditor.get_by_label("Choose a password").fill("a long enough phrase")
        auditor.get_by_role("button", name="Create account and continue").click()
        auditor.get_by_role("link", name="Declaration 2").click()
        look(auditor, "report-verifier")
        auditor.locator("tfoot .opens").click()
        expect(auditor.locator("#drawer")).to_contain_text("Sum of the stages")
        auditor.keyboard.press("Escape")
        auditor.get_by_role("link", name="Record a review").click()
        auditor.get_by_label("Conclusion").select_option("confirmed")
        auditor.get_by_label("Statement").fill("Recalculated offline.")
        auditor.get_by_role("button", name="Record a review").click()
        auditor.get_by_role("link", name="Reports").click()
        bundle, fingerprint = make(auditor, "zip"), auditor.locator(".hash").inner_text()

    checked = verify(bundle, "--fingerprint", fingerprint)
    assert (checked.returncode, result["total"] in checked.stdout) == (0, True)
    files = unzipped(bundle.read_bytes())
    assert "Recalculatedoffline." in pdf_text(files["report.pdf"])
    files["result.json"] = json.dumps(json.loads(files["result.json"]) | {"total": "1"})
    (tmp_path / "altered.zip").write_bytes(zipped(files))
    altered = verify(tmp_path / "altered.zip")
    assert (altered.returncode, "result.json, total: states 1," in altered.stdout) == (1, True)
