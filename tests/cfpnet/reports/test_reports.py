import json
from datetime import date
from decimal import Decimal

import pypdfium2
import pytest
import typst
from click.testing import CliRunner

from cfpnet.reports import pdf
from cfpnet.reports.blocks import Heading, Table
from cfpnet.reports.dossier import Dossier
from cfpnet.reports.outlines import outline_of
from cfpnet.reports.sections.inventory import of_stage
from cfpnet.reports.writer import document_of, write_report
from cfpnet.rules import RULES
from config.cli import main
from tests.cfpnet.studies import CALCULABLE, CASES, case, gas, generic, material, part, study
from tests.support.documents import MARKUP, docx_text, pdf_text, squeezed

ONE_OF_EACH = ["engine-cff", "motor", "marine", "silicone-by-value", "cylinder", "generic-piston"]


def dossier(a_study, language="en"):
    return Dossier.of_file(a_study, language, date(2026, 1, 1))


@pytest.mark.parametrize("name", CALCULABLE)
def test_the_stage_table_has_the_expected_figures(name):
    tables = [each for each in document_of(dossier(case(name))).blocks if isinstance(each, Table)]
    [table] = [each for each in tables if each.has_total]
    expected, rule = case(name)["expected"], RULES[case(name)["rule"]]
    figures = {rule.stage_name(stage).en: value for stage, value in expected["stages"].items()}
    printed = {row[0].en: Decimal(row[1]) for row in table.rows}
    for label, value in (figures | {"Total": expected["total"]}).items():
        assert printed[label] == Decimal(value).quantize(printed[label])


@pytest.mark.parametrize("language", ["zh", "en"])
@pytest.mark.parametrize("name", ONE_OF_EACH)
def test_a_pdf_prints_the_figures_and_has_every_glyph(name, language, monkeypatch):
    compile_pdf = typst.Compiler.compile

    class Strict:
        """PDF/A refuses a character that no font has."""

        def __init__(self, *arguments, real=typst.Compiler, **options):
            self.real = real(*arguments, **options)

        def compile(self, **options):
            return compile_pdf(self.real, **options, pdf_standards="a-2u", timestamp=0)

    monkeypatch.setattr(pdf.typst, "Compiler", Strict)
    text, expected = pdf_text(write_report(dossier(case(name), language), "pdf")), case(name)["expected"]
    for value in map(Decimal, (expected["total"], *expected["stages"].values())):
        assert abs(value) < 1 or f"{value:.2f}" in text
    assert ("草案" if language == "zh" else "Draft") in text


@pytest.mark.parametrize(
    ("rule", "chapters"),
    [
        ("vehicle-engine", "概况 量化目的 量化范围 清单分析 影响评价 结果解释"),
        ("small-motor", "概况 量化目的 量化范围 清单分析 影响评价 结果解释 产品碳足迹声明"),
        ("marine-engine", "基本情况 产品碳足迹概述 产品碳足迹结果 其他需要说明的情况"),
        ("organosilicone", "基本信息 核算原则 量化目的和范围 清单分析 影响评价 结果解释 结论 参考文献"),
        ("hydraulic-cylinder", "申请方 评价机构 产品信息 系统边界 碳足迹计算方法 碳足迹核算 报告管理和保存"),
    ],
)
def test_even_an_empty_study_follows_its_template(rule, chapters):
    blocks = document_of(dossier(study(rule))).blocks
    printed = [each.title.zh for each in blocks if isinstance(each, Heading) and each.level == 1]
    assert printed[: len(chapters.split())] == chapters.split()


@pytest.mark.parametrize("rule", RULES)
def test_the_authors_texts_are_printed_or_shown_as_missing(rule):
    texts = {key: f"<{key}>" for key in outline_of(rule).texts}
    assert {"goal", "assumptions", "limits", "recommendations"} <= texts.keys()
    written, blank = (str(document_of(dossier(study(rule, report=each)))) for each in (texts, {}))
    assert [text for text in texts.values() if text not in written] == []
    assert blank.count("Not provided") - written.count("Not provided") >= len(texts)


@pytest.mark.parametrize(("file_format", "text_of"), [("pdf", pdf_text), ("docx", docx_text)])
def test_markup_prints_as_typed(file_format, text_of):
    lines = [material("1 kg", name=f"line {MARKUP}\x00\x0b"), gas("5 kg"), part(estimate="-7 kgCO2e")]
    typed = generic(*lines, product={"name": f"name {MARKUP}"}, report={"goal": f"goal {MARKUP}"})
    text = text_of(write_report(dossier(typed), file_format))
    assert [each for each in ("line", "name", "goal") if squeezed(each + MARKUP) not in text] == []


def test_nothing_runs_off_the_page():
    lines = [material("123456789.123456 kg", name="W" * 150 + str(at)) for at in range(40)]
    content = write_report(dossier(generic(*lines, report={"goal": "x" * 500})), "pdf")
    for page in pypdfium2.PdfDocument(content):
        text = page.get_textpage()
        assert max(text.get_rect(at)[2] for at in range(text.count_rects())) < page.get_width() - 50


def run(*arguments):
    return CliRunner().invoke(main, ["report", *map(str, arguments)])


def test_the_command(tmp_path):
    assert run(CASES / "motor.json", "--lang", "zh", "--out", tmp_path / "r.pdf").exit_code == 0
    assert "产品碳足迹声明" in pdf_text((tmp_path / "r.pdf").read_bytes())
    (tmp_path / "odd.json").write_text(json.dumps(generic(report={"gaol": "x"})))
    for arguments, said in (
        ([CASES / "refused-shares.json", "--out", tmp_path / "no.pdf"], "shares"),
        ([tmp_path / "odd.json", "--out", tmp_path / "no.pdf"], "report.gaol"),
        ([CASES / "motor.json", "--out", tmp_path / "no.txt"], ".docx"),
        ([CASES / "motor.json", "--out", tmp_path / "no" / "no.pdf"], "cannot be written"),
    ):
        refused = run(*arguments)
        assert (refused.exit_code, said in refused.stderr) == (2, True)
    assert not list(tmp_path.glob("no*"))


@pytest.mark.parametrize("name", CALCULABLE)
def test_a_stages_lines_add_up_to_it(name):
    whole = dossier(case(name))
    for stage, value in whole.result.footprint.exact_stages.items():
        [table] = [each for each in of_stage(stage)(whole) if isinstance(each, Table)]
        printed = [Decimal(row[-1].en.split()[0]) for row in table.rows if row[-1].en[0] in "-0123456789"]
        assert abs(sum(printed) - value) <= Decimal("0.005") * len(printed)
