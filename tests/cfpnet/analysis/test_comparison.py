from decimal import Decimal
from fractions import Fraction

from hypothesis import given
from hypothesis import strategies as st

from cfpnet import calculate
from cfpnet.analysis.comparison import compare


def study(*lines, steel="2"):
    factors = {"steel": {"name": "Steel", "value": f"{steel} kgCO2e/kg"}}
    return {"format": "cfpnet-study/1", "rule": "generic", "factors": factors, "lines": list(lines)}


def material(key, kg, units=1):
    shared = {"basis": "count", "products": [{"units": units, "this": True}]}
    return {
        "id": key,
        "kind": "material",
        "stage": "materials",
        "amount": f"{kg} kg",
        "factor": "steel",
        "allocation": shared,
    }


def part(key, footprint, *contents, count=1, share="1"):
    suppliers = [{"name": "Works", "share": share, "footprint": f"{footprint} kgCO2e"}]
    suppliers += [{"share": str(1 - Decimal(share))}] if share != "1" else []
    return {
        "id": key,
        "kind": "part",
        "stage": "parts",
        "count": count,
        "suppliers": suppliers,
        "made_of": list(contents),
    }


def steps(old, new):
    compared = compare(old, calculate(old).to_json(), new, calculate(new).to_json())
    return [(step.cause, step.subject.en, step.suppliers, step.change) for step in compared]


def test_a_changed_factor_is_named_in_both_languages():
    old, new = (study(material("a", 1), steel=value) for value in ("2", "3"))
    for each in (old, new):
        each["factors"]["steel"]["name_zh"] = "钢"
    [step] = compare(old, calculate(old).to_json(), new, calculate(new).to_json())
    assert (step.subject.en, step.subject.zh) == ("Steel", "钢")


def test_each_cause_gets_its_own_step():
    old = study(material("a", 10), material("b", 20), material("gone", 1), part("pump", 5))
    new = study(
        material("a", 14), material("b", 20), material("new", 2), part("pump", 12, count=3), steel="3"
    )
    assert steps(old, new) == [
        ("factor", "Steel", (), 31),
        ("quantity", "pump", (), 24),
        ("quantity", "a", (), 12),
        ("supplier", "pump", ("Works",), 7),
        ("added", "new", (), 6),
        ("removed", "gone", (), -3),
    ]


def test_a_reported_assembly_is_one_step_against_its_contents_either_way():
    estimated = study(material("housing", 3), material("shaft", 1))
    reported = study(part("pump", 11, material("housing", 3), material("shaft", 1)))
    assert steps(estimated, reported) == [("supplier", "pump", ("Works",), 3)]
    assert steps(reported, estimated) == [("supplier", "pump", ("Works",), -3)]


def test_the_same_study_has_no_steps():
    assert steps(study(material("a", 1)), study(material("a", 1))) == []


@st.composite
def studies(draw):
    amounts, lines = st.decimals("0.001", "999", places=3), []
    for key in draw(st.lists(st.sampled_from("abcde"), unique=True)):
        line = material(key, draw(amounts), units=draw(st.integers(1, 7)))
        if draw(st.booleans()):
            line = part(f"holds-{key}", draw(amounts), line, share=draw(st.sampled_from(["1", "0.3"])))
        lines.append(line)
    return study(*lines, steel=draw(amounts))


@given(studies(), studies())
def test_steps_sum_exactly_to_the_difference(old, new):
    difference = Fraction(calculate(new).exact) - Fraction(calculate(old).exact)
    assert sum(Fraction(change) for *_, change in steps(old, new)) == difference
