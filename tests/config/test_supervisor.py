import fcntl
import os
import secrets
import signal
import sys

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


# A killed process gives back its memory first and its files last, so a large one keeps a lock for a while.
LARGE_ORPHAN = """
import fcntl, mmap, os, sys, time
if os.fork() == 0:
    if sys.argv[1] == "own session":
        os.setsid()
    lock = open("lock", "w")
    fcntl.flock(lock, fcntl.LOCK_EX)
    print(os.getpid(), file=lock, flush=True)
    memory = mmap.mmap(-1, 2**29)
    memory[::4096] = bytes(2**17)
    open("ready", "w").close()
time.sleep(600)
"""


@pytest.mark.parametrize("place", ["same group", "own session"])
def test_what_a_program_started_has_let_go_of_its_files_when_it_is_stopped(watcher, folder, place):
    watcher.start(Program("parent", [sys.executable, "-c", LARGE_ORPHAN, place], os.environ))
    wait_for((folder / "ready").exists, "the program")
    with (folder / "lock").open() as lock:
        assert not can_lock(lock)
        watcher.stop()
        assert can_lock(lock)


@pytest.mark.skipif(not psutil.LINUX, reason="only Linux lets a process rename itself")
def test_a_backend_that_was_already_dying_is_waited_for(watcher, folder):
    renamed = 'open("/proc/self/comm", "w").write("postgres")' + LARGE_ORPHAN
    watcher.start(Program("parent", [sys.executable, "-c", renamed, "own session"], os.environ))
    wait_for((folder / "ready").exists, "the program")
    backend = psutil.Process(int((folder / "lock").read_text()))
    with (folder / "lock").open() as lock:
        backend.kill()
        watcher.stop()
        assert can_lock(lock)


def can_lock(file):
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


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
