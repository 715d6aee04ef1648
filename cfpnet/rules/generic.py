"""Cradle to gate, for a supplier's part that has no rule of its own."""

from cfpnet.checks import completeness, cutoff, period, plausibility, quality
from cfpnet.checks.cutoff import FIVE_PERCENT, ONE_PERCENT, Allowance, at_most, by_emissions, under
from cfpnet.inventory import Inventory
from cfpnet.materials import MATERIAL_CLASSES
from cfpnet.rule import Rule
from cfpnet.text import Text


class Generic(Rule):
    """No standard lies behind this rule: its clauses G1 to G6 are those of docs/method.md."""

    id = "generic"
    position = 100
    name = Text("Generic part or material", "通用零部件或材料")
    standard = Text("cfpnet's general cradle-to-gate rule", "cfpnet 通用“摇篮到大门”规则")
    declared_unit = Text("1 unit of product", "1 单位产品")
    stage_names = {
        "materials": Text("Materials", "原材料获取"),
        "parts": Text("Bought parts", "外购零部件"),
        "transport": Text("Transport", "运输"),
        "production": Text("Production", "生产"),
    }
    material_classes = MATERIAL_CLASSES

    cut_off = Text(
        "A line under 1% of the emissions may be left out, and all such lines up to 5%.",
        "排放量占比小于 1% 的清单行可以舍去，舍去项合计不超过 5%。",
    )
    clauses = dict.fromkeys((*stage_names, "total", "split"), "G2") | {"quality": "G4"}
    checks = (
        completeness.nothing_missing.under("G1"),
        completeness.within_boundary.under("G1"),
        completeness.production_included.under("G1"),
        completeness.packaging_included.under("G1"),
        completeness.freight_included.under("G1"),
        cutoff.each_within_limit.under("G3"),
        cutoff.together_within_limit.under("G3"),
        quality.within_dqr_limits.under("G4"),
        quality.all_rated.under("G4"),
        quality.own_processes_measured.under("G4"),
        period.period_stated.under("G4"),
        quality.life_cycle_electricity.under("G5", shall=True),
        quality.best_electricity_source.under("G5"),
        quality.physical_allocation.under("G5"),
        *(each.under("G6") for each in plausibility.PLAUSIBILITY_CHECKS),
        plausibility.no_offsets.under("G6", shall=True),
    )

    def allowances(self, inventory: Inventory) -> list[Allowance]:
        return [by_emissions(inventory, inventory.excluded, under(ONE_PERCENT), at_most(FIVE_PERCENT))]


RULE = Generic()
