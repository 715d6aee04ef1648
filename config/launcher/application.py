"""The programs that run the Django project."""

import os
import sys
from collections.abc import Mapping
from pathlib import Path

from config.launcher.child import Program
from config.launcher.web import HOST, Site

# Each web thread and worker process holds one database connection. Together they stay well below
# PostgreSQL's usual limit of 100, which leaves room for management commands.
WEB_PROCESSES = 2
WEB_THREADS = 16
# A worker for each queue, so that one supplier's change never waits behind a mass recalculation.
QUEUE_PROCESSES = {"default": 2, "bulk": 2, "outgoing": 2}


def management_command(name: str, *options: str, environment: Mapping[str, str]) -> Program:
    return _python(name, environment, "django", name, *options)


def web(site: Site, environment: Mapping[str, str], host: str = HOST) -> Program:
    options = [
        "--interface=wsgi",
        "--no-ws",
        f"--host={host}",
        f"--port={site.port}",
        f"--workers={WEB_PROCESSES}",
        f"--blocking-threads={WEB_THREADS}",
        "--workers-kill-timeout=5",
    ]
    if site.certificate_and_key:
        certificate, key = site.certificate_and_key
        options += [f"--ssl-certificate={certificate}", f"--ssl-keyfile={key}", "--ssl-protocol-min=tls1.2"]
    return _python("web", environment, "granian", *options, "config.wsgi:application")


def workers(environment: Mapping[str, str]) -> list[Program]:
    return [worker(queue, environment) for queue in QUEUE_PROCESSES]


def beat(data: Path, environment: Mapping[str, str]) -> Program:
    return _python(
        "beat", environment, "celery", "--app=config.beat:app", "beat", f"--schedule={data / 'beat-schedule'}"
    )


def worker(queue: str, environment: Mapping[str, str]) -> Program:
    options = [
        f"--queues={queue}",
        f"--hostname={queue}@%h",
        f"--concurrency={QUEUE_PROCESSES[queue]}",
        # Workers need not know of one another, and finding out delays their start.
        "--without-mingle",
        "--without-gossip",
    ]
    return _python(f"worker-{queue}", environment, "celery", "--app=config.celery:app", "worker", *options)


def _python(name: str, environment: Mapping[str, str], module: str, *arguments: str) -> Program:
    return Program(
        name,
        [sys.executable, "-m", module, *arguments],
        {
            **os.environ,
            **environment,
            "DJANGO_SETTINGS_MODULE": "config.settings",
            # These programs import the same code; compiling it anew in each would double the start-up time.
            "PYTHONDONTWRITEBYTECODE": "",
            "PYTHONUTF8": "1",
            "PYTHONUNBUFFERED": "1",
        },
    )
