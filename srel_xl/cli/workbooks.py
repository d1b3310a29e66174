"""The commands that write a template: `srel demo` and `srel new`."""

import itertools
from pathlib import Path

import click

from srel_xl.cli.output import table_text
from srel_xl.files import FileError, write_file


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


def require_free(path: Path, force: bool) -> None:
    if path.exists() and not force:
        raise FileError(f"{path} exists already: name another file with -o, or pass --force to replace it")


@click.command()
@click.argument("name", required=False)
@click.option("-o", "--output", type=click.Path(path_type=Path), help="The file to write. The default is NAME.xlsx.")
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
@click.option("--values", is_flag=True, help="Freeze our formulas into values, for a reader without the add-in.")
def new(name: str | None, output: Path | None, force: bool, values: bool) -> None:
    """Write a template workbook, or list the templates."""
    from srel_xl import templates
    from srel_xl.recalc import freeze

    if name is None:
        click.echo(table_text(list(templates.TEMPLATES.items())))
        return
    path = output or Path(f"{name}.xlsx")
    require_free(path, force)
    workbook = templates.build(name)
    write_file(path, freeze(workbook) if values else workbook)
    click.echo(f"Wrote {path}")
