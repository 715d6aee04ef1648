"""scripts/setup, on a miniature checkout and with a pip that only notes what it is asked."""

import os
import shutil
import subprocess
import sys
import venv

import pytest

from tests.config.observe import CHECKOUT

PIP = """
import sys
if "install" in sys.argv:
    print("pip installs", sys.argv[-1].rpartition("/")[2])
    sys.exit(sys.argv[-1].endswith(".txt") and "unavailable" in open(sys.argv[-1]).read())
"""


@pytest.fixture
def checkout(tmp_path):
    root = tmp_path / "checkout"
    shutil.copytree(CHECKOUT / "scripts", root / "scripts")
    for name in ("pyproject.toml", "requirements/run.txt", "requirements/dev.txt", "config/locale/zh.po"):
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).touch()
    (root / "config/locale/zh.mo").touch()
    venv.create(root / ".venv", symlinks=True)
    (site_packages,) = root.glob(".venv/lib/*/site-packages")
    (site_packages / "pip.py").write_text(PIP)
    return root


def set_up(checkout, *options, python=sys.executable):
    command = [checkout / "scripts/setup", *options]
    return subprocess.run(command, env=os.environ | {"PYTHON": python}, capture_output=True, text=True)


def installed_by(checkout, *options):
    result = set_up(checkout, *options)
    assert result.returncode == 0, result.stderr
    return [line.split()[-1] for line in result.stderr.splitlines() if line.startswith("pip installs")]


def test_only_what_has_changed_is_installed(checkout):
    assert installed_by(checkout) == ["run.txt", "checkout"]
    assert installed_by(checkout) == []
    (checkout / "config/locale/zh.po").write_text("# a new translation")
    assert installed_by(checkout) == ["checkout"]
    (checkout / "requirements/run.txt").write_text("# a new version")
    assert installed_by(checkout) == ["run.txt"]
    assert installed_by(checkout, "--dev") == ["dev.txt"]
    assert installed_by(checkout) == []


def test_a_failed_installation_is_tried_again(checkout):
    (checkout / "requirements/run.txt").write_text("unavailable")
    for _ in range(2):
        result = set_up(checkout)
        assert result.returncode == 1
        assert "The installation failed" in result.stderr


def test_an_unsuitable_python_is_named(checkout):
    result = set_up(checkout, python="false")
    assert result.returncode == 1
    assert "false, which is not Python 3.11 or newer" in result.stderr
