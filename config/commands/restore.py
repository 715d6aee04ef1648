"""`cfpnet restore`."""

import click

from config.commands.manage import manage
from config.launcher.data_folder import DataFolder, data_dir_option


@click.command()
@data_dir_option
@click.argument("archive", type=click.Path(exists=True, dir_okay=False, resolve_path=True))
@click.pass_context
def restore(context: click.Context, folder: DataFolder, archive: str) -> None:
    """Fill a new, empty installation from ARCHIVE, and reproduce every declaration."""
    context.invoke(manage, folder=folder, arguments=("restore", archive))
