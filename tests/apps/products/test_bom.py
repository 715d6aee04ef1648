from datetime import timedelta
from decimal import Decimal

from django.core.files.base import ContentFile
from django.utils import timezone

from apps.products.models import BomItem
from apps.products.services import bom_items
from tests.support import forms, world
from tests.support.world import BOM_HEADER, CLEAN_BOM


def upload(client, product, text, **fields):
    body = {"file": ContentFile(text.encode(), "bom.csv"), **fields}
    return client.post(f"/api/v1/products/{product.pk}/bom/", body, format="multipart")


def item(product, number):
    return product.bom_items.get(part__number=number)


def codes(calculation, severity="error"):
    return [finding["code"] for finding in calculation.result["findings"] if finding["severity"] == severity]


def test_an_upload_gives_a_first_estimate_by_stage(oem):
    product = world.engine(oem, bom=None)
    reply = upload(world.api(oem), product, CLEAN_BOM).json()
    assert reply == {"items": 4, "total_mass_kg": "14.584", "unmatched_materials": [], "warnings": []}
    calculation = world.current(product)
    # 4 × 0.31 × 16.38 + (12 × 0.012 + 13.2) × 2.38
    assert calculation.result["stages"]["materials"] == "52.07"
    assert set(calculation.result["stages"]) == {"materials", "use"}
    assert codes(calculation) == []
    assert world.part(oem, "A-100").mass_kg == Decimal("0.346")


def test_a_bad_file_is_refused_by_cell_and_changes_nothing(oem, engine):
    before = list(BomItem.objects.values())
    response = upload(world.api(oem), engine, BOM_HEADER + "1,X,Good,1,1,steel\n1,Y,Bad,many,1,steel\n")
    assert world.fields_in_error(response) == {"file"}
    assert "D3" in response.json()["error"]["details"][0]["message"]
    assert list(BomItem.objects.values()) == before


def test_what_a_file_leaves_open_is_asked(oem, engine):
    text = "part number,name,quantity,unit mass,material\nX,Bolt,2,50,steel\n"
    assert upload(world.api(oem), engine, text).status_code == 400
    assert upload(world.api(oem), engine, text, mass_unit="g").json()["total_mass_kg"] == "0.1"


def test_a_missing_mass_or_factor_is_an_error_and_never_zero(oem):
    product = world.product(oem, bom=BOM_HEADER + "1,X,No mass,1,,steel\n1,Y,Odd,1,2,unobtainium\n")
    calculation = world.current(product)
    assert codes(calculation) == ["data.missing", "data.missing"]
    assert [line["value"] for line in calculation.result["lines"]] == [None, None]
    assert "Y Odd" in world.pages(oem).get(f"/products/{product.pk}/checks/").text


def test_a_chosen_factor_is_remembered_for_the_next_upload(oem):
    bom = BOM_HEADER + "1,Y,Odd,1,2,Alloy X9\n1,Z,Plain,1,1,steel\n"
    product, browser = world.product(oem, bom=bom), world.pages(oem)
    url = f"/products/{product.pk}/bom/materials/"
    [unmatched] = [
        name for name, value in forms.fields_of(browser, url).items() if not value and name != "effective_on"
    ]
    forms.save(browser, url, {unmatched: world.factor("copper").pk})
    assert world.current(product).exact == 2 * Decimal("4.23") + Decimal("2.38")
    assert (
        world.upload(oem, world.product(oem), bom.replace("Alloy X9", "ALLOY x9")).unmatched_materials == []
    )
    other = world.company()
    assert world.upload(other, world.product(other), bom).unmatched_materials == ["Alloy X9"]


def test_uploading_again_keeps_edits_suppliers_and_identity(oem, engine):
    world.supply(oem, "A-101")
    crankshaft = item(engine, "B-200")
    bom_items.update_item(actor=oem, item=crankshaft, version=crankshaft.version, details={"usage": "1.5"})
    before = world.current(engine)
    world.upload(oem, engine, CLEAN_BOM)
    assert world.current(engine) == before
    world.upload(oem, engine, CLEAN_BOM.replace("13.2", "14.2"))
    assert world.current(engine).exact - before.exact == Decimal("1.5") * Decimal("2.38")
    assert item(engine, "B-200").pk == crankshaft.pk


def test_items_are_added_in_place_and_removed_with_their_contents(oem, engine):
    client, assembly = world.api(oem), item(engine, "A-100")
    pin = {"product": engine.pk, "parent": assembly.pk, "number": "A-103", "quantity": "1"}
    added = client.post("/api/v1/bom-items/", pin | {"unit_mass_kg": "0.1", "material": "20Cr"}).json()
    assert (added["level"], added["factor"]) == (2, str(world.factor("steel").pk))
    listed = client.get(f"/api/v1/bom-items/?product={engine.pk}").json()["results"]
    assert [row["number"] for row in listed] == ["A-100", "A-101", "A-102", "A-103", "B-200"]
    assert world.part(oem, "A-100").mass_kg == Decimal("0.446")

    loop = client.post("/api/v1/bom-items/", pin | {"parent": added["id"], "number": "A-100"})
    assert "A-100 → A-103 → A-100" in loop.json()["error"]["details"][0]["message"]
    assert client.delete(f"/api/v1/bom-items/{assembly.pk}/?version=1").status_code == 204
    assert world.current(engine).gate_exact == Decimal("13.2") * Decimal("2.38")


