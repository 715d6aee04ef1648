"""Reads another platform's footprint. What cannot be right is refused; what is merely sloppy is remarked."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from decimal import Decimal, localcontext
from typing import Any
from uuid import UUID

from cfpnet.errors import Problem, Refusal
from cfpnet.exchange import values as v
from cfpnet.exchange.dialects import PACT_3, Flat, flattened
from cfpnet.exchange.writer import EXTENSION, LONGEST_VALIDITY
from cfpnet.numbers import WORKING, ZERO, brief, carbon_dioxide_from, publish, total_of
from cfpnet.rules import RULES
from cfpnet.study import parsers as p
from cfpnet.study.reader import for_people
from cfpnet.text import Text

UNITS = (
    *("liter", "kilogram", "cubic meter", "kilowatt hour", "megajoule", "ton kilometer", "square meter"),
    *("piece", "hour", "megabit second", "megabit", "second"),
)
_TOTAL, _FOSSIL = "pcfExcludingBiogenicUptake", "fossilGhgEmissions"
_BIOGENIC = ("landManagementBiogenicCO2Emissions", "biogenicNonCO2Emissions")
_EMISSIONS = (_FOSSIL, "landUseChangeGhgEmissions", *_BIOGENIC)
_REMOVALS = ("landManagementBiogenicCO2Removals", "technologicalCO2Removals", "ccsTechnologicalCO2Capture")
_RATINGS = ("technologicalDQR", "geographicalDQR", "temporalDQR")
_TIMES = ("created", "referencePeriodStart", "referencePeriodEnd", "validityPeriodStart", "validityPeriodEnd")
_NEVER_NEGATIVE = (
    *("productMassPerDeclaredUnit", "fossilCarbonContent", "biogenicCarbonContent", "recycledCarbonContent"),
    *("aircraftGhgEmissions", "packagingGhgEmissions", "outboundLogisticsGhgEmissions", "dLucGhgEmissions"),
    *("landManagementFossilGhgEmissions", "landCarbonLeakage", "packagingBiogenicCarbonContent"),
)
_REQUIRED = (
    "id",
    "companyName",
    "productIds",
    "declaredUnitOfMeasurement",
    "declaredUnitAmount",
    _TOTAL,
    *_TIMES[:3],
)
_REQUIRED_BY_PACT_3 = (
    "status",
    "productMassPerDeclaredUnit",
    "pcfIncludingBiogenicUptake",
    _FOSSIL,
    "fossilCarbonContent",
)
_CARRIED = {
    *(
        *_REQUIRED,
        *_BIOGENIC,
        *_RATINGS,
        _FOSSIL,
        "specVersion",
        "status",
        "precedingPfIds",
        "validityPeriodEnd",
    ),
    *(
        "productMassPerDeclaredUnit",
        "biogenicCarbonContent",
        "aircraftGhgEmissions",
        "primaryDataShare",
        "comment",
    ),
}
# Files round their figures, so sums need agree only this closely.
_SLACK = Decimal("0.01")

_PARSERS: dict[str, p.Parser[Any]] = {
    "id": v.uuid,
    "status": p.one_of(Text("status", "状态"), ("Active", "Deprecated")),
    "companyName": p.text,
    "comment": p.optional_text,
    "productIds": p.list_of(p.text),
    "declaredUnitOfMeasurement": p.one_of(Text("unit", "单位"), UNITS),
    "partialFullPcf": p.one_of(Text("boundary", "系统边界"), ("Cradle-to-gate",)),
    **dict.fromkeys(("declaredUnitAmount", "unitaryProductAmount"), p.positive(p.number)),
    **dict.fromkeys((_TOTAL, "pcfIncludingBiogenicUptake"), p.signed_number),
    **dict.fromkeys((*_EMISSIONS, *_NEVER_NEGATIVE), p.number),
    **dict.fromkeys((*_REMOVALS, "biogenicCO2Uptake", "biogenicCarbonWithdrawal"), v.not_positive),
    **dict.fromkeys(("primaryDataShare", "exemptedEmissionsPercent"), p.between(0, 100)),
    **dict.fromkeys(_RATINGS, p.between(1, 5)),
    **dict.fromkeys(_TIMES, lambda raw: v.moment(raw, range(1990, 2200))),
}
_ours = v.known_fields(
    {
        "stages": p.record(dict.fromkeys(RULES["generic"].stages, p.signed_number)),
        "biogenic": p.number,
        "dqr": p.between(1, 5),
        "effectiveOn": p.day,
    }
)


@dataclass(frozen=True, kw_only=True)
class Received:
    """Masses and emissions are for the whole `amount`, and the total leaves out biogenic uptake.

    Both days of the period are included, as is `valid_until`.
    """

    format: str
    id: UUID
    preceding: Sequence[str]
    created: datetime
    is_deprecated: bool
    company: str
    product_ids: Sequence[str]
    comment: str
    unit: str
    amount: Decimal
    mass: Decimal | None
    stages: Mapping[str, Decimal]
    biogenic: Decimal
    biogenic_carbon: Decimal
    aircraft: Decimal
    dqr: Decimal | None
    primary_data_share: Decimal
    period_start: date
    period_end: date
    valid_from: datetime
    valid_until: date
    effective_on: date | None
    remarks: Sequence[Text]


def footprints_in(document: Any) -> list[Any]:
    """A file may hold one footprint, a list of them, a host's reply, or a Fulfilled event."""
    for wrapper in ("data", "pfs"):
        document = document.get(wrapper, document) if isinstance(document, dict) else document
    return document if isinstance(document, list) else [document]


