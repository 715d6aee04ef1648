"""`cfpnet backup`."""

import click

from config.commands.manage import manage
from config.launcher.data_folder import DataFolder, data_dir_option


@click.command()
@data_dir_option
@click.argument("archive", type=click.Path(dir_okay=False, resolve_path=True))
@click.pass_context
def backup(context: click.Context, folder: DataFolder, archive: str) -> None:
    """Write the database and its files to ARCHIVE. The platform may keep running."""
    context.invoke(manage, folder=folder, arguments=("backup", archive))
