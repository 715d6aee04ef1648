from decimal import Decimal

import pytest

from apps.footprints.models import Declaration, Watch
from apps.footprints.services import agreements
from tests.support import forms, world


@pytest.fixture
def product(oem):
    made = world.product(oem)
    world.gas(oem, made, 100)
    return made


def declare(member, calculation, **fields):
    return world.api(member).post("/api/v1/declarations/", {"calculation": calculation.pk, **fields})


def states(oem):
    return [row["state"] for row in world.api(oem).get("/api/v1/declarations/").json()["results"]]


def test_a_reviewer_declares_and_an_editor_cannot(oem, product):
    calculation = world.current(product)
    assert declare(world.colleague(oem, "editor"), calculation).status_code == 403
    reviewer = world.colleague(oem, "reviewer")
    declared = declare(reviewer, calculation).json()
    assert (declared["number"], declared["state"], declared["approver"]) == (1, "valid", reviewer.user.name)
    assert declare(reviewer, calculation).status_code == 409


def test_only_what_the_reviewer_saw_is_declared(oem, product):
    world.work()
    browser, url = world.pages(oem), f"/products/{product.pk}/declarations/new/"
    seen = forms.fields_of(browser, url)
    world.gas(oem, product, 1)
    assert "has changed since you looked" in browser.post(url, seen).text
    world.work()
    forms.save(browser, url)
    assert Declaration.objects.get().calculation.exact == 101


@pytest.mark.parametrize(
    ("key", "complaint"), [(None, "has no emission factor"), ("grid-co2-jiangsu", "only the CO2")]
)
def test_an_error_or_an_unanswered_warning_blocks_declaring(oem, product, key, complaint):
    world.energy(oem, product, key=key)
    refused = declare(oem, world.current(product))
    assert (refused.status_code, complaint in refused.text) == (400, True)
    assert "Approve and declare" not in world.pages(oem).get(f"/products/{product.pk}/declarations/new/").text


@pytest.mark.parametrize("field", ["valid_until", "effective_on"])
def test_absurd_dates_are_refused(oem, product, field):
    assert world.fields_in_error(declare(oem, world.current(product), **{field: "2099-01-01"})) == {field}


def test_a_declaration_is_superseded_or_withdrawn_and_keeps_its_figure(oem, product):
    first = world.declare(oem, product)
    world.gas(oem, product, 5)
    second = world.declare(oem, product)
    assert states(oem) == ["valid", "superseded"]
    client = world.api(oem)
    assert client.post(f"/api/v1/declarations/{first.pk}/withdraw/", {"reason": "Wrong"}).status_code == 409
    assert client.post(f"/api/v1/declarations/{second.pk}/withdraw/", {"reason": "Wrong"}).status_code == 200
    assert (states(oem), Watch.objects.count()) == (["withdrawn", "superseded"], 0)
    assert client.get(f"/api/v1/declarations/{first.pk}/").json()["calculation"]["total"] == "100"
    assert world.declare(oem, product).number == 3


def test_an_agreement_declares_within_its_tolerance_of_what_a_person_approved(oem, product):
    approved = world.declare(oem, product)
    forms.save(world.pages(oem), f"/products/{product.pk}/declarations/agreement/", {"tolerance": "5"})
    for _ in range(3):
        world.gas(oem, product, "2.5")
        world.work()
    automatic = product.declarations.filter(approver=None).order_by("number")
    assert [each.calculation.exact for each in automatic] == [Decimal("102.5"), 105]
    assert {each.valid_until for each in automatic} == {approved.valid_until}


def test_an_agreement_declares_neither_an_error_nor_an_unchanged_figure(oem, product):
    world.declare(oem, product)
    agreements.agree_to_declare(actor=oem, product=product, tolerance=Decimal(1))
    world.gas(oem, product, 0)
    world.work()
    world.gas(oem, product, 1)
    world.energy(oem, product, key=None)
    assert world.current(product).exact == 101
    assert product.declarations.count() == 1


def test_any_two_results_compare_as_a_waterfall(oem, product):
    first = world.current(product)
    for kg in range(1, 31):
        world.gas(oem, product, kg, name=f"Source {kg}")
        world.work()
    page = world.pages(oem).get(f"/products/{product.pk}/history/compare/", {"old": first.number, "new": 31})
    bars = page.context["difference"].waterfall()
    assert (len(bars), bars[0].step.subject.en, sum(bar.change for bar in bars)) == (25, "Source 30", 465)


def test_after_a_change_the_refused_page_declares_the_figures_that_it_shows(oem, product):
    world.work()
    browser, url = world.pages(oem), f"/products/{product.pk}/declarations/new/"
    seen = forms.fields_of(browser, url)
    world.gas(oem, product, 1)
    current = world.current(product)
    assert browser.post(url, seen).context["form"]["calculation"].value() == str(current.pk)


def test_an_archived_product_is_not_declared_automatically(oem, product):
    world.declare(oem, product)
    agreements.agree_to_declare(actor=oem, product=product, tolerance=Decimal(1))
    world.api(oem).patch(f"/api/v1/products/{product.pk}/", {"version": 1, "archived": True})
    world.gas(oem, product, 1)
    assert (world.current(product).exact, product.declarations.count()) == (101, 1)
