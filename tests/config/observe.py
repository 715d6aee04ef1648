"""What the launcher's tests see from outside, without relying on its own bookkeeping."""

import contextlib
import subprocess
import urllib.request
from pathlib import Path

import psutil

from tests.support.server import CFPNET, PATIENCE_SECONDS, own_environment, wait_for

CHECKOUT = Path(__file__).resolve().parents[2]


def cfpnet(*arguments, env=None, command=CFPNET):
    return subprocess.run(
        [*command, *map(str, arguments)],
        env=own_environment(env),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        timeout=PATIENCE_SECONDS,
    )


def sql_command(statement):
    """The arguments of a management command that runs one statement and prints any rows."""
    script = (
        "from django.db import connection; cursor = connection.cursor(); "
        f"cursor.execute({statement!a}); print(cursor.description and cursor.fetchall())"
    )
    return ["shell", "--no-imports", "--command", script]


def query(data_dir, statement, env=None):
    result = cfpnet("manage", "--data-dir", data_dir, *sql_command(statement), env=env)
    assert result.returncode == 0, result.stderr
    return result.stdout.strip()


def refusal(server):
    """The message of a start that must fail."""
    assert server.spawn().wait() == 1, server.output
    assert "Traceback" not in server.output
    assert "ready" not in server.output
    return server.output


def is_healthy(server, tls_context=None):
    direct = urllib.request.build_opener(
        urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=tls_context)
    )
    try:
        with direct.open(f"{server.url}/healthz", timeout=PATIENCE_SECONDS) as response:
            return response.status == 200
    except OSError:
        return False


def descendants(server):
    return psutil.Process(server.process.pid).children(recursive=True)


def of_each(processes, read):
    """Those that end meanwhile, as PostgreSQL's do when a connection closes, are left out."""
    found = []
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            found.append(read(process))
    return found


def child(server, word):
    """The launcher's own child with this word in its command line, if there is one."""
    for process in psutil.Process(server.process.pid).children():
        with contextlib.suppress(psutil.Error):
            if any(Path(argument).name == word for argument in process.cmdline()):
                return process
    return None


def wait_until_it_runs(server, word):
    wait_for(lambda: server.process.poll() is not None or child(server, word), word)
    assert server.process.returncode is None, server.output


def alive(processes):
    return [process for process in processes if _is_alive(process)]


def _is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def processes_using(data_dir):
    """Finds also those that were started after a test last looked."""
    return [
        process
        for process in psutil.process_iter(["cwd", "environ"])
        if (process.info["cwd"] or "").startswith(str(data_dir))
        or (process.info["environ"] or {}).get("CFPNET_DATA_DIR") == str(data_dir)
    ]
