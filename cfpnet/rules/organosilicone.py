"""Organosilicone products: the group standard of 23 December 2024."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from cfpnet.checks import Notice, about, check, completeness, cutoff, period, plausibility, quality
from cfpnet.checks.cutoff import FIVE_PERCENT, ONE_PERCENT, Allowance, at_most, by_emissions, under
from cfpnet.coproducts import KG_PER_TONNE
from cfpnet.inventory import Inventory
from cfpnet.materials import classes
from cfpnet.numbers import ZERO, plain, publish
from cfpnet.rule import Rule
from cfpnet.study.model import Study
from cfpnet.text import Text


@check(
    "allocation.prices",
    Text("Allocation by value uses prices of several years", "按经济价值分配时采用多年平均价格"),
    Text("Average each price over several years, and say how many.", "请采用多年平均价格，并注明年数。"),
)
def prices_averaged(inventory: Inventory) -> Iterator[Notice]:
    plant = inventory.study.plant
    message = Text(
        "The price of '{name}' is not marked as an average of years.", "“{name}”的单价未注明为多年平均价格。"
    )
    for division in plant.divisions.values() if plant else ():
        for output in division.outputs:
            if division.basis == "value" and output.name in division.shares and output.price_years < 2:
                yield Notice(message.format(name=output.name))


@check(
    "allocation.to_waste",
    Text("No emissions are assigned to waste", "未将排放分配给废物"),
    Text(
        "Treating a waste is the products' burden: do not mark its lines for it.",
        "废物处理的排放应由产品承担，请取消这些行的归属标记。",
    ),
)
def waste_bears_nothing(inventory: Inventory) -> list[Notice]:
    plant = inventory.study.plant
    if plant is None:
        return []
    wastes = {
        (plant_line, output.name)
        for plant_line, division in plant.divisions.items()
        for output in division.outputs
        if output.fate == "waste"
    }
    lines = [line for line in inventory.study.lines if (line.plant_line, line.for_output) in wastes]
    return about(
        lines, Text("Marked for a waste, and so not counted: {lines}.", "{lines}归属于废物，因而未计入。")
    )


@check(
    "balance.baseline",
    Text("Earlier energy use is given for comparison", "已提供历史能耗以供比对"),
    Text("Enter the energy per tonne of earlier periods.", "请填写以往每吨产品的能耗。"),
)
def baseline_given(inventory: Inventory) -> Iterator[Notice]:
    if inventory.study.energy_baseline is None:
        yield Notice(
            Text(
                "With no earlier figure, the energy balance is unchecked.", "缺少历史能耗，无法检查能量平衡。"
            )
        )


class Organosilicone(Rule):
    id = "organosilicone"
    position = 40
    name = Text("Organosilicone product", "有机硅产品")
    standard = Text(
        "Group standard for the carbon footprint of organosilicone products (23 December 2024)",
        "团体标准《温室气体 产品碳足迹 量化方法与要求 有机硅产品》（2024 年 12 月 23 日发布）",
    )
    declared_unit = Text("1 t", "1 吨")
    declared_mass = Decimal(KG_PER_TONNE)
    stage_names = {
        "materials": Text("Materials", "原材料获取"),
        "transport": Text("Storage and transport of materials", "原材料储运"),
        "production": Text("Production", "生产加工"),
    }
    part_stage = "materials"
    display_unit = "tCO2e"
    inputs = frozenset({"outputs"})
    follows_secondary_data = True  # 6.2.3
    material_classes = classes("silicon chloromethane methanol catalyst carbonate packaging other")

    cut_off = Text(
        "By clause 5.4, a line under 1% of the emissions may be left out, and all such lines up to 5%.",
        "按第 5.4 条，排放量占比小于 1% 的清单行可以舍去，舍去项合计不超过 5%。",
    )
    clauses = dict.fromkeys((*stage_names, "total", "split"), "7.2") | {"quality": "6.3", "output": "6.5.2"}
    checks = (
        completeness.nothing_missing.under("6.1.1"),
        completeness.within_boundary.under("5.3.1"),
        completeness.production_included.under("5.3.2.3", shall=True),
        completeness.packaging_included.under("5.3.2.1", shall=True),
        completeness.freight_included.under("5.3.2.2", shall=True),
        cutoff.each_within_limit.under("5.4"),
        cutoff.together_within_limit.under("5.4"),
        quality.within_dqr_limits.under("6.3"),
        quality.all_rated.under("6.3", shall=True),
        quality.own_processes_measured.under("6.2.3", shall=True),
        quality.life_cycle_electricity.under("6.1.4", shall=True),
        quality.best_electricity_source.under("6.1.4"),
        quality.physical_allocation.under("6.5.1", shall=True),
        prices_averaged.under("6.5.2.1", shall=True),
        waste_bears_nothing.under("6.5.2.2", shall=True),
        period.period_stated.under("6.3", shall=True),
        *(each.under("6.4") for each in plausibility.PLAUSIBILITY_CHECKS),
        baseline_given.under("6.4"),
        plausibility.no_offsets.under("7.1", shall=True),
    )

    def allowances(self, inventory: Inventory) -> list[Allowance]:
        return [by_emissions(inventory, inventory.excluded, under(ONE_PERCENT), at_most(FIVE_PERCENT))]

    def details(self, study: Study) -> dict[str, Any]:
        divisions = study.plant.divisions if study.plant else {}
        return {
            "outputs": [
                {
                    "name": output.name,
                    "plant_line": plant_line,
                    "basis": division.basis,
                    "share": plain(publish(division.shares.get(output.name, ZERO))),
                }
                for plant_line, division in divisions.items()
                for output in division.outputs
            ]
        }


RULE = Organosilicone()
