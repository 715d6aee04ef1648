import json

import pytest
from click.testing import CliRunner

from config.commands.calc import calc
from tests.cfpnet.studies import case, generic, material, result

STEEL = json.dumps(generic(material("3 kg", id="轴", usage="1.1")), ensure_ascii=False)


def run(content, *options):
    return CliRunner().invoke(calc, ["-", *options], input=content, catch_exceptions=False)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_reads_every_unicode_encoding(encoding):
    [line] = json.loads(run(STEEL.encode(encoding), "--json").stdout)["lines"]
    assert (line["id"], line["value"]) == ("轴", "6.6")


@pytest.mark.parametrize("count", [0, 1, 500, 1001])
def test_output_in_pieces_is_the_whole_result(count):
    a_study = generic(*(material(f"{number} kg") for number in range(count)))
    assert run(json.dumps(a_study), "--json").stdout == json.dumps(result(a_study)) + "\n"


def test_a_json_number_never_passes_through_a_float():
    content = STEEL.replace('"1.1"', "1.100000000000000001")
    assert json.loads(run(content, "--json").stdout)["total"] == "6.600000000000000006"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (STEEL.encode("gbk"), "not in UTF-8"),
        (STEEL[:-1], "not valid JSON at line 1"),
        ("", "not valid JSON"),
        ("[]", "the study: expected an object"),
        ("[" * 100_000, "nested too deeply"),
        (STEEL.replace('"1.1"', "NaN"), "line '轴', usage: 'NaN' is not a number"),
        (STEEL.replace('"1.1"', "1e999"), "line '轴', usage: '1e999' is out of range"),
        (STEEL.replace('"1.1"', '"1.1", "usage": "2"'), "line '轴': 'usage' is given twice"),
    ],
    ids=["gbk", "cut short", "empty", "list", "deep", "nan", "exponent", "repeated key"],
)
def test_refuses_a_faulty_file(content, message):
    outcome = run(content, "--json")
    assert (outcome.exit_code, outcome.stdout) == (2, "")
    assert message in outcome.stderr


def test_summary_has_stages_totals_and_findings():
    outcome = run(json.dumps(case("engine-missing-part")))
    rows = [" ".join(row.split()) for row in outcome.stdout.splitlines()]
    assert {"Making parts 75.30 kgCO2e", "Total 139703.50 kgCO2e", "Cradle to gate 484.47 kgCO2e"} <= set(
        rows
    )
    assert "error data.missing (clause 6.1.1): 'turbocharger'" in outcome.stdout
    assert outcome.exit_code == 1


def test_summary_is_in_the_chosen_language_and_the_rules_unit():
    assert "总计 13.4602 tCO2e" in " ".join(
        run(json.dumps(case("silicone-acid-as-waste")), "--lang", "zh").stdout.split()
    )


def test_refusal_is_in_the_chosen_language():
    assert "供货比例之和为 1.1" in run(json.dumps(case("refused-shares")), "--lang", "zh").stderr
