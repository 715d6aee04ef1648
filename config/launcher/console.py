"""What the launcher tells the operator."""

import contextlib
import sys

import click


class LaunchError(click.ClickException):
    """A failure that the operator can mend, shown without a traceback."""


def say(message: str, *, aside: bool = False) -> None:
    """An aside goes to standard error, clear of what a management command prints."""
    encoding = sys.stdout.encoding
    # A terminal that has gone, or cannot show Chinese, must not take the servers with it.
    with contextlib.suppress(OSError):
        click.echo(message.encode(encoding, "replace").decode(encoding), err=aside)
