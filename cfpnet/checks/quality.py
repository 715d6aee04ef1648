"""Is the data good enough, and of the kind that the rule prefers?"""

from collections.abc import Iterator
from decimal import Decimal

from cfpnet.checks import Notice, about, check
from cfpnet.inventory import Entry, Inventory
from cfpnet.numbers import brief, settle
from cfpnet.study.model import ELECTRICITY_SOURCES, Line, Part
from cfpnet.text import Text

WORST_PRIMARY_DQR = 2
WORST_SECONDARY_DQR = 3


@check(
    "quality.dqr",
    Text("Data quality is within the limits", "数据质量等级（DQR）符合要求"),
    Text(
        "Use data that is newer, or closer in technology, place or source.",
        "请改用时间、技术、地理或来源代表性更好的数据。",
    ),
)
def within_dqr_limits(inventory: Inventory) -> Iterator[Notice]:
    message = Text(
        "{lines} has a DQR of {dqr}; the limit is {limit}.", "{lines}的 DQR 为 {dqr}，限值为 {limit}。"
    )
    for line, dqr, limit in _ratings(inventory):
        if dqr > limit:
            yield from about([line], message, dqr=brief(dqr), limit=limit)


@check(
    "quality.unrated",
    Text("All data is rated", "所有数据均已评级"),
    Text(
        "Rate the data for time, technology, place and source.",
        "请从时间、技术、地理和来源四个维度为数据评分。",
    ),
)
def all_rated(inventory: Inventory) -> list[Notice]:
    unrated = [entry.line for entry in inventory.entries if entry.counts and not _is_rated(entry)]
    return about(
        unrated, Text("No data quality rating for all of {lines}.", "{lines}尚有数据未评定质量等级。")
    )


@check(
    "data.site",
    Text("The plant's own processes rest on site data", "本厂过程采用现场数据"),
    Text(
        "Take the amounts from the plant's meters, bills or ledgers.",
        "请采用本厂的仪表读数、账单或台账数据。",
    ),
)
def own_processes_measured(inventory: Inventory) -> list[Notice]:
    own = (entry for entry in inventory.counted if entry.line.stage == "production")
    lines = [entry.line for entry in own if not is_site_data(entry)]
    return about(lines, Text("Not marked as site data: {lines}.", "{lines}未标明为现场数据。"))


@check(
    "electricity.basis",
    Text("Electricity has a life-cycle factor", "电力采用生命周期碳足迹因子"),
    Text("Use a carbon footprint factor for electricity.", "请改用电力碳足迹因子。"),
)
def life_cycle_electricity(inventory: Inventory) -> Iterator[Notice]:
    message = Text(
        "Factor '{factor}' of {lines} counts only the CO2 of generation, not the life cycle.",
        "{lines}所用因子“{factor}”仅含发电环节的二氧化碳，不是生命周期因子。",
    )
    co2_only = inventory.lines_by_factor(lambda factor: factor.given.get("basis") == "co2-only")
    for factor, lines in co2_only.items():
        yield from about(lines, message, factor=factor.label)


@check(
    "electricity.order",
    Text("Electricity takes the best source that applies", "电力按优先级顺序建模"),
    Text(
        "Use that source's factor for the electricity that it supplies.",
        "请对该来源供应的电量使用其对应的因子。",
    ),
)
def best_electricity_source(inventory: Inventory) -> Iterator[Notice]:
    """A site may draw on several sources, so one line on the best of them is enough."""
    order = list(ELECTRICITY_SOURCES)
    best = min(inventory.study.electricity_sources, key=order.index, default=None)
    if best is None:
        return
    used = inventory.lines_by_factor(lambda factor: factor.given.get("electricity"))
    if all(order.index(factor.given["electricity"]) > order.index(best) for factor in used):
        message = Text(
            "The site has {best}, which comes before the source of {lines}.",
            "厂区可采用{best}，其优先级高于{lines}所用的电力来源。",
        )
        lines = [line for users in used.values() for line in users]
        yield from about(lines, message, best=ELECTRICITY_SOURCES[best])


@check(
    "allocation.by_value",
    Text("Shared meters are divided physically", "共用计量按物理关系分配"),
    Text(
        "Allocate by mass, hours, power or count where one of them fits.",
        "可行时请按质量、工时、功率或数量分配。",
    ),
)
def physical_allocation(inventory: Inventory) -> list[Notice]:
    by_value = [line for line, meter in inventory.counted_meters if meter.basis == "value"]
    return about(by_value, Text("Allocated by economic value: {lines}.", "{lines}按经济价值分配。"))


def is_site_data(entry: Entry) -> bool:
    """Unless the line says, it is so when it is primary data or wholly reported by suppliers."""
    line = entry.line
    if line.site_data is not None:
        return line.site_data
    if isinstance(line, Part) and not entry.estimated_share:
        return True
    return line.quality is not None and line.quality.is_primary


def _is_rated(entry: Entry) -> bool:
    tally = entry.tally
    if tally is None or not tally.gross:
        return True
    return bool(tally.rated) and settle(tally.rated) == settle(tally.gross)


def _ratings(inventory: Inventory) -> Iterator[tuple[Line, Decimal, int]]:
    """Each DQR that the result rests on, with its limit."""
    qualities = list(inventory.counted_qualities)
    for part, entry in inventory.counted_parts:
        if part.estimate_quality and entry.estimated_share:
            qualities.append((part, part.estimate_quality))
        for supplier in part.suppliers:
            # A supplier's footprint mixes primary and secondary data, so it is held to the wider limit.
            if supplier.dqr and supplier.share and supplier.footprint is not None:
                yield part, supplier.dqr, WORST_SECONDARY_DQR
    for line, quality in qualities:
        if quality.dqr:
            yield line, quality.dqr, WORST_PRIMARY_DQR if quality.is_primary else WORST_SECONDARY_DQR
