"""OEM, tier 1, tier 2, tier 3 and back: with a return, a decline and its fallback, and a renewal."""

from datetime import datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

from playwright.sync_api import expect

from tests.support.first_account import EMAIL, first_account
from tests.support.mail import link_in
from tests.support.server import Server, zones_a_day_apart

BOM = b"""level,part number,name,quantity,unit mass (kg),material,supplier
1,H-1,Housing,2,2,aluminium,tier1@example.com
1,V-1,Valve,1,0.5,steel,tier1@example.com
1,C-1,Cover,1,3,plastic,covers@example.com
1,B-1,Bolt,4,0.01,steel,
"""
REPORT = {"name": "report.pdf", "mimeType": "application/pdf", "buffer": b"%PDF-1.4 an invented report"}

# The starter library's factors, and the journey's figures worked out apart from cfpnet.
ALUMINIUM, STEEL, GRID = Decimal("16.38"), Decimal("2.38"), Decimal("0.5777")
GOVERNMENT_PLASTICS = Decimal("3.17249932")
INGOT = Decimal("2.1") * ALUMINIUM + 4 * GRID
CASTING = INGOT + 5 * GRID
HOUSING = CASTING + 3 * GRID
ALL_BUT_THE_VALVE = 2 * HOUSING + 3 * GOVERNMENT_PLASTICS + 4 * Decimal("0.01") * STEEL


def join(page, link, company):
    page.goto(link)
    page.locator("[name=company]").fill(company)
    page.locator("[name=name]").fill("Sales")
    page.locator("[name=password]").fill("a long enough phrase")
    page.locator("[name=password]").press("Enter")
    page.wait_for_url("**/inbox/**")
    return page


def pass_on(page, name, kg, email):
    page.get_by_role("link", name="Add a bought part").click()
    page.locator("[name=name]").fill(name)
    page.locator("[name=unit_mass_kg]").fill(kg)
    page.locator("[name=factor]").select_option(label="Aluminium and its alloys")
    page.locator("[name=email]").fill(email)
    page.locator("[name=email]").press("Enter")
    expect(page.locator("#bought li")).to_contain_text("Sent")
    return page.url


def submit(page, kwh=None):
    if kwh:
        page.locator("[name=energy-0-amount]").fill(kwh)
    page.locator("button[form=answer]").click()
    expect(page.locator("h1 .tag.submitted")).to_be_visible()