def test_an_item_is_edited_from_its_page(oem, engine):
    browser = world.pages(oem)
    changes = {"details__usage": "130", "details__recycled_share": "20%"}
    forms.save(browser, f"/products/items/{item(engine, 'B-200').pk}/", changes)
    forms.save(
        browser,
        f"/products/{engine.pk}/bom/add/?key_part=flywheel",
        {"number": "F", "unit_mass_kg": "8", "material": "HT250"},
    )
    values = {line["id"]: Decimal(line["value"]) for line in world.current(engine).result["lines"]}
    per_kg = Decimal("0.8") * Decimal("2.38") + Decimal("0.2") * Decimal("0.67")
    assert values[item(engine, "B-200").key] == Decimal("13.2") * Decimal("1.3") * per_kg
    assert (item(engine, "F").part.name, values[item(engine, "F").key]) == ("Flywheel", 8 * Decimal("1.82"))


def test_factors_follow_a_changed_material(oem):
    product = world.product(oem, bom=BOM_HEADER + "1,X,Cover,1,10,steel\n")
    browser, url = world.pages(oem), f"/products/items/{item(product, 'X').pk}/"
    forms.save(browser, url, {"details__recycled_share": "50"})
    forms.save(browser, url, {"material": "aluminium"})
    assert world.current(product).exact == 5 * (Decimal("16.38") + Decimal("0.72182"))
    bom_items.choose_factors(
        actor=oem, product=product, choices=[bom_items.Choice("aluminium", world.factor("copper"))]
    )
    assert world.current(product).exact == 5 * (Decimal("4.23") + Decimal("0.376"))


def test_a_part_with_its_own_mass_does_not_silently_become_an_assembly(oem, engine):
    plug = {"product": engine.pk, "parent": item(engine, "B-200").pk, "number": "Plug", "quantity": "1"}
    assert world.fields_in_error(world.api(oem).post("/api/v1/bom-items/", plug)) == {"parent"}


def test_a_number_in_use_for_something_else_is_pointed_out(oem):
    bolts = world.product(oem, bom=BOM_HEADER + "1,001,Bolt,100,0.01,steel\n")
    assert world.upload(oem, bolts, BOM_HEADER + "1,001,Hex bolt,100,0.01,steel\n").warnings == []
    [warning] = world.upload(oem, world.product(oem), BOM_HEADER + "1,001,Block,1,40,steel\n").warnings
    assert "“Hex bolt, 0.01 kg”, but here it is “Block, 40 kg”" in warning
    assert world.part(oem, "001").name == "Hex bolt"


def test_what_is_said_of_an_assembly_holds_for_its_contents(oem):
    product = world.product(oem, "marine-engine", CLEAN_BOM, mass_kg=Decimal(1000))
    details = {"key_part": "piston", "excluded": "Too small"}
    bom_items.update_item(actor=oem, item=item(product, "A-100"), version=1, details=details)
    calculation = world.current(product)
    assert calculation.exact == Decimal("13.2") * Decimal("2.38")
    assert [line.get("key_part") for line in calculation.study["lines"]] == ["piston", "piston", None]


def test_matching_a_material_leaves_the_items_that_have_another_factor(oem):
    product = world.product(oem, bom=BOM_HEADER + "1,X,Cover,1,1,steel\n1,Y,Lid,1,1,steel\n")
    bom_items.update_item(actor=oem, item=item(product, "Y"), version=1, factor=world.factor("copper"))
    browser, url = world.pages(oem), f"/products/{product.pk}/bom/materials/"
    swaps = {"steel": "copper", "copper": "aluminium"}
    by_id = {str(world.factor(old).pk): world.factor(new).pk for old, new in swaps.items()}
    shown = forms.fields_of(browser, url)
    forms.save(browser, url, {name: by_id[value] for name, value in shown.items() if value in by_id})
    assert [item(product, number).factor.key for number in "XY"] == ["copper", "aluminium"]


def test_an_edit_changes_the_masses_of_its_own_assemblies_only(oem):
    product = world.product(oem, bom=BOM_HEADER + "1,A,Head,1,5,\n2,X,Cover,2,1,steel\n1,Y,Lid,1,1,steel\n")
    assert world.part(oem, "A").mass_kg == 2
    world.product(oem, bom=BOM_HEADER + "1,Y,Lid,1,7,steel\n")
    bom_items.update_item(actor=oem, item=item(product, "X"), version=1, unit_mass_kg=Decimal(3))
    assert [world.part(oem, number).mass_kg for number in "AXY"] == [6, 3, 7]


def test_a_removal_can_be_backdated(oem, engine):
    world.work()
    day, cover = timezone.localdate() - timedelta(days=40), item(engine, "B-200")
    world.api(oem).delete(f"/api/v1/bom-items/{cover.pk}/?version={cover.version}&effective_on={day}")
    assert world.current(engine).effective_on == day
