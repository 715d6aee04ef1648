"""A submission as a supplier's entry in the buyer's study."""

from decimal import Decimal
from typing import Any

from apps.collection.models import Submission
from apps.core.errors import refusals_as_invalid
from cfpnet.numbers import plain
from cfpnet.study.suppliers import read_suppliers


def details_of(submission: Submission) -> dict[str, Any]:
    details = {"primary_data_share": plain(submission.primary_data_share), "split": submission.split}
    if submission.dqr:
        details["dqr"] = plain(submission.dqr)
    # With a negative stage, these two could come to more than the whole.
    if all(Decimal(value) >= 0 for value in submission.stages.values()):
        booked_apart = submission.stages.keys() & {"materials", "transport"}
        details["of_which"] = {stage: f"{submission.stages[stage]} kgCO2e" for stage in sorted(booked_apart)}
    return details


def check_usable(submission: Submission) -> None:
    """Refuse now what would keep the buyer's products from calculating later."""
    with refusals_as_invalid(lambda problem: None):
        read_suppliers(
            [{"share": 1, "footprint": f"{plain(submission.footprint)} kgCO2e", **details_of(submission)}]
        )
