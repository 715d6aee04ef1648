"""The public library that cfpnet ships. Loading adds what is new, and never changes a stored version.

To correct a figure, append a version of the same year to its factor's list.
"""

import tomllib
from pathlib import Path
from typing import Any

from django.db import transaction

from apps.core import outbox
from apps.core.database import lock
from apps.factors.models import Factor, FactorVersion
from apps.factors.selectors import standing
from apps.factors.services import append_version, next_version

STARTER_UPDATED = "factor.starter_updated"

HERE = Path(__file__).parent
FIGURES = ("value", "ncv", "carbon_content", "oxidation", "density")


@transaction.atomic
def load_starter_library() -> None:
    lock("starter library")
    shared = _read(HERE / "sources.toml")
    entries = {
        key: entry for file in sorted(HERE.glob("factors/*.toml")) for key, entry in _read(file).items()
    }
    factors = {factor.key: factor for factor in Factor.objects.exclude(key="")}
    loaded = set(FactorVersion.objects.exclude(starter_entry="").values_list("starter_entry", flat=True))
    # Recycled materials first, since others refer to them.
    for key, entry in sorted(entries.items(), key=lambda item: "recycled" in item[1]):
        versions = entry.pop("versions")
        if "recycled" in entry:
            entry["recycled"] = factors[entry["recycled"]]
        factor = factors.setdefault(key, Factor(key=key))
        if any(getattr(factor, name) != value for name, value in entry.items()):
            for name, value in entry.items():
                setattr(factor, name, value)
            factor.save()
        for position, version in enumerate(versions):
            if f"{key}/{position}" not in loaded:
                values = _version_values(version, shared)
                same_year = (each for each in standing(factor.versions.all()) if each.year == values["year"])
                append_version(
                    next_version(
                        factor, corrects=next(same_year, None), starter_entry=f"{key}/{position}", **values
                    )
                )
                if f"{key}/0" in loaded:
                    outbox.publish(STARTER_UPDATED, {"factor_id": factor.pk}, organisation_id=None, bulk=True)


def _version_values(version: dict[str, Any], shared: dict[str, Any]) -> dict[str, Any]:
    values = shared["sources"][version.pop("source")] | version
    values["figures"] = {name: values.pop(name) for name in FIGURES if name in values}
    if "entry" in values:
        values["document"] += f", {values.pop('entry')}"
    if "note" in values:
        note = shared["notes"][values["note"]]
        values.update(note=note["en"], note_zh=note["zh"])
    return values


def _read(file: Path) -> dict[str, Any]:
    return tomllib.loads(file.read_text(encoding="utf-8"))