def test_three_tiers(tmp_path, person, look, mailbox):
    zone, next_days_zone = zones_a_day_apart()
    today = datetime.now(ZoneInfo(zone)).date()
    settings = {"CFPNET_SMTP_URL": mailbox.url, "CFPNET_TIME_ZONE": zone}

    def accept(page, address, part):
        page.goto(link_in(mailbox.next_for(address, f"has submitted the footprint of {part}")))
        with page.expect_navigation():
            page.get_by_role("button", name="Accept").click()

    with Server(tmp_path / "data", env=settings) as server:
        api = first_account(oem := person(), server, "Pumps (invented)")
        product = api.post("products/", {"name": "Pump", "rule": "generic"})["id"]
        api.upload(f"products/{product}/bom/", "bom.csv", BOM)
        api.footprint(product)

        # The OEM starts a campaign, adds the valve to the proposed parts and sends them all.
        oem.get_by_role("link", name="Campaigns").click()
        oem.get_by_role("link", name="Start a campaign").click()
        oem.get_by_label("Name").fill("Pump parts")
        oem.get_by_label("Pump").check()
        oem.get_by_role("button", name="Rank the parts").click()
        expect(oem.locator(".wave tbody [type=checkbox]:checked")).to_have_count(2)
        oem.get_by_role("checkbox", name="V-1 Valve").check()
        look(oem, "plan")
        oem.get_by_role("button", name="Send all requests").click()
        expect(oem.get_by_text("Requests sent: 3. Suppliers asked: 2.")).to_be_visible()
        campaign_url = oem.url

        # Down the tiers.
        tier_1 = join(person(), link_in(mailbox.next_for("tier1@example.com", "2 parts")), "Housings")
        tier_1.get_by_role("link", name="Housing", exact=True).click()
        housing_url = pass_on(tier_1, "Casting", "2", "tier2@example.com")
        tier_2 = join(person(), link_in(mailbox.next_for("tier2@example.com")), "Castings")
        casting_url = pass_on(tier_2, "Ingot", "2.1", "tier3@example.com")
        look(tier_2, "passed-on")

        # Tier 3, new to all this, in Chinese on a phone.
        tier_3, screens = person("zh-CN", phone=True), []
        tier_3.on("load", lambda page: screens.append(page.url))
        join(tier_3, link_in(mailbox.next_for("tier3@example.com")), "铝锭厂（虚构）")
        tier_3.locator("[name=materials-0-factor]").select_option(label="铝及铝合金")
        tier_3.locator("[name=materials-0-mass]").fill("2.1")
        look(tier_3, "tier-3")
        submit(tier_3, kwh="40")
        tier_3.wait_for_load_state()
        assert len(screens) <= 4

        # And back up, after a return.
        tier_2.goto(link_in(mailbox.next_for("tier2@example.com", "has submitted")))
        tier_2.get_by_label("Comment for the supplier").fill("40 kWh for one ingot?")
        tier_2.get_by_role("button", name="Return for changes").click()
        tier_3.goto(link_in(mailbox.next_for("tier3@example.com", "Ingot")))
        expect(tier_3.get_by_text("40 kWh for one ingot?")).to_be_visible()
        submit(tier_3, kwh="4")
        accept(tier_2, "tier2@example.com", "Ingot")
        tier_2.goto(casting_url)
        submit(tier_2, kwh="5")
        accept(tier_1, "tier1@example.com", "Casting")
        tier_1.goto(housing_url)
        submit(tier_1, kwh="3")
        accept(oem, EMAIL, "H-1")

        # The cover's supplier declines, so government data fills the gap.
        covers = join(person(), link_in(mailbox.next_for("covers@example.com")), "Covers")
        covers.get_by_role("link", name="Decline").click()
        covers.locator("[name=reason]").fill("We only trade this part.")
        covers.get_by_role("button", name="Decline").click()
        oem.goto(link_in(mailbox.next_for(EMAIL, "has declined")))
        expect(oem.get_by_text("Fallback: government data")).to_be_visible()

        # The valve has a report, per kg, that is soon to run out.
        tier_1.goto(f"{server.url}/inbox/")
        tier_1.get_by_role("link", name="Valve", exact=True).click()
        tier_1.get_by_label("Note to your customer").fill("Verified by a third party.")
        tier_1.get_by_role("link", name="We already have a footprint").click()
        tier_1.get_by_label("Cradle-to-gate footprint").fill("9")
        expect(tier_1.get_by_label("Note to your customer")).to_have_value("Verified by a third party.")
        tier_1.get_by_label("That figure is").select_option("kg")
        tier_1.get_by_label("Valid until").fill(str(today + timedelta(days=20)))
        tier_1.locator("#evidence [type=file]").set_input_files(REPORT)
        expect(tier_1.get_by_role("link", name="report.pdf")).to_be_visible()
        expect(tier_1.locator("#preview .figure-value")).to_contain_text("4.50 kgCO₂e/piece")
        look(tier_1, "report")
        submit(tier_1)
        accept(oem, EMAIL, "V-1")
        assert Decimal(api.footprint(product)["total"]) == ALL_BUT_THE_VALVE + Decimal("4.5")

        # The next day beat opens its renewal, filled in with the last answer.
        server.stop()
        server.env["CFPNET_TIME_ZONE"] = next_days_zone
        server.start()
        tier_1.goto(link_in(mailbox.next_for("tier1@example.com", "asks you to renew")))
        expect(tier_1.get_by_label("Cradle-to-gate footprint")).to_have_value("9")
        tier_1.get_by_label("Cradle-to-gate footprint").fill("8")
        tier_1.get_by_label("Valid until").fill(str(today + timedelta(days=300)))
        submit(tier_1)
        accept(oem, EMAIL, "V-1")
        assert Decimal(api.footprint(product)["total"]) == ALL_BUT_THE_VALVE + 4

        oem.goto(campaign_url)
        tiers = oem.locator("#tiers li")
        expect(tiers).to_contain_text(["Accepted 2 Declined 1", "Accepted 1", "Accepted 1"])
        assert not any(name in oem.content() for name in ("Casting", "Ingot", "tier2@", "铝锭厂"))
        look(oem, "campaign")
