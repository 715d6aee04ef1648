"""One running demo, in the most awkward surroundings: see the fixture."""

import os
import re
import shutil
import socket
import stat
from pathlib import Path

import psutil
import pytest

from tests.config.observe import alive, cfpnet, child, descendants, is_healthy, of_each, query, refusal
from tests.support.server import Server, wait_for


@pytest.fixture(scope="module")
def running(private_home):
    data_dir = private_home / ("发动机 碳足迹 " * 8) / ("it's $long, " * 12) / "data"
    surroundings = {
        "PYTHONPATH": str(private_home / "packages"),
        "LC_ALL": "xx_NOWHERE.UTF-8",
        "TMPDIR": str(private_home),
        "PGPORT": "1",
        "PGDATA": str(private_home),
    }
    with Server(data_dir, demo=True, env=surroundings) as server:
        yield server


def test_ready_means_healthy(running):
    assert f"ready at {running.url}" in running.output
    assert is_healthy(running)


def test_the_terminal_shows_the_logins_and_little_else(running):
    users = running.demo["users"]
    assert users
    for user in users:
        assert re.search(f"{re.escape(user['email'])} +{re.escape(user['password'])} ", running.output)
        assert user["token"] not in running.output
    assert len(running.output.splitlines()) <= len(users) + 10


def test_each_program_has_a_log(running):
    logs = running.data_dir / "logs"
    assert str(logs) in running.output
    for name in ("postgres", "valkey", "migrate", "web", "worker-default", "beat"):
        wait_for((logs / f"{name}.log").read_bytes, f"{name} to write its log")


def test_only_the_web_server_listens_on_the_network(running):
    addresses = {
        tuple(connection.laddr)
        for connections in of_each(descendants(running), lambda process: process.net_connections("inet"))
        for connection in connections
        if connection.status == psutil.CONN_LISTEN
    }
    assert addresses == {("127.0.0.1", running.port)}


@pytest.mark.parametrize("program", ["postgres", "valkey-server"])
def test_sockets_are_in_private_folders(running, program):
    (path,) = {connection.laddr for connection in child(running, program).net_connections("unix")}
    assert stat.S_IMODE(Path(path).parent.stat().st_mode) == 0o700


def test_postgres_runs_unprivileged_and_the_home_stays_private(running, private_home):
    postgres = child(running, "postgres")
    assert 0 not in (*postgres.uids(), *postgres.gids())
    assert stat.S_IMODE(private_home.stat().st_mode) == 0o700
    assert private_home.stat().st_uid == os.geteuid()


def test_manage_uses_the_running_database_which_knows_unicode(running):
    postgres = child(running, "postgres")
    assert query(running.data_dir, "SELECT upper('gehäuse 缸体')") == "[('GEHÄUSE 缸体',)]"
    assert alive([postgres])


def test_manage_makes_links_to_the_running_server(running):
    script = "from django.conf import settings; print(settings.BASE_URL)"
    result = cfpnet("manage", "shell", "--no-imports", "-c", script, "--data-dir", running.data_dir)
    assert result.stdout.strip() == running.url


def test_a_second_start_on_the_same_data_names_the_first(running):
    message = refusal(Server(running.data_dir))
    assert f"in use by `cfpnet serve` (process {running.process.pid}), running at {running.url}" in message
    assert is_healthy(running)


def test_another_installation_cannot_share_the_port(running, server):
    server.port = running.port
    assert f"Port {running.port} is in use" in refusal(server)


def test_a_port_of_another_program_is_refused_before_any_work(server):
    with socket.create_server(("127.0.0.1", server.port)):
        assert f"Port {server.port} is in use" in refusal(server)
    assert not (server.data_dir / "postgres").exists()


def test_a_copy_of_the_data_folder_leaves_the_original_running(running, server):
    shutil.copytree(running.data_dir / "launcher", server.data_dir / "launcher")
    programs = psutil.Process(running.process.pid).children()
    server.env["REDIS_URL"] = f"unix://{server.data_dir}/absent.sock"
    assert "REDIS_URL" in refusal(server)
    assert alive(programs) == programs


@pytest.mark.parametrize("program", ["granian", "--queues=default", "valkey-server", "postgres"])
def test_a_program_that_dies_is_replaced(running, program):
    victim = child(running, program)
    family = [victim, *victim.children(recursive=True)]
    victim.kill()
    wait_for(lambda: child(running, program) not in (None, victim), f"a new {program}")
    assert alive(family) == []
    wait_for(lambda: is_healthy(running), "health to return")
    assert "was killed by signal 9; starting it again" in running.output.splitlines()[-1]
