"""Geometry for the SVG charts that templates draw. Floats are fine here: nothing is calculated from them."""

import math
from collections.abc import Iterable
from decimal import Decimal

TICKS = 5


class Scale:
    """Maps the values' range, widened to round numbers, onto the pixels from `start` to `end`."""

    def __init__(self, values: Iterable[Decimal | int], *, start: int, end: int) -> None:
        numbers = [Decimal(value) for value in values]
        low, high = min(numbers), max(numbers)
        rough = (high - low or abs(high) or Decimal(1)) / TICKS
        decade = Decimal(1).scaleb(rough.adjusted())
        self.step = next(decade * multiple for multiple in (1, 2, 5, 10) if decade * multiple >= rough)
        self.first = math.floor(low / self.step)
        self.last = max(math.ceil(high / self.step), self.first + 1)
        self.start, self.end = start, end

    def at(self, value: Decimal | int) -> float:
        along = (value / self.step - self.first) / (self.last - self.first)
        return round(self.start + float(along) * (self.end - self.start), 1)

    def ticks(self) -> list[tuple[float, Decimal]]:
        return [(self.at(count * self.step), count * self.step) for count in range(self.first, self.last + 1)]