def read_footprint(raw: Any) -> Received:
    flat = Flat("")
    try:
        with localcontext(WORKING):
            flat = flattened(raw)
            required = (*_REQUIRED, *(_REQUIRED_BY_PACT_3 if flat.format == PACT_3 else ()))
            given = v.known_fields(_PARSERS, required)(flat.fields)
            if problems := list(_contradictions(flat, given)):
                raise Refusal(*problems)
            return _received(flat, given)
    except Refusal as refusal:
        named = (
            replace(each, field=flat.paths.get(each.field or "", each.field)) for each in refusal.problems
        )
        raise Refusal(*for_people(tuple(named), Text("the footprint", "碳足迹"))) from None


def _contradictions(flat: Flat, given: Mapping[str, Any]) -> Iterator[Problem]:
    for first, last in (_TIMES[1:3], _TIMES[3:5]):
        if first in given and last in given and given[last] <= given[first]:
            yield Problem(Text("the period must end after it starts", "结束时间应晚于开始时间"), field=last)
    lowest = given.get(_FOSSIL, ZERO) + total_of(given.get(name, ZERO) for name in _REMOVALS)
    if _exceeds(lowest, given[_TOTAL]):
        cause = Text(
            "the total is less than its own fossil emissions, after all stated removals",
            "总量小于扣除已列明清除量后的化石碳排放",
        )
        yield Problem(cause, field=_TOTAL)
    emitted = given[_TOTAL] - total_of(given.get(name, ZERO) for name in _REMOVALS)
    if _exceeds(given.get("aircraftGhgEmissions", ZERO), max(emitted, ZERO)):
        cause = Text("it is more than all emissions together", "该值超过了排放总量")
        yield Problem(cause, field="aircraftGhgEmissions")
    carbon = {
        "biogenicCarbonContent"
        if "biogenicCarbonContent" in given
        else "biogenicCO2Uptake": _biogenic_carbon(given),
        "fossilCarbonContent": given.get("fossilCarbonContent", ZERO),
    }
    for name, held in carbon.items():
        if (mass := _mass(given)) and held > mass:
            yield Problem(
                Text("there is more carbon than the product weighs", "碳含量超过了产品质量"), field=name
            )
    if sum(name.startswith("geography") for name in flat.fields) > 1 and flat.format == PACT_3:
        yield Problem(
            Text("only one geography may be given", "地理范围只能填写一项"), field="geographyCountry"
        )


def _received(flat: Flat, given: Mapping[str, Any]) -> Received:
    total, ours, period_end = given[_TOTAL], _extension(flat), given["referencePeriodEnd"]
    ratings = [given[name] for name in _RATINGS if name in given]
    stages = ours.get("stages", {})
    stated_biogenic = ours.get("biogenic", total_of(given.get(name, ZERO) for name in _BIOGENIC))
    preceding = flat.fields.get("precedingPfIds")
    return Received(
        format=flat.format,
        id=given["id"],
        preceding=[str(each.get("id") if isinstance(each, dict) else each).lower() for each in preceding]
        if isinstance(preceding, list)
        else [],
        created=given["created"],
        is_deprecated=given.get("status") == "Deprecated",
        company=given["companyName"],
        product_ids=given["productIds"],
        comment=given.get("comment") or "",
        unit=given["declaredUnitOfMeasurement"],
        amount=given["declaredUnitAmount"],
        mass=given.get("productMassPerDeclaredUnit") or None,
        stages=stages if stages and total_of(stages.values()) == total else {"parts": total},
        biogenic=max(min(stated_biogenic, total - given.get(_FOSSIL, ZERO)), ZERO),
        biogenic_carbon=_biogenic_carbon(given),
        aircraft=given.get("aircraftGhgEmissions", ZERO),
        dqr=publish(total_of(ratings) / len(ratings)) if len(ratings) == len(_RATINGS) else ours.get("dqr"),
        primary_data_share=given.get("primaryDataShare", ZERO) / 100,
        period_start=given["referencePeriodStart"].date(),
        period_end=_last_day(period_end),
        valid_from=given.get("validityPeriodStart", period_end),
        valid_until=_last_day(
            min(given.get("validityPeriodEnd", period_end + LONGEST_VALIDITY), period_end + LONGEST_VALIDITY)
        ),
        effective_on=ours.get("effectiveOn"),
        remarks=[*_sloppiness(flat, given), *_losses(flat, given, ours)],
    )


