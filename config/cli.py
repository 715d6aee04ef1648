"""The `cfpnet` command."""

from importlib import import_module

import click

SUBCOMMANDS = ("serve", "run", "manage", "backup", "restore", "calc", "bom", "report", "verify")


class LazyGroup(click.Group):
    """Imports a subcommand only when it is asked for, so the offline ones never pay for Django."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(SUBCOMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in SUBCOMMANDS:
            return None
        return getattr(import_module(f"config.commands.{cmd_name}"), cmd_name)


@click.group(cls=LazyGroup, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="cfpnet", prog_name="cfpnet")
def main() -> None:
    """Product carbon footprints across supply tiers."""
