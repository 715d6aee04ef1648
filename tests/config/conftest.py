import os
import shutil
import sysconfig
import tempfile
from pathlib import Path

import pytest

from tests.config.observe import CHECKOUT
from tests.support.server import Server


@pytest.fixture
def server(tmp_path):
    """Not yet started, and stopped whatever the test does."""
    server = Server(tmp_path.resolve() / "data")
    yield server
    server.stop()


@pytest.fixture(scope="session")
def private_home():
    """A 0700 home, awkwardly named, with cfpnet and its dependencies installed in `packages`."""
    with tempfile.TemporaryDirectory(prefix="用户 home ", dir="/tmp") as name:
        home = Path(name).resolve()
        tools = shutil.ignore_patterns("playwright", "mypy", "mypyc", "*-stubs", "*.pth")
        shutil.copytree(sysconfig.get_path("purelib"), home / "packages", ignore=tools, copy_function=_link)
        for package in ("apps", "cfpnet", "config"):
            shutil.copytree(CHECKOUT / package, home / "packages" / package)
        yield home


def _link(source, target):
    try:
        os.link(source, target)
    except OSError:  # another file system
        shutil.copy2(source, target)
