import json

import pytest

from cfpnet import Refusal, explain
from tests.cfpnet.studies import CASES, case, engine, generic, material, part, result

CALCULABLE = sorted(path.stem for path in CASES.glob("*.json") if not path.stem.startswith("refused"))


def figures(explanation):
    return {step.label.en: f"{step.value} {step.unit}".strip() for step in explanation.steps}


@pytest.mark.parametrize("name", CALCULABLE)
def test_every_figure_opens_and_ends_in_the_calculated_value(name):
    a_study, outcome = case(name), result(case(name))
    values = {"total": outcome["total"]}
    values |= {f"stage:{stage}": value for stage, value in outcome["stages"].items()}
    values |= {f"line:{line['id']}": line["value"] or "" for line in outcome["lines"]}
    if "functional" in outcome:
        values["functional"] = outcome["functional"]["value"]
    for target, value in values.items():
        explanation = explain(a_study, target)
        assert explanation.steps[-1].value == value
        assert explanation.clause
        assert explanation.formula.zh
        assert {step.target for step in explanation.steps} <= {None, *values}


def test_material_shows_the_factor_as_given_and_as_rounded():
    shown = figures(explain(case("engine-cutoff-moves-mass"), "line:block-aluminium"))
    assert shown["Factor: aluminium"] == "16.385 kgCO2e/kg"
    assert shown["Factor as applied"] == "16.39 kgCO2e/kg"
    assert shown["Mass added from excluded materials"] == "0.2 kg"


def test_shared_meter_shows_its_terms():
    shown = figures(explain(case("motor"), "line:line-meter"))
    assert (shown["Amount"], shown["All products made, Σ(m × N)"]) == ("48 MWh", "102000 kg")


def test_clause_follows_the_method():
    clauses = [explain(case(name), "line:block-aluminium").clause for name in ("engine-rcm", "engine-cff")]
    assert clauses == ["6.4.4.1.2", "6.4.4.2.7"]


def test_factors_carry_their_source():
    source = {"version": 7, "publisher": "a ministry"}
    a_study = generic(material("1 kg", id="a"), factors={"steel": {"value": "2 kgCO2e/kg", "source": source}})
    document = json.loads(json.dumps(explain(a_study, "line:a").to_json("zh")))
    assert document["factors"] == {"steel": source}
    assert document["steps"][0] == {"label": "用量", "value": "1", "unit": "kg", "target": None}


def test_part_drills_into_what_it_is_made_of():
    a_study = engine(part(id="pump", count="2", made_of=[material("3 kg", id="body")]))
    [target] = [step.target for step in explain(a_study, "line:pump").steps if step.target]
    assert figures(explain(a_study, target))["Result"] == "6 kgCO2e"


@pytest.mark.parametrize("target", ["line:nothing", "stage:use", "functional", "everything"])
def test_unknown_target_is_refused(target):
    with pytest.raises(Refusal, match="no figure"):
        explain(case("motor"), target)
