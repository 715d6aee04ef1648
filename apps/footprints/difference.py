"""Two calculations compared, for pages and the API."""

from dataclasses import dataclass
from decimal import Decimal

from apps.footprints.models import Calculation
from cfpnet.analysis.comparison import Step, compare
from cfpnet.numbers import UNLIMITED


@dataclass(frozen=True)
class Difference:
    old: Calculation
    new: Calculation
    steps: list[Step]

    @property
    def change(self) -> Decimal:
        return UNLIMITED.subtract(self.new.exact, self.old.exact)

    @property
    def gate_share(self) -> Decimal | None:
        """The change of the cradle-to-gate figure, as a share of what it was."""
        return (
            (self.new.gate_exact - self.old.gate_exact) / abs(self.old.gate_exact)
            if self.old.gate_exact
            else None
        )


def difference(old: Calculation, new: Calculation) -> Difference:
    return Difference(old, new, compare(old.study, old.result, new.study, new.result))
