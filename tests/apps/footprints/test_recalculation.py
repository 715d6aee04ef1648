from datetime import date
from decimal import Decimal

from django.utils import timezone

from apps.core.models import Job
from apps.footprints.models import Calculation
from apps.footprints.services.recalculation import recalculate
from apps.products.models import Line
from apps.products.services import lines
from apps.products.services.changes import noting
from cfpnet import calculate
from tests.support import world


def test_a_page_says_that_it_is_stale_until_the_job_is_done(oem, engine):
    world.work()
    world.energy(oem, engine)
    browser, url = world.pages(oem), f"/products/{engine.pk}/"
    for page in ("", "bom/", "inventory/", "suppliers/", "checks/", "history/"):
        assert "from before the latest change" in browser.get(url + page).text
    assert world.api(oem).get(f"/api/v1/products/{engine.pk}/footprint/").json()["stale"] is True
    seen = browser.get(url).context["state"]
    assert browser.get(url, {"seen": seen}).status_code == 204
    world.work()
    assert "+5.78" in browser.get(url, {"seen": seen}).text
    assert "from before the latest change" not in browser.get(url).text


def test_a_burst_of_edits_is_one_calculation_for_each_effective_date(oem, engine):
    first = world.current(engine)
    world.energy(oem, engine, name="Lathes")
    world.energy(oem, engine, name="Drills")
    world.energy(oem, engine, name="Ovens", effective_on=date(2025, 3, 1))
    world.work()
    later = engine.calculations.filter(number__gt=first.number).order_by("number")
    assert [(each.cause_labels, each.effective_on, each.exact - first.exact) for each in later] == [
        (["Inventory: Lathes", "Inventory: Drills"], timezone.localdate(), 2 * Decimal("5.777")),
        (["Inventory: Ovens"], date(2025, 3, 1), 3 * Decimal("5.777")),
    ]


def test_running_again_or_undoing_an_edit_adds_nothing(oem, engine):
    first = world.current(engine)
    lines.remove_line(actor=oem, line=world.energy(oem, engine), version=1)
    recalculate([engine.pk, engine.pk], today=timezone.localdate())
    assert world.current(engine) == first == Calculation.objects.get()


def test_only_the_products_that_use_a_part_are_recalculated(oem, engine):
    second, unrelated = world.engine(oem), world.product(oem, bom=world.BOM_HEADER + "1,X,X,1,1,steel\n")
    world.engine(world.company())
    request = world.ask(oem)
    submission = world.submit(world.take_up(request), request)
    world.work()
    world.api(oem).post(f"/api/v1/submissions/{submission.pk}/accept/")
    [job] = Job.objects.filter(state="queued")
    assert set(job.payload["ids"]) == {str(engine.pk), str(second.pk)}
    assert [world.current(each).number for each in (engine, second, unrelated)] == [2, 2, 1]


def test_a_past_result_is_reproduced_from_its_study_file(oem, engine):
    world.supply(oem)
    old = world.current(engine)
    world.upload(oem, engine, world.BOM_HEADER + "1,X,X,1,1,steel\n")
    assert world.current(engine) != old
    study = world.pages(oem).get(f"/calculations/{old.pk}/study/").json()
    assert calculate(study).to_json(None) == old.result


def test_inputs_that_stop_calculating_hold_up_no_other_product(oem, engine):
    other = world.product(oem)
    world.energy(oem, engine)
    good = world.current(engine)
    with noting(oem.organisation.products.all(), "inventory", "", effective_on=None):
        Line.objects.update(details={"amount": "1 furlong"})
    world.energy(oem, other)
    assert world.current(other).exact == Decimal("5.777")
    footprint = world.api(oem).get(f"/api/v1/products/{engine.pk}/footprint/").json()
    assert (footprint["calculation"]["id"], "furlong" in footprint["refusal"][0]) == (str(good.pk), True)
    assert "out of date" in world.pages(oem).get(f"/products/{engine.pk}/").text


def test_a_figure_opens_to_its_formula_and_factor_version(oem, engine):
    calculation, key = world.current(engine), engine.bom_items.get(part__number="B-200").key
    client = world.api(oem, **{"Accept-Language": "zh"})
    explained = client.get(
        f"/api/v1/calculations/{calculation.pk}/explanation/", {"target": f"line:{key}"}
    ).json()
    assert explained["formula"] == "Ev = 用量 × 使用系数 × 因子"
    assert explained["steps"][-1]["value"] == "31.416"
    assert explained["factors"]["steel"]["version"] == str(world.factor("steel").versions.get().pk)
