"""Hydraulic cylinders for excavators: the evaluation specification."""

from collections.abc import Iterator
from decimal import Decimal

from cfpnet.checks import Notice, check, completeness, cutoff, period, plausibility, quality
from cfpnet.checks.cutoff import FIVE_PERCENT, ONE_PERCENT, Allowance, at_most, by_emissions, under
from cfpnet.inventory import DROPPED, Entry, Inventory
from cfpnet.materials import classes
from cfpnet.numbers import ZERO, total_of
from cfpnet.rule import Rule
from cfpnet.study.model import Material
from cfpnet.text import Text


@check(
    "product.identity",
    Text("The study is of one model from one site", "评价对象为同一产地的同一规格产品"),
    Text(
        "State both; another model or site needs a study of its own.",
        "请填写型号和产地；不同规格或产地应分别核算。",
    ),
)
def model_and_site_stated(inventory: Inventory) -> Iterator[Notice]:
    if not (inventory.study.product.code and inventory.study.product.site):
        yield Notice(Text("The product's model or site is not stated.", "未注明产品的型号或产地。"))


class HydraulicCylinder(Rule):
    id = "hydraulic-cylinder"
    position = 50
    name = Text("Excavator hydraulic cylinder", "挖掘机用液压油缸")
    standard = Text(
        "Evaluation specification for the carbon footprint of excavator hydraulic cylinders",
        "《产品碳足迹评价规范 挖掘机用液压油缸》",
    )
    declared_unit = Text("1 cylinder", "1 支油缸")
    stage_names = {
        "materials": Text("Materials", "原材料生产"),
        "transport": Text("Transport of materials", "原材料运输"),
        "production": Text("Production", "产品生产"),
        "distribution": Text("Packaging and delivery", "产品运输"),
        "use": Text("Use", "使用"),
        "end_of_life": Text("End of life", "生命末期"),
    }
    optional_stages = ("use", "end_of_life")
    part_stage = "materials"
    display_unit = "tCO2e"
    inputs = frozenset({"stages"})
    material_classes = classes("steel cast-iron copper rubber thermoplastic lubricant packaging other")
    data_order = {
        "measured": Text("Measured at the plant", "实测值或测算值"),
        "supplier": Text("From the supplier", "供应商提供的排放因子"),
        "regional": Text("Regional", "区域排放因子"),
        "national": Text("National", "国家排放因子"),
        "international": Text("International", "国际排放因子"),
    }
    counts_outbound = True

    cut_off = Text(
        "By clauses 5.1.2 and 5.1.4.3, a material or part under 1% of the mass consumed may be left out, "
        "all such lines up to 5% of it, and any other line of at most 5% of the emissions.",
        "按第 5.1.2 条和第 5.1.4.3 条，占物料消耗总质量不足 1% 的材料或零部件可以舍去（合计不超过 5%），"
        "排放量占比不超过 5% 的其他清单行也可以舍去。",
    )
    clauses = {
        "materials": "7.2",
        "transport": "7.3",
        "production": "7.4",
        "distribution": "7.5",
        "use": "5.2.2",
        "end_of_life": "5.2.2",
        "total": "5.2.1",
        "quality": "5.1.3",
        "split": "5.2.1",
    }
    checks = (
        completeness.nothing_missing.under("5.1.1"),
        completeness.within_boundary.under("4.2.2"),
        completeness.usual_stages_included.under("4.2.1", shall=True),
        model_and_site_stated.under("4.1", shall=True),
        completeness.production_included.under("5.1.4.4", shall=True),
        completeness.packaging_included.under("4.2.3.4"),
        completeness.freight_included.under("5.1.4.5", shall=True),
        cutoff.each_within_limit.under("5.1.2"),
        cutoff.together_within_limit.under("5.1.4.3"),
        cutoff.sizes_known.under("5.1.2", shall=True),
        quality.within_dqr_limits.under("5.1.3"),
        quality.all_rated.under("5.1.3"),
        quality.own_processes_measured.under("6.2.2"),
        quality.life_cycle_electricity.under("7.4.3", shall=True),
        quality.best_electricity_source.under("6.3.2"),
        quality.physical_allocation.under("6.1", shall=True),
        period.period_of(
            fewest_months=12,
            fewest_if_new=0,
            advice=Text(
                "Use the last year's data, or all data since production began for a new product.",
                "请采用最近一年的数据；生产不满一年的新产品从投产之日起统计。",
            ),
        ).under("5.1.3", shall=True),
        *(each.under("5.2.1") for each in plausibility.PLAUSIBILITY_CHECKS),
        plausibility.no_offsets.under("7.1", shall=True),
    )

    def allowances(self, inventory: Inventory) -> list[Allowance]:
        consumed = total_of(
            _consumed(entry) or ZERO
            for entry in inventory.entries
            if entry.is_material_or_part and entry.line.stage == "materials" and entry.status != DROPPED
        )
        by_mass = Allowance(
            entries=[entry for entry in inventory.excluded if entry.is_material_or_part],
            size=_consumed,
            whole=consumed,
            whole_name=Text("the mass consumed", "物料消耗总质量"),
            each=under(ONE_PERCENT),
            together=at_most(FIVE_PERCENT),
        )
        others = [entry for entry in inventory.excluded if not entry.is_material_or_part]
        return [by_mass, by_emissions(inventory, others, at_most(FIVE_PERCENT), together=None)]


def _consumed(entry: Entry) -> Decimal | None:
    mass = entry.mass
    return mass * entry.line.usage if mass and isinstance(entry.line, Material) else mass


RULE = HydraulicCylinder()
