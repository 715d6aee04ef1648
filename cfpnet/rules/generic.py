"""Cradle to gate, for a supplier's part that has no rule of its own."""

from cfpnet.checks import completeness, cutoff, period, plausibility, quality
from cfpnet.checks.cutoff import FIVE_PERCENT, ONE_PERCENT, Allowance, at_most, by_emissions, under
from cfpnet.inventory import Inventory
from cfpnet.materials import MATERIAL_CLASSES
from cfpnet.rule import Rule
from cfpnet.text import Text


class Generic(Rule):
    """With no standard behind it, this rule cites no clauses."""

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
    clauses = {}
    checks = (
        completeness.nothing_missing,
        completeness.within_boundary,
        completeness.production_included,
        completeness.packaging_included,
        completeness.freight_included,
        cutoff.each_within_limit,
        cutoff.together_within_limit,
        quality.within_dqr_limits,
        quality.all_rated,
        quality.own_processes_measured,
        quality.life_cycle_electricity.under("", shall=True),
        quality.best_electricity_source,
        quality.physical_allocation,
        period.period_stated,
        *plausibility.PLAUSIBILITY_CHECKS,
        plausibility.no_offsets.under("", shall=True),
    )

    def allowances(self, inventory: Inventory) -> list[Allowance]:
        return [by_emissions(inventory, inventory.excluded, under(ONE_PERCENT), at_most(FIVE_PERCENT))]


RULE = Generic()
