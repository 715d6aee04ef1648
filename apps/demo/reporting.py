"""Scenarios for the engine, and a motor that is reported and verified. All of it is invented."""

from collections.abc import Mapping
from typing import Any

from django.core.files.base import ContentFile
from django.utils import timezone

from apps.accounts.models import Membership
from apps.analysis.services import keep
from apps.demo.chain import BILL, DOMAIN
from apps.products.models import Product
from apps.reports.services import reports, verifying

SCENARIOS = {
    "60% 再生铝 Recycled aluminium": {
        "kind": "recycled",
        "factor": "aluminium",
        "share": "0.6",
        "recycled_factor": "aluminium-recycled",
    },
    "风电 Wind power": {"kind": "electricity", "factor": "electricity-wind", "share": "1"},
}
TEXTS = {
    "zh": {
        "function": "驱动小型水泵和风机（虚构）。",
        "goal": "向客户披露本产品的碳足迹，并找出减排重点（虚构）。",
        "assumptions": "车间用电按工时分配；未填报的零部件按材料估算（虚构）。",
        "limits": "材料因子为行业平均值，不反映具体钢厂的水平（虚构）。",
        "recommendations": "提高再生铜和再生铝的比例（虚构）。",
    },
    "en": {
        "function": "Drives small pumps and fans (invented).",
        "goal": "To tell customers the footprint, and to find where to cut it (invented).",
        "assumptions": "Workshop power is shared by hours. Unreported parts are estimated (invented).",
        "limits": "Material factors are averages, not those of the mills that supply us (invented).",
        "recommendations": "Use more recycled copper and aluminium (invented).",
    },
}


def report_and_verify(oem: Membership, products: Mapping[str, Product], account: dict[str, Any]) -> None:
    for name, change in SCENARIOS.items():
        keep(actor=oem, product=products["QL15T"], name=name, changes=[change])
    motor = products["QLM-750"]
    declaration = motor.declarations.get()
    for language, texts in TEXTS.items():
        reports.write_texts(actor=oem, product=motor, language=language, texts=texts, version=0)
    reports.attach(actor=oem, product=motor, file=ContentFile(BILL.encode(), "电费单 bill.txt"))
    last_day = timezone.localdate() + verifying.LONGEST_GRANT
    link = verifying.grant(actor=oem, product=motor, email=f"verifier@{DOMAIN}", last_day=last_day).link_token
    verifier, grant = verifying.take_up(
        token=link, signed_in=None, company="衡澈核查 Hengche Verification (invented)", **account
    )
    verifying.record(
        actor=verifier,
        grant=grant,
        declaration=declaration,
        conclusion="confirmed",
        statement="用电量与电费单一致（虚构）。Electricity agrees with the bills (invented).",
    )
    reports.order(actor=oem, product=motor, declaration=declaration, format="pdf", language="zh")
