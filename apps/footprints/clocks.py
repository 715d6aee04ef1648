"""A product's calculations, as the changes that the re-evaluation rule works on."""

from collections.abc import Sequence
from itertools import pairwise

from apps.footprints.models import Calculation
from cfpnet.numbers import UNLIMITED
from cfpnet.reevaluation import Change


def changes_in(calculations: Sequence[Calculation], figure: str) -> list[Change]:
    """From the first of them on; they are in the order of their numbers."""
    return [
        Change(
            later.effective_on,
            UNLIMITED.subtract(getattr(later, figure), getattr(earlier, figure)),
            _subject(later),
        )
        for earlier, later in pairwise(calculations)
    ]


def _subject(calculation: Calculation) -> str:
    """Known only where one thing changed. A file's name does not say what in it did."""
    [cause, *others] = calculation.causes
    return "" if others or cause["cause"] in ("bom", "product") else cause["subject"]
