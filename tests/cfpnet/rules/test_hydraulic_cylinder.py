from functools import partial

import pytest

from tests.cfpnet.studies import codes, errors, excluded, finding, gas, material, part, result, study

cylinder = partial(study, "hydraulic-cylinder")
STAGES = ("materials", "transport", "production", "distribution", "use", "end_of_life")
ONE_KG_IN_EACH = [gas("1 kg", stage=stage) for stage in STAGES]


def test_usual_boundary_has_four_stages_and_customers_get_three():
    outcome = result(cylinder(*ONE_KG_IN_EACH))
    assert (tuple(outcome["stages"]), outcome["cradle_to_gate"]["total"]) == (STAGES[:4], "3")
    assert [line["status"] for line in outcome["lines"][4:]] == ["dropped", "dropped"]


@pytest.mark.parametrize("chosen", [STAGES, STAGES[:3], STAGES[2:5], ("production",), ("use",)])
def test_five_boundaries(chosen):
    a_study = cylinder(*ONE_KG_IN_EACH, stages=list(chosen))
    assert tuple(result(a_study)["stages"]) == chosen
    assert ("boundary.partial" in codes(a_study)) == (chosen != STAGES)


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ([material("198.01 kg"), excluded(material("1.99 kg"))], []),
        ([material("198 kg"), excluded(material("2 kg"))], ["cutoff.single"]),
        (
            [material("198 kg"), material("50 kg", stage="distribution"), excluded(material("2 kg"))],
            ["cutoff.single"],
        ),
        (
            [
                material("100 kg"),
                part(stage="materials", mass="99 kg", estimate="1 kgCO2e"),
                excluded(material("2 kg")),
            ],
            [],
        ),
        ([material("100 kg", usage="2"), excluded(material("2 kg"))], []),
        ([material("190 kg"), *(excluded(material("1 kg")) for _ in range(10))], []),
        ([material("189 kg"), *(excluded(material("1 kg")) for _ in range(10))], ["cutoff.total"]),
        ([gas("85 kg"), *(excluded(gas("5 kg")) for _ in range(3))], []),
        ([gas("94.9 kg"), excluded(gas("5 kg"))], ["cutoff.single"]),
    ],
)
def test_cut_off_by_mass_consumed_or_by_emissions(lines, expected):
    assert errors(cylinder(*lines)) == expected


def test_one_study_per_model_and_site():
    assert finding(cylinder(product={"code": "HC-120"}), "product.identity")["needs_reason"]
    assert "product.identity" not in codes(cylinder(product={"code": "HC-120", "site": "Xuzhou"}))
