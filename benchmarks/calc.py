#!/usr/bin/env python3
"""Time `cfpnet calc --json` on a large engine study, start-up and printing included."""

import json
import random
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import click

MATERIAL_FACTORS = 300
QUALITY = {"source": "secondary", "valid_until": 2024, "ter": 2, "ger": 2, "sor": 3}


def line(number: int, chance: random.Random) -> dict[str, Any]:
    """Of ten lines, six are materials (one recycled, one rated), two energy, one a part and one freight."""
    amount = f"{chance.uniform(0.001, 20):.4f}"
    material = {
        "kind": "material",
        "stage": "materials",
        "amount": f"{amount} kg",
        "factor": f"material-{chance.randrange(MATERIAL_FACTORS)}",
        "part": f"part-{number // 10}",
    }
    suppliers = [
        {"name": "A", "share": "0.6", "footprint": f"{amount} kgCO2e"},
        {"name": "B", "share": "0.4", "footprint": None},
    ]
    kinds: list[dict[str, Any]] = [
        *[material] * 4,
        material | {"usage": "1.12", "recycled_share": "0.35", "recycled_factor": "material-0"},
        material | {"quality": QUALITY},
        {"kind": "energy", "stage": "parts", "amount": f"{amount} kWh", "factor": "grid"},
        {"kind": "energy", "stage": "production", "amount": f"{amount} m3", "factor": "gas"},
        {
            "kind": "part",
            "stage": "parts",
            "count": "4",
            "estimate": f"{amount} kgCO2e",
            "suppliers": suppliers,
        },
        {
            "kind": "freight",
            "stage": "transport",
            "mass": f"{amount} kg",
            "distance": "420 km",
            "factor": "truck",
        },
    ]
    return {"id": f"line-{number}", **kinds[number % len(kinds)]}


def study(lines: int) -> dict[str, Any]:
    chance = random.Random(24067)
    gas = {
        "value": "0.07 kgCO2e/m3",
        "ncv": "389.31 GJ/1e4m3",
        "carbon_content": "0.0153 tC/GJ",
        "oxidation": "0.99",
    }
    return {
        "format": "cfpnet-study/1",
        "rule": "vehicle-engine",
        "reference_year": 2025,
        "product": {"name": "benchmark", "mass": "600 t", "rated_power": "125 kW"},
        "use": {"fuel": "gasoline", "bsfc": "291.4 g/kWh", "factor": "gasoline"},
        "factors": {
            **{
                f"material-{n}": {"value": f"{chance.uniform(0.1, 12):.4f} kgCO2e/kg"}
                for n in range(MATERIAL_FACTORS)
            },
            "grid": {"value": "0.6205 kgCO2e/kWh"},
            "gas": gas,
            "truck": {"value": "0.078 kgCO2e/tkm"},
            "gasoline": {"value": "0.487 kgCO2e/L"},
        },
        "lines": [line(number, chance) for number in range(lines)],
    }


@click.command(help=__doc__)
@click.option("--lines", type=click.IntRange(min=1), default=100_000, show_default=True)
@click.option("--runs", type=click.IntRange(min=1), default=5, show_default=True)
def main(lines: int, runs: int) -> None:
    cfpnet = Path(sys.executable).with_name("cfpnet")
    seconds = []
    with tempfile.TemporaryDirectory() as folder:
        source, result = Path(folder, "study.json"), Path(folder, "result.json")
        source.write_text(json.dumps(study(lines)))
        for _ in range(runs):
            with result.open("wb") as output:
                started = time.perf_counter()
                subprocess.run([cfpnet, "calc", source, "--json"], stdout=output, check=True)
                seconds.append(time.perf_counter() - started)
        total = json.loads(result.read_bytes())["total"]
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    figures = {
        "lines": lines,
        "total": total,
        "median_s": round(statistics.median(seconds), 2),
        "slowest_s": round(max(seconds), 2),
        "cpu_s": round((usage.ru_utime + usage.ru_stime) / runs, 2),
        "peak_mb": round(peak_bytes / 1e6),
    }
    click.echo(json.dumps(figures))


if __name__ == "__main__":
    main()
