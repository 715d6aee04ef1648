import json
import subprocess
import sys
from pathlib import Path

from click.testing import CliRunner

from config.commands.bom import bom

ROOT = Path(__file__).parents[3]
BOMS = ROOT / "tests" / "boms"


def run(*arguments):
    return CliRunner().invoke(bom, [str(argument) for argument in arguments])


def test_json():
    document = json.loads(run(BOMS / "gbk-with-title.csv", "--json").stdout)
    assert document["total_mass_kg"] == "10.52"
    assert [(line["number"], line["name"], line["unit_mass_kg"]) for line in document["lines"]] == [
        ("001", "缸盖", "9.8"),
        ("002", "气门", "0.045"),
    ]


def test_text():
    output = run(BOMS / "clean.csv", "--lang", "zh").stdout
    assert "\n  A-102  Ring  3 pcs  单重 0.012 kg  steel\n" in output
    assert "总质量：14.584 kg" in output


def test_a_refusal_exits_2_and_names_the_option_that_answers_it(tmp_path):
    file = tmp_path / "parts.csv"
    file.write_text("name,n,weight\nBolt,2,500")
    result = run(file, "--json", "--column", "quantity=n")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "cell C2" in result.stderr
    assert "--mass-unit" in result.stderr
    assert "Total mass: 1 kg" in run(file, "--column", "quantity=n", "--mass-unit", "g").stdout


def test_it_needs_no_django():
    code = "import sys, config.commands.bom; sys.exit('django' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT).returncode == 0
