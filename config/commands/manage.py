"""`cfpnet manage`: Django's commands, against the data that `cfpnet serve` uses."""

import os

import click

from config.launcher import external, postgres
from config.launcher.borrow import borrowed_services
from config.launcher.data_folder import DataFolder, data_dir_option
from config.launcher.signals import Stopped, interruptible

HELP_WORDS = {"help", "version", "--version"}
HELP_OPTIONS = {"-h", "--help"}


@click.command(context_settings={"ignore_unknown_options": True}, add_help_option=False)
@data_dir_option
@click.argument("arguments", nargs=-1, type=click.UNPROCESSED)
def manage(folder: DataFolder, arguments: tuple[str, ...]) -> None:
    """Run a Django management command.

    It uses the servers of a running `cfpnet serve`, or else starts its own for as long as it runs.
    """
    os.environ["CFPNET_DATA_DIR"] = str(folder.path)
    if not arguments or arguments[0] in HELP_WORDS or HELP_OPTIONS.intersection(arguments):
        _execute(arguments)
        return
    external.check_database()
    try:
        with borrowed_services(folder) as environment, interruptible():
            for name, value in environment.items():
                os.environ[name] = os.environ.get(name) or value
            _execute(arguments)
    except Stopped:
        raise click.Abort from None


def _execute(arguments: tuple[str, ...]) -> None:
    # Imported late because `cfpnet --help` loads this module.
    from django.core.management import execute_from_command_line

    os.environ["DJANGO_SETTINGS_MODULE"] = "config.settings"
    # `dbshell` looks for psql on the PATH.
    os.environ["PATH"] = os.pathsep.join([str(postgres.installation() / "bin"), *os.get_exec_path()])
    execute_from_command_line(["cfpnet manage", *arguments])
