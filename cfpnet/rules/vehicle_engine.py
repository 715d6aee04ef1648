"""Engines for road vehicles: the automotive industry standard, draft for comment of April 2025."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from cfpnet.checks import ERROR, Notice, about, check, completeness, cutoff, period, plausibility, quality
from cfpnet.checks.cutoff import ONE_PERCENT, Allowance, under
from cfpnet.inventory import EXCLUDED, Entry, Inventory
from cfpnet.materials import classes
from cfpnet.numbers import ZERO, round_half_up, settle, total_of
from cfpnet.quantities import MASS
from cfpnet.rule import CFF, CRADLE_TO_GATE, LIFE_CYCLE, RCM, FunctionalUnit, Rule
from cfpnet.study.model import AFTER_THE_GATE, Line, Material, Study, UseFuel
from cfpnet.text import Text
from cfpnet.valuation import LIFETIME_HOURS

# Table 3, with the seals and fasteners of all systems as one entry.
_PARTS = {
    "block": Text("Cylinder block", "机体（缸体）"),
    "cylinder-head": Text("Cylinder head", "汽缸盖"),
    "cylinder-liner": Text("Cylinder liner", "缸套"),
    "crankshaft": Text("Crankshaft", "曲轴"),
    "connecting-rod": Text("Connecting rod", "连杆"),
    "piston": Text("Piston", "活塞"),
    "piston-ring": Text("Piston ring", "活塞环"),
    "piston-pin": Text("Piston pin", "活塞销"),
    "flywheel": Text("Flywheel", "飞轮"),
    "bearing": Text("Bearing", "轴承"),
    "seals-and-fasteners": Text("Seals and fasteners", "密封件紧固件"),
    "variable-cranktrain": Text("Variable crank mechanism", "曲柄连杆可变机构"),
    "camshaft": Text("Camshaft", "凸轮轴"),
    "valve": Text("Valve assembly", "气门组件"),
    "valve-drive": Text("Valve drive", "气门驱动组件"),
    "variable-valvetrain": Text("Variable valve mechanism", "配气可变机构"),
    "timing-drive": Text("Timing drive", "正时驱动装置"),
    "fuel-supply": Text("Fuel supply", "燃油供给机构"),
    "fuel-injection": Text("Fuel injection", "燃油喷射机构"),
    "mixture-mechanism": Text("Air-fuel ratio mechanism", "空燃比控制机构"),
    "spark-plug": Text("Spark plug", "火花塞"),
    "ignition": Text("Ignition device", "点火控制装置"),
    "water-pump": Text("Water pump", "水泵"),
    "water-pipe": Text("Water pipe", "水管"),
    "thermostat": Text("Thermostat", "节温器"),
    "coolant": Text("Coolant", "冷却液"),
    "fan": Text("Fan", "风扇"),
    "oil-pump": Text("Oil pump", "机油泵"),
    "oil-filter": Text("Oil filter", "机油滤清器"),
    "oil-pan": Text("Oil pan", "油底壳"),
    "oil-pickup": Text("Oil pickup", "机油收集器"),
    "oil-cooler": Text("Oil cooler", "机油冷却器"),
    "oil": Text("Lubricating oil", "润滑油"),
    "oil-separator": Text("Oil separator", "油气分离装置"),
    "crankcase-ventilation": Text("Crankcase ventilation pipes", "曲轴箱通风管路"),
    "intake": Text("Intake pipes", "进气管路"),
    "throttle": Text("Intake air control", "进气量控制装置"),
    "exhaust": Text("Exhaust pipes", "排气管路"),
    "turbocharger": Text("Turbocharger or supercharger", "增压机构"),
    "charge-air-cooler": Text("Charge air cooler", "增压冷却装置"),
    "egr": Text("EGR and waste heat recovery", "EGR、废热回收等装置"),
    "evaporation-control": Text("Fuel evaporation control", "燃油蒸发控制装置"),
    "exhaust-treatment": Text("Exhaust after-treatment", "排气净化装置"),
    "particulate-control": Text("Particulate control", "颗粒物排放控制装置"),
    "starter": Text("Starter", "起动机"),
    "cold-start": Text("Cold start aid", "低温启动装置"),
    "pulley": Text("Pulley", "皮带轮"),
    "belt": Text("Belt and tensioner", "皮带及张紧机构"),
    "alternator": Text("Alternator", "发电机"),
    "air-conditioning-compressor": Text("Air conditioning compressor", "空调压缩机"),
    "air-compressor": Text("Air compressor", "空气压缩机"),
    "steering-pump": Text("Power steering pump", "助力转向泵"),
    "mixture-control": Text("Air-fuel ratio control", "空燃比控制"),
    "ignition-control": Text("Ignition timing control", "点火正时控制"),
    "control-system": Text("Engine control unit", "发动机综合控制"),
}


@check(
    "cff.defaults",
    Text("Under CFF, each material states its end of life", "采用 CFF 时各材料已填写生命末期参数"),
    Text("Enter R2, A and the emissions of disposal.", "请填写回收比例 R2、分配系数 A 和报废处理排放。"),
)
def end_of_life_stated(inventory: Inventory) -> list[Notice]:
    if inventory.study.method != CFF:
        return []
    materials = (entry.line for entry in inventory.counted if isinstance(entry.line, Material))
    lines = [line for line in materials if None in (line.recovered_share, line.credit, line.disposal)]
    return about(
        lines, Text("R2, A or disposal is taken as 0 for {lines}.", "{lines}的 R2、A 或报废处理排放按 0 计。")
    )


@check(
    "bsfc.extrapolated",
    Text("The measured map covers all 100 points", "万有特性实测数据覆盖全部 100 个工况点"),
    Text("Measure each speed from 10% load to full load.", "请在各转速下补测 10% 负荷至全负荷的数据。"),
)
def map_covers_grid(inventory: Inventory) -> Iterator[Notice]:
    use = inventory.study.use
    if use and inventory.study.includes_fuel and (count := sum(point.extrapolated for point in use.points)):
        message = Text(
            "{count} of the 100 points are extrapolated.", "100 个工况点中有 {count} 个由外推得到。"
        )
        yield Notice(message.format(count=count), [use])


class VehicleEngine(Rule):
    id = "vehicle-engine"
    position = 10
    name = Text("Vehicle engine", "汽车发动机")
    standard = Text(
        "Industry standard for the carbon footprint of vehicle engines (draft for comment, April 2025)",
        "汽车行业标准《温室气体 产品碳足迹量化方法与要求 汽车发动机》（2025 年 4 月征求意见稿）",
    )
    declared_unit = Text("1 engine", "1 台发动机")
    stage_names = {
        "materials": Text("Materials", "材料获取"),
        "parts": Text("Making parts", "零部件加工"),
        "production": Text("Engine production", "发动机生产"),
        "transport": Text("Transport", "运输"),
        "use": Text("Use", "使用"),
        "end_of_life": Text("End of life", "生命末期"),
    }
    inputs = frozenset({"rated_power", "use"})
    methods = {
        RCM: Text("Recycled content method (RCM)", "再生成分法（RCM）"),
        CFF: Text("Circular footprint formula (CFF)", "循环足迹公式法（CFF）"),
    }
    boundaries = {
        LIFE_CYCLE: Text("Life cycle", "全生命周期"),
        CRADLE_TO_GATE: Text("Cradle to gate", "摇篮到大门"),
    }
    material_classes = classes(
        "steel cast-iron aluminium magnesium copper platinum lead thermoplastic thermoset rubber textile "
        "ceramic lubricant coolant other"
    )
    key_parts = _PARTS
    electricity_year = "latest"

    rounds = True
    materials_by_mass = True
    books_parts_by_stage = True
    counts_biogenic_removals = True
    counts_land_use_change = False
    counts_outbound = True

    cut_off = Text(
        "By clause 6.3.1, a material under 1% of its part's mass may be left out. Its mass is added to the "
        "material of that part that has the highest emission factor.",
        "按第 6.3.1 条，质量占所属零部件不足 1% 的材料可以舍去，其质量并入该零部件中排放因子最高的材料。",
    )
    clauses = {
        "materials": "6.4.4.1.2",
        "parts": "6.4.4.1.3",
        "production": "6.4.4.1.4",
        "use": "6.4.4.1.5",
        "transport": "6.4.4.1.6",
        "end_of_life": "6.4.4.2.7",
        "total": "6.4.4.1.1",
        "functional": "6.4.4.1.1",
        "quality": "6.1.7.5",
        "split": "6.4.1.3",
        "comparison": "5.2.1",
        "cff materials": "6.4.4.2.7",
        "cff total": "6.4.4.2.2",
        "cff functional": "6.4.4.2.2",
    }
    checks = (
        completeness.nothing_missing.under("6.1.1"),
        completeness.within_boundary.under("5.2.1.4"),
        completeness.production_included.under("5.2.3.1", shall=True),
        completeness.packaging_included.under("5.2.1.4", shall=CFF),
        completeness.freight_included.under("5.2.1.4", shall=CFF),
        cutoff.each_within_limit.under("6.3.1"),
        quality.within_dqr_limits.under("6.1.7.6", severity=ERROR),
        quality.all_rated.under("6.1.7.5", shall=True),
        quality.own_processes_measured.under("6.1.7.2", shall=True),
        quality.life_cycle_electricity.under("6.4.1.4", shall=True),
        quality.best_electricity_source.under("6.4.1.4", shall=True),
        quality.physical_allocation.under("6.2.2.2", shall=True),
        period.period_stated.under("6.1.8.1", shall=True),
        *(each.under("6.1.5.2") for each in plausibility.PLAUSIBILITY_CHECKS),
        plausibility.no_offsets.under("6.4.1.6", shall=True),
        map_covers_grid.under("6.4.4.1.5"),
        end_of_life_stated.under("6.4.4.2.7"),
    )

    def stages_within(self, method: str, boundary: str | None) -> tuple[str, ...]:
        if boundary == CRADLE_TO_GATE:
            return tuple(stage for stage in self.stages if stage not in AFTER_THE_GATE)
        return tuple(stage for stage in self.stages if stage != "end_of_life" or method == CFF)

    def leaves_out(self, line: Line, study: Study) -> bool:
        is_maintenance = line.stage == "use" and not isinstance(line, UseFuel)
        return line.stage not in study.stages or (is_maintenance and study.method == RCM)

    def functional_unit(self, study: Study) -> FunctionalUnit | None:
        return FunctionalUnit("kWh", per_kw=LIFETIME_HOURS) if study.includes_fuel else None

    def material_factor(self, factor: Decimal) -> Decimal:
        return round_half_up(factor)

    def absorbed_materials(self, lines: Sequence[Line]) -> dict[str, list[Material]]:
        absorbed = {}
        for materials in _parts_with_exclusions(lines):
            if kept := [material for material in materials if material.factor and not material.excluded]:
                host = max(kept, key=_rank_as_host)
                absorbed[host.id] = [material for material in materials if material.excluded]
        return absorbed

    def gaps_of(self, entry: Entry) -> Sequence[str]:
        """An excluded material is priced as the one that absorbs it, so it needs no factor of its own."""
        absorbed = entry.status == EXCLUDED and isinstance(entry.line, Material) and entry.mass is not None
        return () if absorbed else entry.gaps

    def allowances(self, inventory: Inventory) -> list[Allowance]:
        excluded = {entry.line: entry for entry in inventory.excluded}
        levels = [inventory.entries, *(entry.inner for entry in inventory.counted if entry.inner)]
        return [
            Allowance(
                entries=[excluded[material] for material in materials if material in excluded],
                size=lambda entry: _mass(entry.line),
                whole=total_of(map(_mass, materials)),
                whole_name=Text("its part's mass", "所属零部件质量"),
                each=under(ONE_PERCENT),
            )
            for entries in levels
            for materials in _parts_with_exclusions([entry.line for entry in entries])
            if not all(material.excluded for material in materials)
        ]


def _parts_with_exclusions(lines: Sequence[Line]) -> Iterable[list[Material]]:
    """The materials of each such part. Those that name no part make one; spares are kept apart."""
    parts: dict[tuple[str | None, bool], list[Material]] = {
        (line.part, line.is_before_gate): [] for line in lines if line.excluded and isinstance(line, Material)
    }
    for line in lines if parts else ():
        if isinstance(line, Material) and (key := (line.part, line.is_before_gate)) in parts:
            parts[key].append(line)
    return parts.values()


def _rank_as_host(material: Material) -> tuple[Decimal, Decimal, Decimal, str]:
    """The highest virgin factor, then the higher result; the id keeps the order of lines from mattering.

    RCM is asked before CFF, so that both are views of one inventory.
    """
    virgin, recycled = (
        round_half_up(factor.upstream.get(MASS, ZERO)) if factor else ZERO
        for factor in (material.factor, material.recycled_factor)
    )
    per_kg = material.usage * ((1 - material.recycled_share) * virgin + material.recycled_share * recycled)
    net_credit = (material.recycled_share - (material.recovered_share or ZERO)) * (material.credit or ZERO)
    return virgin, settle(per_kg), settle(material.usage * net_credit), material.id


def _mass(line: Line) -> Decimal:
    return (line.net_mass() or ZERO) * line.meter_share


RULE = VehicleEngine()
