"""Management commands while `cfpnet serve` is not running."""

import signal
import subprocess
import sys
from contextlib import contextmanager

import psutil
import pytest

from tests.config.observe import CHECKOUT, alive, cfpnet, processes_using, query, refusal, sql_command
from tests.support.server import CFPNET, PATIENCE_SECONDS, Server, own_environment

# Prints the servers' URLs, and queries the database once its input is closed.
LINGERING = """
import os, sys
from django.db import connection
print(os.environ["DATABASE_URL"], os.environ["REDIS_URL"], flush=True)
sys.stdin.read()
connection.cursor().execute("SELECT 1")
"""


@pytest.fixture(scope="module")
def data_dir(tmp_path_factory):
    return tmp_path_factory.mktemp("managed").resolve()


@contextmanager
def lingering_command(data_dir, env=None):
    with subprocess.Popen(
        [*CFPNET, "manage", "shell", "--no-imports", "--command", LINGERING],
        env=own_environment({"CFPNET_DATA_DIR": str(data_dir), **(env or {})}),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        database_url, redis_url = process.stdout.readline().split()
        yield process, {"DATABASE_URL": database_url, "REDIS_URL": redis_url}


def children_of(process):
    return {child.name() for child in psutil.Process(process.pid).children()}


def test_manage_py_and_cfpnet_manage_share_their_data(data_dir):
    created = cfpnet(
        *sql_command("CREATE TABLE keepsake AS SELECT 42"),
        command=[sys.executable, CHECKOUT / "manage.py"],
        env={"CFPNET_DATA_DIR": str(data_dir)},
    )
    assert (created.returncode, created.stderr) == (0, "")
    assert processes_using(data_dir) == []
    assert query(data_dir, "TABLE keepsake") == "[(42,)]"


def test_the_exit_status_is_the_commands(data_dir):
    result = cfpnet("manage", "--data-dir", data_dir, "shell", "--no-imports", "-c", "raise SystemExit(7)")
    assert result.returncode == 7
    assert processes_using(data_dir) == []


def test_help_needs_no_database(tmp_path):
    result = cfpnet("manage", "--data-dir", tmp_path, "migrate", "--help")
    assert "usage: cfpnet manage migrate" in result.stdout
    assert not (tmp_path / "postgres").exists()


def test_a_command_keeps_the_database_when_the_one_that_started_it_finishes(data_dir):
    with lingering_command(data_dir) as (first, urls), lingering_command(data_dir) as (second, same_urls):
        assert urls == same_urls
        first.stdin.close()
        assert "in use by `cfpnet manage`" in refusal(Server(data_dir))
        assert query(data_dir, "SELECT 1") == "[(1,)]"
        assert first.poll() is None
    assert (first.returncode, second.returncode) == (0, 0)
    assert processes_using(data_dir) == []


def test_terminating_a_command_stops_its_servers(data_dir):
    with lingering_command(data_dir) as (process, _):
        servers = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(signal.SIGTERM)
        assert process.wait(PATIENCE_SECONDS) == 1
    assert servers
    assert alive(servers) == []


@pytest.mark.parametrize(("named", "started"), [("DATABASE_URL", "valkey-server"), ("REDIS_URL", "postgres")])
def test_each_url_switches_off_only_its_own_server(data_dir, tmp_path, named, started):
    with (
        lingering_command(data_dir) as (_, elsewhere),
        lingering_command(tmp_path, {named: elsewhere[named]}) as (process, urls),
    ):
        assert urls[named] == elsewhere[named]
        assert children_of(process) == {started}
        forgetful = cfpnet("manage", "--data-dir", tmp_path, "check")
        assert f"with {named} set. Set it here too." in forgetful.stderr
    assert process.returncode == 0