def _extension(flat: Flat) -> dict[str, Any]:
    """What another cfpnet adds. It is optional, so a faulty one is passed over."""
    extensions = flat.fields.get("extensions")
    for each in extensions if isinstance(extensions, list) else ():
        if isinstance(each, dict) and each.get("dataSchema") == EXTENSION:
            with suppress(Refusal):
                return _ours(each.get("data"))
    return {}


def _sloppiness(flat: Flat, given: Mapping[str, Any]) -> Iterator[Text]:
    total, period_end = given[_TOTAL], given["referencePeriodEnd"]
    components = total_of(given.get(name, ZERO) for name in (*_EMISSIONS, *_REMOVALS))
    if (
        _FOSSIL in given
        and not flat.is_per_unit
        and _differ(components + _extension(flat).get("biogenic", 0), total)
    ):
        yield Text(
            "Its components sum to {sum}, not to its total of {total}. The total is used.",
            "各分项之和为 {sum}，与总量 {total} 不符，现采用总量。",
        ).format(sum=brief(components), total=brief(total))
    including = given.get("pcfIncludingBiogenicUptake")
    if including is not None and _differ(including, total + given.get("biogenicCO2Uptake", ZERO)):
        yield Text(
            "Its two totals disagree with its biogenic uptake. The one without uptake is used.",
            "两个总量之差与生物成因碳吸收量不符，现采用不含吸收量的总量。",
        )
    if given.get("validityPeriodStart", period_end) < period_end:
        yield Text("Its validity starts before its data period ends.", "有效期的起点早于数据时间段的终点。")
    if given.get("validityPeriodEnd", period_end) > period_end + LONGEST_VALIDITY:
        yield Text(
            "Its validity runs past three years from its data period, and is cut to that.",
            "有效期超出数据时间段结束后三年，已截短至三年。",
        )
    amount = given["declaredUnitAmount"]
    if given["declaredUnitOfMeasurement"] == "kilogram" and _differ(mass := _mass(given) or amount, amount):
        yield Text(
            "It is declared for {amount} kg, but gives a mass of {mass} kg. The first is used.",
            "声明数量为 {amount} kg，所列质量却为 {mass} kg，现采用前者。",
        ).format(amount=brief(amount), mass=brief(mass))
    if not all(map(v.is_urn, given["productIds"])):
        yield Text("Not all of its product ids are URNs.", "部分产品标识不是 URN。")
    if given.get("exemptedEmissionsPercent", 0) > 5:
        yield Text("It leaves out over 5% of the emissions.", "舍去的排放量超过 5%。")
    if "AR6" not in str(
        flat.fields.get("ipccCharacterizationFactors") or flat.fields.get("characterizationFactors")
    ):
        yield Text(
            "It does not state IPCC AR6 as its warming potentials.",
            "未注明采用 IPCC 第六次评估报告的全球变暖潜势。",
        )


def _losses(flat: Flat, given: Mapping[str, Any], ours: Mapping[str, Any]) -> Iterator[Text]:
    if flat.is_per_unit:
        yield Text(
            "{format} states emissions per one unit, and its total leaves out biogenic CO2. Its ratings "
            "from 1 to 3 are not converted.",
            "{format} 的排放量按每一单位计，总量不含生物成因二氧化碳；其 1 至 3 级的质量评级未予换算。",
        ).format(format=flat.format)
    elif all(name in given for name in _RATINGS):
        yield Text("The DQR is the mean of its three ratings.", "DQR 取其三项评级的平均值。")
    if "primaryDataShare" not in given:
        yield Text(
            "It states no primary data share, so none is counted.", "未注明初级数据占比，按不含初级数据处理。"
        )
    if dropped := sorted(flat.fields.keys() - _CARRIED - ({"extensions"} if ours else set())):
        yield Text(
            "Kept only in the original file: {fields}.", "以下字段仅保留在原始文件中：{fields}。"
        ).format(fields=", ".join(name[:60] for name in dropped[:80]))


def _biogenic_carbon(given: Mapping[str, Any]) -> Decimal:
    taken_up = -given.get("biogenicCO2Uptake", ZERO) / carbon_dioxide_from(Decimal(1))
    return Decimal(given.get("biogenicCarbonContent", taken_up))


def _mass(given: Mapping[str, Any]) -> Decimal | None:
    by_mass = given["declaredUnitOfMeasurement"] == "kilogram"
    return given.get("productMassPerDeclaredUnit") or (given["declaredUnitAmount"] if by_mass else None)


def _exceeds(one: Decimal, other: Decimal) -> bool:
    return one > other and _differ(one, other)


def _differ(one: Decimal, other: Decimal) -> bool:
    return abs(one - other) > _SLACK * max(abs(one), abs(other))


def _last_day(end: datetime) -> date:
    """An end is exclusive, though many files give 23:59:59 of the last day."""
    return (end - timedelta(seconds=1)).date()
