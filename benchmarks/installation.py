"""A real `cfpnet serve` in a temporary folder, with this process's Django on the same servers."""

import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import django

from config.launcher.data_folder import DataFolder
from tests.support.server import Server

# Only so that a hang ends.
PATIENCE_SECONDS = 3600


@contextmanager
def installation() -> Iterator[Server]:
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder) / "data") as server:
        record = DataFolder(server.data_dir).read_record()
        assert record
        os.environ.update(record.environment, DJANGO_SETTINGS_MODULE="config.settings")
        django.setup()
        yield server


def settle(**which: str) -> None:
    """Wait until no job is owed."""
    from apps.core.models import Job

    deadline = time.monotonic() + PATIENCE_SECONDS
    while Job.objects.filter(state__in=["queued", "running"], **which).exists():
        if time.monotonic() > deadline:
            raise TimeoutError("Jobs are still owed")
        time.sleep(0.05)
    if failed := list(Job.objects.filter(state="failed").values_list("subscriber", "error")[:5]):
        raise RuntimeError(f"Jobs failed: {failed}")
