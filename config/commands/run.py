"""`cfpnet run`: one part of the platform, for containers and service managers."""

import os
import tempfile
from pathlib import Path

import click

from config.launcher import application
from config.launcher.child import Program
from config.launcher.web import HOST, Site

REQUIRED = ("DATABASE_URL", "REDIS_URL", "CFPNET_SECRET_KEY", "CFPNET_BASE_URL")


@click.group()
def run() -> None:
    """Run one part in the foreground, on your own PostgreSQL and Redis."""


@run.command()
@click.option("--host", default=HOST, show_default=True)
@click.option("--port", type=click.IntRange(1, 65535), default=8000, show_default=True, metavar="N")
def web(host: str, port: int) -> None:
    """Serve the pages and the API."""
    _become(application.web(Site(port, None), {}, host))


@run.command()
@click.argument("queue", type=click.Choice(list(application.QUEUE_PROCESSES)))
def worker(queue: str) -> None:
    """Do one queue's jobs. Any number may run."""
    _become(application.worker(queue, {}))


@run.command()
def beat() -> None:
    """Set off the sweeper. A second one does no harm."""
    _become(application.beat(Path(tempfile.mkdtemp(prefix="cfpnet-beat-")), {}))


def _become(program: Program) -> None:
    if missing := [name for name in REQUIRED if not os.environ.get(name)]:
        raise click.ClickException(f"Set {', '.join(missing)}: all parts must agree on them.")
    os.execve(program.arguments[0], list(map(str, program.arguments)), program.environment)
