import re
from importlib.metadata import version

from tests.config.observe import cfpnet


def test_version():
    assert cfpnet("--version").stdout == f"cfpnet, version {version('cfpnet')}\n"


def test_listing_every_subcommand_imports_no_django():
    result = cfpnet("--help", env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert {"serve", "manage", "calc", "bom"} <= set(re.findall(r"^  (\w+) ", result.stdout, re.MULTILINE))
    imported = set(re.findall(r"\| +(\w+)", result.stderr))
    assert "click" in imported
    assert not imported & {"django", "celery"}


def test_an_unknown_subcommand_is_a_usage_error():
    result = cfpnet("launch")
    assert result.returncode == 2
    assert "No such command" in result.stderr
