"""A supplier's backdated change leads, through the real worker and beat, to a new declaration."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from dateutil.relativedelta import relativedelta
from playwright.sync_api import expect

from tests.support.api import Api
from tests.support.mail import link_in
from tests.support.server import Server, zones_a_day_apart

BOM = b"level,part number,name,quantity,unit mass (kg),material\n1,H-1,Housing,1,2,aluminium\n"


def falling_due_tomorrow(today):
    """A duration and a start; three months cannot end on every day, as some months are short."""
    months = next(n for n in range(3, 49) if (today - relativedelta(months=n)).day == today.day)
    return months, today - relativedelta(months=months)


def test_reevaluation(tmp_path, person, sign_in, look, mailbox):
    zone, next_days_zone = zones_a_day_apart()
    today = datetime.now(ZoneInfo(zone)).date()
    months, since = falling_due_tomorrow(today)
    settings = {"CFPNET_SMTP_URL": mailbox.url, "CFPNET_TIME_ZONE": zone}
    with Server(tmp_path / "data", demo=True, env=settings) as server:
        engineer, reviewer, _, foundry, *_ = server.demo["users"]
        buyer, seller = Api(server.url, engineer["token"]), Api(server.url, foundry["token"])
        buyer.call("PATCH", "reevaluation-policy/", {"months": months})
        product = buyer.post("products/", {"name": "Pump", "rule": "generic"})["id"]
        buyer.upload(f"products/{product}/bom/", "bom.csv", BOM)
        part = buyer.get(f"parts/?product={product}")["results"][0]["id"]
        asked = buyer.post("requests/", {"part": part, "email": foundry["email"], "due_on": str(today)})["id"]
        materials = [{"factor": "aluminium", "mass": "2", "unit": "kg"}]
        seller.call("PUT", f"inbox/{asked}/answer/", {"materials": materials, "energy": []})
        buyer.post(f"submissions/{seller.post(f'inbox/{asked}/submit/')['id']}/accept/")
        assert buyer.footprint(product)["total"] == "32.76"
        mailbox.next_for(reviewer["email"], "H-1 Housing")

        oem = sign_in(person(), server, reviewer)
        oem.goto(f"{server.url}/products/{product}/declarations/")
        oem.get_by_role("link", name="Declare", exact=True).click()
        look(oem, "declare")
        oem.get_by_role("button", name="Approve and declare").click()
        expect(oem.locator("#watch")).to_contain_text("Within tolerance")

        # The supplier reports a loss of 20%, which has been there for just the rule's duration.
        supplier = sign_in(person("zh-CN"), server, foundry)
        supplier.goto(f"{server.url}/inbox/{asked}/")
        supplier.get_by_role("link", name="提交更新").click()
        supplier.locator("[name=materials-0-loss]").fill("20")
        supplier.get_by_label("变化的生效日期").fill(str(since))
        expect(supplier.locator("#preview .figure-value")).to_contain_text("39.31")
        look(supplier, "supplier-update")
        supplier.get_by_role("button", name="提交给客户").click()
        oem.goto(link_in(mailbox.next_for(reviewer["email"], "H-1 Housing")))
        oem.get_by_role("button", name="Accept").click()
        expect(oem.locator("#figures")).to_contain_text("+20% from what was declared")
        [watch] = buyer.get(f"watchlist/?product={product}")["results"]
        assert (watch["state"], watch["since"], watch["due_on"]) == (
            "watching",
            str(since),
            str(today + timedelta(1)),
        )
        oem.get_by_role("link", name="History").first.click()
        expect(oem.locator(".chart .band")).to_be_visible()
        expect(oem.locator(".chart .clock")).to_be_visible()
        look(oem, "history")

        # The next day nobody changes anything: beat alone finds it due.
        server.stop()
        server.env["CFPNET_TIME_ZONE"] = next_days_zone
        server.start()
        oem.goto(link_in(mailbox.next_for(reviewer["email"], "Pump is due for re-evaluation")))
        expect(oem.locator(".waterfall tr", has_text="H-1 Housing")).to_contain_text("+6.55")
        look(oem, "reevaluation")
        oem.get_by_role("link", name="Review the draft and declare").click()
        oem.get_by_role("button", name="Approve and declare").click()
        expect(oem.locator("#watch")).to_contain_text("Within tolerance")
        look(oem, "declarations")

        declared = buyer.get(f"declarations/?product={product}")["results"]
        assert [(each["state"], each["calculation"]["total"]) for each in declared] == [
            ("valid", "39.312"),
            ("superseded", "32.76"),
        ]
        [opened] = buyer.get(f"reevaluations/?product={product}")["results"]
        assert (opened["reason"], opened["outcome"]) == ("change", declared[0]["id"])
