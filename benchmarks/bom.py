"""Time the bill-of-materials reader on generated lists: python benchmarks/bom.py [ROWS ...]"""

import csv
import io
import os
import random
import resource
import sys
import timeit
from collections.abc import Callable
from functools import partial

from openpyxl import Workbook

from cfpnet.formats.bom import read_bom

Rows = list[list[object]]


def parts(count: int, structure: str) -> Rows:
    """Three levels of distinct parts with distinct masses, so that no cache flatters the result."""
    generator = random.Random(1)
    rows: Rows = [[structure, "part number", "name", "quantity", "unit mass (kg)", "material"]]
    path = ["ENGINE"]
    for index in range(count):
        level = 1 if index % 100 == 0 else 2 if index % 10 == 1 else 3
        path[level:] = [f"P-{index:07}"]
        mass = round(generator.uniform(0.001, 9), 5) if level == 3 else ""
        first = level if structure == "level" else path[-2]
        rows.append([first, path[-1], f"Part {index}", generator.randint(1, 4), mass, "steel"])
    return rows


def as_csv(rows: Rows) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()


def as_xlsx(rows: Rows) -> bytes:
    workbook, data = Workbook(write_only=True), io.BytesIO()
    sheet = workbook.create_sheet()
    for row in rows:
        sheet.append(row)
    workbook.save(data)
    return data.getvalue()


def cpu_seconds() -> float:
    """With the workbook's child process. Unlike the clock, this leaves out waiting for a busy machine."""
    return sum(os.times()[:4])


def main() -> None:
    cases: list[tuple[Callable[[Rows], bytes], str]] = [
        (as_csv, "level"),
        (as_csv, "parent"),
        (as_xlsx, "level"),
    ]
    for save, structure in cases:
        for count in map(int, sys.argv[1:] or ["25000", "50000", "100000"]):
            data = save(parts(count, structure))
            read = partial(read_bom, data)
            seconds = min(timeit.repeat(read, "import gc; gc.enable()", cpu_seconds, repeat=3, number=1))
            print(f"{save.__name__[3:]:5} by {structure:6} {count:8,} rows {seconds:6.2f} s, CPU, best of 3")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    print(f"peak memory {peak:.0f} MB")


if __name__ == "__main__":
    main()
