"""If one of these fails, run scripts/lock."""

import re
import tomllib
from importlib.metadata import requires

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.config.observe import CHECKOUT

PROJECT = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))
RUN = PROJECT["project"]["dependencies"]
DECLARED = {"run.txt": RUN, "dev.txt": RUN + PROJECT["dependency-groups"]["dev"]}


def lock_text(name):
    return (CHECKOUT / "requirements" / name).read_text()


def applicable(lines, extras=()):
    return [
        requirement
        for requirement in map(Requirement, lines)
        if not requirement.marker or any(requirement.marker.evaluate({"extra": e}) for e in ("", *extras))
    ]


def pins(name):
    lines = re.findall(r"^(\w.*) \\$", lock_text(name), re.MULTILINE)
    return {pin.name: str(pin.specifier).removeprefix("==") for pin in applicable(lines)}


def with_dependencies(requirements):
    found, waiting = set(), list(requirements)
    while waiting:
        if (requirement := waiting.pop()) not in found:
            found.add(requirement)
            waiting += applicable(requires(requirement.name) or [], requirement.extras)
    return found


@pytest.mark.parametrize("name", DECLARED)
def test_the_lock_holds_what_pyproject_asks_for_and_no_more(name):
    locked, declared = pins(name), applicable(DECLARED[name])
    assert set(locked) == {canonicalize_name(needed.name) for needed in with_dependencies(declared)}
    assert [
        wanted for wanted in declared if locked[canonicalize_name(wanted.name)] not in wanted.specifier
    ] == []


def test_the_tests_run_on_the_versions_that_users_get():
    assert pins("run.txt").items() <= pins("dev.txt").items()


@pytest.mark.parametrize("name", DECLARED)
def test_the_lock_names_no_host_or_path(name):
    assert [line for line in lock_text(name).splitlines() if "/" in line] == ["#    scripts/lock"]
