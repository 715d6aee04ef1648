"""PostgreSQL, Redis and a data folder for one run of the tests."""

import os
import secrets
import tempfile
from contextlib import contextmanager
from pathlib import Path

import redis

from config.launcher import external
from config.launcher.data_folder import DataFolder
from config.launcher.launch import launched
from config.launcher.signals import interruptible

# Sets this run's database and keys apart from those of other runs on the same servers.
RUN_NAME = f"test_cfpnet_{secrets.token_hex(4)}"


@contextmanager
def services_for_run():
    """Points the environment at the servers it names, or else at embedded ones started here."""
    for name in [name for name in os.environ if name.startswith("CFPNET_")]:
        del os.environ[name]  # a developer's own mail server, above all, is not for the tests
    external.check_database()
    external.check_redis()
    with (
        tempfile.TemporaryDirectory(prefix="cfpnet-tests-") as data_dir,
        launched(DataFolder(Path(data_dir).resolve()), "tests") as launch,
    ):
        os.environ.update(launch.start_services({"CFPNET_REDIS_PREFIX": f"{RUN_NAME}:"}, durable=False))
        try:
            with interruptible():
                yield
        finally:
            _delete_own_keys(os.environ["REDIS_URL"])


def _delete_own_keys(url):
    with redis.Redis.from_url(url) as client:
        for key in client.scan_iter(f"*{RUN_NAME}*"):
            client.delete(key)
