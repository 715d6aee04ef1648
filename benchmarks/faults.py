"""Makes changes through the API while the installation's parts die, then checks that nothing was lost."""

import json

import click

from benchmarks.installation import installation


@click.command(help=__doc__)
@click.option("--changes", type=click.IntRange(20), default=1000, show_default=True)
@click.option("--rounds", type=click.IntRange(1, 3), default=2, show_default=True, help="Of all the faults.")
@click.option("--seed", default=1, show_default=True)
def main(changes: int, rounds: int, seed: int) -> None:
    with installation() as server:
        # This needs Django, which the installation has just set up.
        from benchmarks.ordeal import Ordeal

        click.echo(json.dumps(Ordeal(server, seed).run(changes, rounds), indent=1))


if __name__ == "__main__":
    main()
