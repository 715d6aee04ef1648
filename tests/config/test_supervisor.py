import os
import secrets
import signal

import psutil
import pytest

from config.launcher import logs, supervisor
from config.launcher.child import Program
from config.launcher.console import LaunchError
from config.launcher.signals import Stopped, StopRequest
from tests.config.observe import alive
from tests.support.server import wait_for


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / secrets.token_hex(8)  # its name is the children's mark
    folder.mkdir()
    return folder


@pytest.fixture
def watcher(folder):
    watcher = supervisor.Supervisor(folder, folder, StopRequest())
    yield watcher
    watcher.stop()


def shell(name, script):
    return Program(name, ["sh", "-c", script], os.environ)


def test_restarts_are_capped(watcher, folder):
    watcher.start(shell("flaky", "echo no luck; exit 3"))
    with pytest.raises(LaunchError, match="flaky ended with status 3 after 5 restarts") as failure:
        watcher.keep_running()
    assert failure.value.message.count("no luck") == 1
    assert (folder / "flaky.log").read_text().count("no luck") == 6


def test_a_failed_step_shows_its_last_words(watcher):
    with pytest.raises(LaunchError, match=r"step ended with status 1\.\n  \| disk full\n.*step\.log"):
        watcher.run(shell("step", "echo disk full >&2; exit 1"))


def test_later_stages_stop_first(watcher, folder):
    for name in ("database", "web"):
        script = f"trap 'echo {name} >> order; exit' TERM; touch {name}; while :; do sleep 0.05; done"
        watcher.start(shell(name, script))
        wait_for((folder / name).exists, name)
    watcher.stop()
    assert (folder / "order").read_text().split() == ["web", "database"]


def test_a_program_that_will_not_stop_is_killed_with_its_children(watcher, folder, monkeypatch):
    monkeypatch.setattr(supervisor, "STOP_SECONDS", 0)
    watcher.start(shell("deaf", "trap '' TERM; sleep 600 & echo $$ $! > draft; mv draft pids; wait"))
    wait_for((folder / "pids").exists, "the program")
    processes = [psutil.Process(int(pid)) for pid in (folder / "pids").read_text().split()]
    watcher.stop()
    assert alive(processes) == []


def test_a_large_log_is_rotated_under_its_writer(tmp_path, monkeypatch):
    monkeypatch.setattr(logs, "MAX_BYTES", 5)
    log = logs.Log(tmp_path / "web.log")
    with log.open_for_run() as writer:
        os.write(writer.fileno(), b"old lines\n")
        log.rotate_if_large()
        os.write(writer.fileno(), b"new\n")
    assert (tmp_path / "web.log.1").read_text() == "old lines\n"
    assert log.path.read_text() == "new\n"


def test_under_nohup_a_hang_up_is_no_request_to_stop():
    request = StopRequest()
    former = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        with request.listening():
            signal.raise_signal(signal.SIGHUP)
            request.raise_if_received()
            signal.raise_signal(signal.SIGTERM)
            with pytest.raises(Stopped):
                request.raise_if_received()
    finally:
        signal.signal(signal.SIGHUP, former)
