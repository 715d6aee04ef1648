"""An OEM asks, a supplier answers, Celery recalculates: in Chromium, with real servers and real mail."""

from datetime import timedelta
from decimal import ROUND_HALF_EVEN, Decimal
from pathlib import Path

from django.utils import timezone
from playwright.sync_api import expect

from tests.support.api import Api
from tests.support.mail import link_in
from tests.support.server import Server

BOM = Path(__file__).parent.parent / "boms" / "clean.csv"
BILL = b"%PDF-1.4 an invented electricity bill"

# The starter library's factors, and the journey's figures worked out apart from cfpnet.
ALUMINIUM, STEEL, GRID = Decimal("16.38"), Decimal("2.38"), Decimal("0.5777")
STEEL_PARTS = (12 * Decimal("0.012") + Decimal("13.2")) * STEEL
PISTON_MATERIAL = Decimal("0.31") * Decimal("1.25") * ALUMINIUM
PISTON_ENERGY = Decimal(140_000) / 100_000 * GRID


def cents(value):
    return value.quantize(Decimal("0.01"), ROUND_HALF_EVEN)


def test_request_to_footprint(tmp_path, person, sign_in, look, mailbox):
    with Server(tmp_path / "data", demo=True, env={"CFPNET_SMTP_URL": mailbox.url}) as server:
        login = server.demo["users"][0]
        oem = sign_in(person(), server, login)
        look(oem, "home")

        # 1. The engineer creates an engine and uploads its bill of materials.
        oem.get_by_role("link", name="New product").click()
        look(oem, "choose-rule")
        oem.get_by_role("link", name="Vehicle engine").click()
        oem.get_by_label("Product name").fill("Test engine <b>2.0</b>")
        oem.get_by_label("Rated power").fill("125")
        oem.locator("[name=details__use__fuel]").select_option("gasoline")
        oem.get_by_label("Mean fuel consumption").fill("291.4 g/kWh")
        look(oem, "new-product")
        oem.get_by_role("button", name="Create product").click()
        look(oem, "upload")
        oem.locator("[name=file]").set_input_files(BOM)
        oem.get_by_role("button", name="Upload").click()
        expect(oem.locator("#outcome")).to_contain_text("Read 4 lines, 14.584 kg in all.")
        look(oem, "preview")
        oem.get_by_role("button", name="Import").click()
        expect(oem.get_by_role("heading", level=1)).to_have_text("Test engine <b>2.0</b>")
        first_estimate = cents(4 * Decimal("0.31") * ALUMINIUM + STEEL_PARTS)
        expect(oem.locator("#stages tr", has_text="Materials")).to_contain_text(str(first_estimate))
        expect(oem.locator("#stages tr", has_text="Use")).to_be_visible()
        expect(oem.locator("#supplier-share .figure-value")).to_have_text("0%")
        look(oem, "first-estimate")
        product_url = oem.url

        # 2. They request the piston's footprint.
        oem.get_by_role("link", name="Ask suppliers").click()
        look(oem, "parts")
        oem.locator("tr", has_text="A-101").get_by_role("link", name="Request footprint").click()
        oem.get_by_label("e-mail address").fill("Quality@piston-works.example")
        oem.get_by_label("Due date").fill(str(timezone.localdate() + timedelta(days=14)))
        look(oem, "ask")
        oem.get_by_role("button", name="Send request").click()
        look(oem, "request-sent")
        request_url = oem.url

        # 3. The supplier, in Chinese on a phone, sets up an account, answers and submits.
        link = link_in(mailbox.next_for("quality@piston-works.example"))
        assert link not in oem.content()
        supplier = person("zh-CN", phone=True)
        supplier.goto(link)
        supplier.get_by_label("企业名称").fill("活塞厂（虚构）")
        supplier.get_by_label("您的姓名").fill("质量部")
        supplier.get_by_label("设置密码").fill("a long enough phrase")
        look(supplier, "supplier-link")
        supplier.get_by_role("button", name="创建账号并继续").click()
        look(supplier, "supplier-empty")
        supplier.locator("[name=materials-0-factor]").select_option(label="铝及铝合金")
        supplier.locator("[name=materials-0-mass]").fill("３１０")
        supplier.locator("[name=materials-0-unit]").select_option("g")
        supplier.locator("[name=materials-0-loss]").fill("25")
        supplier.get_by_role("button", name="添加燃气").click()
        supplier.locator("[name=energy-1-factor]").select_option(label="天然气")
        expect(supplier.locator("[name=energy-1-unit]")).to_have_value("m3")
        expect(supplier.locator("#preview")).to_contain_text("“天然气”缺少用量")
        supplier.get_by_role("button", name="移除此行").nth(2).click()
        supplier.locator("[name=energy-0-amount]").fill("140000")
        supplier.locator("[name=units_made]").fill("100000")
        supplier.get_by_label("以上用量来自").check()
        piston = PISTON_MATERIAL + PISTON_ENERGY
        expect(supplier.locator("#preview .figure-value")).to_contain_text(str(cents(piston)))
        bill = {"name": "电费单.pdf", "mimeType": "application/pdf", "buffer": BILL}
        supplier.locator("#evidence [type=file]").set_input_files(bill)
        expect(supplier.get_by_role("link", name="电费单.pdf")).to_be_visible()
        look(supplier, "supplier-filled")
        supplier.get_by_role("button", name="提交给客户").click()
        expect(supplier.get_by_role("heading", level=1)).to_contain_text("已提交")
        look(supplier, "supplier-submitted")

        # 4. The OEM accepts, and a page that was already open follows without a reload.
        watching = oem.context.new_page()
        watching.goto(product_url)
        watching.evaluate("window.neverReloaded = true")
        oem.goto(link_in(mailbox.next_for(login["email"], "has submitted")))
        assert oem.url.startswith(request_url)
        with oem.expect_download() as download:
            oem.get_by_role("link", name="电费单.pdf").click()
        assert download.value.path().read_bytes() == BILL
        look(oem, "review")
        oem.get_by_role("button", name="Accept").click()

        gate = cents(4 * PISTON_MATERIAL + STEEL_PARTS) + cents(4 * PISTON_ENERGY)
        share = (400 * piston / (4 * piston + STEEL_PARTS)).quantize(Decimal("0.1"))
        expect(watching.locator("#gate .figure-value")).to_contain_text(str(gate))
        expect(watching.locator("#supplier-share .figure-value")).to_have_text(f"{share}%")
        change = watching.locator("#change li")
        expect(change).to_contain_text("A-101 Piston")
        expect(change).to_contain_text("活塞厂（虚构）")
        expect(change).to_contain_text(f"+{cents(4 * (piston - Decimal('0.31') * ALUMINIUM))}")
        assert watching.evaluate("window.neverReloaded")
        look(watching, "recalculated")
        watching.locator("#stages tr", has_text="Materials").get_by_role("button").click()
        watching.locator("#drawer tr", has_text="Crankshaft").get_by_role("button").click()
        expect(watching.locator("#drawer")).to_contain_text("CPCD")
        look(watching, "explanation")
        mailbox.next_for("quality@piston-works.example", "已接受")

        # 5. Everything is still there after a restart, and the worker works again.
        assert server.stop() == 0
        server.start()
        assert server.demo["users"][0] == login
        oem.goto(product_url)
        expect(oem.locator("#gate .figure-value")).to_contain_text(str(gate))
        supplier.reload()
        expect(supplier.get_by_role("heading", level=1)).to_contain_text("已接受")
        assert (
            supplier.request.get(
                server.url + supplier.get_by_role("link", name="电费单.pdf").get_attribute("href")
            ).body()
            == BILL
        )
        api, product = Api(server.url, login["token"]), product_url.split("/")[-2]
        gas = {"kind": "gas", "stage": "production", "details": {"gas": "CO2", "amount": "1 kg"}}
        api.post("lines/", {"product": product, **gas})
        assert Decimal(api.footprint(product)["gate_total"]) == gate + 1
