"""The commands that write a template: `srel demo`."""

import itertools
from pathlib import Path

import click

from srel_xl.files import write_file


@click.command()
def demo() -> None:
    """Write the NTDS workbook here, recalculate it, and print what it finds."""
    from srel_xl import templates

    workbook = templates.build("ntds")
    # An earlier copy may hold the user's own data by now, so it is never replaced.
    names = itertools.chain(["ntds.xlsx"], (f"ntds-{number}.xlsx" for number in itertools.count(2)))
    path = next(
        path for path in map(Path, names) if not path.exists() or (path.is_file() and path.read_bytes() == workbook)
    )
    write_file(path, workbook)
    click.echo("26 failures of the Naval Tactical Data System, in 250 days of testing:\n")
    for finding in templates.findings(workbook):
        click.echo(click.wrap_text(finding, width=100, initial_indent="- ", subsequent_indent="  "))
    click.echo(f"\nWrote {path.resolve()}")
