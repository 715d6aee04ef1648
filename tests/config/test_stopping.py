"""However a run ends, nothing is left behind and the next one has the data."""

import contextlib
import os
import signal
import subprocess
from pathlib import Path

import psutil
import pytest

from tests.config.observe import (
    alive,
    child,
    descendants,
    is_healthy,
    processes_using,
    query,
    wait_until_it_runs,
)
from tests.support.server import Server, wait_for


@pytest.fixture(scope="module")
def used_data(tmp_path_factory):
    data_dir = tmp_path_factory.mktemp("used").resolve()
    query(data_dir, "CREATE TABLE keepsake AS SELECT 'kept' AS word")
    return data_dir


@pytest.fixture
def used_server(used_data):
    server = Server(used_data)
    yield server
    server.stop()


def socket_folder(server):
    return Path(child(server, "valkey-server").cwd()).parent


def kill(processes):
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            process.kill()


def freeze(processes):
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            process.suspend()


def test_ctrl_c_stops_everything_in_order(used_server):
    processes, sockets = descendants(used_server.start()), socket_folder(used_server)
    os.killpg(used_server.process.pid, signal.SIGINT)
    assert used_server.wait() == 0
    assert used_server.output.endswith("Stopping.\ncfpnet has stopped.\n")
    assert alive(processes) == processes_using(used_server.data_dir) == []
    assert not sockets.exists()
    assert "database system is shut down" in (used_server.data_dir / "logs/postgres.log").read_text()[-80:]


@pytest.mark.parametrize(("during", "number"), [("migrate", signal.SIGTERM), ("granian", signal.SIGHUP)])
def test_a_signal_during_start_up_stops_everything(used_server, during, number):
    used_server.spawn()
    wait_until_it_runs(used_server, during)
    processes = descendants(used_server)
    used_server.process.send_signal(number)
    assert used_server.wait() == 0
    assert "ready" not in used_server.output
    assert alive(processes) == processes_using(used_server.data_dir) == []


def test_a_start_after_the_launcher_was_killed_ends_its_orphans(used_server):
    orphans, sockets = descendants(used_server.start()), socket_folder(used_server)
    freeze(orphans)  # so that they cannot leave by themselves
    try:
        used_server.process.kill()
        used_server.wait()
        assert alive(orphans)
        used_server.start()
        assert alive(orphans) == []
    finally:
        kill(orphans)
    assert "The last run did not stop cleanly" in used_server.output
    assert not sockets.exists()
    assert is_healthy(used_server)
    assert query(used_server.data_dir, "TABLE keepsake") == "[('kept',)]"


def test_a_start_after_everything_was_killed_spares_a_reused_process_id(used_server):
    used_server.spawn()
    wait_until_it_runs(used_server, "migrate")
    database_user = child(used_server, "postgres").uids().real
    processes = [psutil.Process(used_server.process.pid), *descendants(used_server)]
    freeze(processes)
    kill(processes)
    used_server.wait()
    with subprocess.Popen(["sleep", "600"], user=database_user) as bystander:
        try:
            pid_file = used_server.data_dir / "postgres/postmaster.pid"
            pid_file.write_text(f"{bystander.pid}\n" + pid_file.read_text().partition("\n")[2])
            assert query(used_server.data_dir, "TABLE keepsake") == "[('kept',)]"
            assert bystander.poll() is None
        finally:
            bystander.kill()


@pytest.mark.skipif(not psutil.LINUX, reason="only Linux tells a process that its parent has died")
def test_the_servers_follow_a_killed_launcher(used_server):
    used_server.spawn()
    wait_until_it_runs(used_server, "migrate")
    processes = descendants(used_server)
    used_server.process.kill()
    used_server.wait()
    wait_for(lambda: not alive(processes), "the orphans to end")
    assert query(used_server.data_dir, "TABLE keepsake") == "[('kept',)]"


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_an_interrupted_first_start_begins_again(server, number):
    server.spawn()
    wait_for(lambda: list(server.data_dir.glob("*/PG_VERSION")), "initdb to begin")
    processes = descendants(server)
    if number == signal.SIGKILL:
        freeze(processes)
    server.process.send_signal(number)
    server.wait()
    assert query(server.data_dir, "SELECT 1") == "[(1,)]"
    assert alive(processes) == processes_using(server.data_dir) == []
