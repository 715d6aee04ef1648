from functools import partial

import pytest

from cfpnet.rules import RULES
from tests.cfpnet.studies import (
    codes,
    energy,
    errors,
    excluded,
    finding,
    freight,
    gas,
    material,
    part,
    result,
    shipment,
    study,
    supplier,
    total,
)

marine = partial(study, "marine-engine")
SECONDARY = {"source": "secondary"}


@pytest.mark.parametrize(
    ("a_line", "flagged"),
    [
        (material("1 kg", "cited", quality=SECONDARY), False),
        (material("1 kg", "cited"), True),
        (material("1 kg", "steel", quality=SECONDARY), True),
        (material("1 kg", "cited", quality=SECONDARY, recycled_share="0.5", recycled_factor="scrap"), True),
        (gas("1 kg", quality=SECONDARY), False),
        (part(supplier("1", "5")), False),
        (part(estimate="5 kgCO2e"), True),
        (part(estimate="5 kgCO2e", estimate_quality=SECONDARY), False),
        (part(made_of=[material("1 kg", "cited", quality=SECONDARY)]), False),
        (part(made_of=[material("1 kg", "cited")]), True),
    ],
)
def test_data_without_type_or_source_needs_a_reason(a_line, flagged):
    a_study = marine(a_line, factors={"cited": {"value": "1 kgCO2e/kg", "source": {"publisher": "a mill"}}})
    found = [each["needs_reason"] for each in result(a_study)["findings"] if each["code"] == "data.source"]
    assert (found, errors(a_study)) == ([True] if flagged else [], [])


def test_result_is_also_per_kw():
    assert result(marine(material("1 kg")))["functional"] == {"value": "0.02", "unit": "kgCO2e/kW"}
    assert errors(marine(material("1 kg"), product={"rated_power": None})) == ["data.missing"]


def test_only_three_gases_count():
    mix = {"gases": {"N2O": "1 kg/kg", "SF6": "1 kg/kg"}}
    for a_study in (
        marine(gas("1 kg", "N2O"), gas("1 kg", "SF6")),
        marine(material("1 kg", "mix"), factors={"mix": mix}),
    ):
        assert total(a_study) == "273"
        assert "SF6" in finding(a_study, "gas.out_of_scope")["message"]


def test_suppliers_footprint_is_booked_whole():
    assert result(marine(part(supplier("1", "10", of_which={"materials": "6 kgCO2e"}))))["stages"] == {
        "parts": "10"
    }


def test_freight_from_suppliers_is_required_and_none_to_the_shipyard():
    a_study = marine(freight(role="outbound"))
    assert (total(a_study), finding(a_study, "freight.missing")["needs_reason"]) == ("0", True)
    assert "freight.missing" not in codes(marine(freight()))


@pytest.mark.parametrize(
    ("left_out", "expected"),
    [
        ([material("0.999 kg")], []),
        ([material("1 kg")], ["cutoff.single"]),
        ([material("99.9 g", precious=True)], []),
        ([material("100 g", precious=True)], ["cutoff.single"]),
        ([material("0.5 kg") for _ in range(10)], []),
        ([material("0.501 kg") for _ in range(10)], ["cutoff.total"]),
        ([gas("1 mg")], ["cutoff.single"]),
        ([freight("1 g")], ["cutoff.single"]),
        ([energy("0.001 MJ", stage="parts")], ["cutoff.single"]),
    ],
)
def test_cut_off_by_mass(left_out, expected):
    assert errors(marine(energy("1 GJ", stage="parts"), *map(excluded, left_out))) == expected


@pytest.mark.parametrize("stage", ["transport", "production"])
@pytest.mark.parametrize(
    ("diesel", "left_out", "expected"),
    [
        ("99 kg", ["39.9 MJ"], []),
        ("99 kg", ["40 MJ"], ["cutoff.single"]),
        ("85.5 kg", ["5 kWh"] * 10, []),
        ("85.4 kg", ["5 kWh"] * 10, ["cutoff.total"]),
    ],
)
def test_cut_off_by_the_stages_energy(stage, diesel, left_out, expected):
    lines = [energy(diesel, "diesel", stage), *(excluded(energy(each, stage=stage)) for each in left_out)]
    assert errors(marine(energy("1000 GJ", stage="parts"), *lines)) == expected


@pytest.mark.parametrize(("heat", "expected"), [("3.2 MJ", []), ("3.3 MJ", ["cutoff.single"])])
def test_our_share_of_a_shipments_fuel_is_transport_energy(heat, expected):
    assert errors(marine(shipment(), excluded(energy(heat, stage="transport")))) == expected


@pytest.mark.parametrize(
    ("speed", "kind"), [("299", None), ("300", "medium"), ("1399", "medium"), ("1400 r/min", "high")]
)
def test_speed_class(speed, kind):
    a_study = marine(product={"rated_speed": speed})
    assert (result(a_study)["speed_class"], "scope.speed" in codes(a_study)) == (kind, kind is None)


def test_all_32_key_parts_are_asked_for():
    lines = [material("1 kg", key_part=key) for key in RULES["marine-engine"].key_parts]
    assert len(lines) == 32
    assert "key_parts.missing" not in codes(marine(*lines))
    assert "Engine block" in finding(marine(*lines[1:]), "key_parts.missing")["message"]
