"""Makes plain `pytest` work: real services first, then Django."""

import os
from pathlib import Path

import pytest
from hypothesis import settings as hypothesis_settings

TESTS = Path(__file__).resolve().parent
# The domain needs no services, and the launcher's tests start their own.
SELF_SUFFICIENT = (TESTS / "cfpnet", TESTS / "config")

hypothesis_settings.register_profile("repeatable", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("repeatable")


def pytest_plugin_registered(plugin):
    # Unlike pytest_configure, this runs before the conftest files below, which may import models.
    if isinstance(plugin, pytest.Config) and _needs_django(plugin):
        _set_up_django(plugin)


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes():
    """Each worker sets Django up for itself, with a database of its own on this process's servers."""
    os.environ.pop("DJANGO_SETTINGS_MODULE", None)


def _needs_django(config):
    chosen = [
        Path(argument.partition("::")[0]).resolve() for argument in config.known_args_namespace.file_or_dir
    ]
    existing = [path for path in chosen if path.exists()]
    return not existing or not all(any(map(path.is_relative_to, SELF_SUFFICIENT)) for path in existing)


def _set_up_django(config):
    import django
    from django.conf import settings

    from config.launcher.console import LaunchError
    from tests.support.services import RUN_NAME, services_for_run

    if settings.configured:
        raise pytest.UsageError("Unset DJANGO_SETTINGS_MODULE: the tests start their services first.")
    services = services_for_run()
    try:
        services.__enter__()
    except LaunchError as error:
        raise pytest.UsageError(error.message) from None
    config.add_cleanup(lambda: services.__exit__(None, None, None))
    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
    settings.DATABASES["default"].setdefault("TEST", {})["NAME"] = RUN_NAME
    django.setup()
