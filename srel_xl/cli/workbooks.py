"""The commands that write a template: `srel demo` and `srel new`."""

import itertools
import sys
from pathlib import Path

import click

from srel_xl.cli.output import table_text
from srel_xl.files import FileError, write_file


@click.command()
def demo() -> None:
    """Write the NTDS workbook here, recalculate it, and print what it finds."""
    from srel_xl import templates

    workbook = templates.build("ntds")
    path = free_path("ntds", ".xlsx", workbook)
    write_file(path, workbook)
    click.echo("26 failures of the Naval Tactical Data System, in 250 days of testing:\n")
    for finding in templates.findings(workbook):
        click.echo(click.wrap_text(finding, width=100, initial_indent="- ", subsequent_indent="  "))
    click.echo(f"\nWrote {path.resolve()}")


def free_path(stem: str, suffix: str, content: bytes | None = None) -> Path:
    """An earlier file may hold the user's own work by now, so it is replaced only by the very same `content`."""
    stems = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
    paths = (Path(name + suffix) for name in stems)
    return next(
        path for path in paths if not path.exists() or (content and path.is_file() and path.read_bytes() == content)
    )


def default_suffix(values: bool) -> str:
    """Nothing shows that Excel binds a generated .xlsx to an add-in, so on Windows a workbook has its own wrappers."""
    return ".xlsm" if sys.platform.lower().startswith("win") and not values else ".xlsx"


def write_workbook(path: Path, workbook: bytes, values: bool) -> None:
    """Write a built .xlsx in the format that the path's ending asks for."""
    from srel_xl.recalc import freeze

    if values:
        workbook = freeze(workbook)
    if path.suffix.lower() == ".xlsm":
        from srel_xl.addin.excel_files import as_xlsm, with_wrappers

        workbook = as_xlsm(workbook) if values else with_wrappers(workbook)
    elif path.suffix.lower() == ".ods":
        from srel_xl.calc.converting import to_ods

        (workbook,) = to_ods([workbook])
    write_file(path, workbook)


def require_workbook_path(path: Path, force: bool) -> None:
    if path.suffix.lower() not in (".xlsx", ".xlsm", ".ods"):
        raise click.BadParameter("a workbook's name must end in .xlsx, .xlsm or .ods", param_hint="-o")
    if path.exists() and not force:
        raise FileError(f"{path} exists already: name another file with -o, or pass --force to replace it")


@click.command()
@click.argument("name", required=False)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    help="The file: .xlsx, .xlsm with the wrappers inside (the default on Windows), or .ods for Calc.",
)
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
@click.option("--values", is_flag=True, help="Freeze our formulas into values, for a reader without the add-in.")
def new(name: str | None, output: Path | None, force: bool, values: bool) -> None:
    """Write a template workbook, or list the templates."""
    from srel_xl import templates

    if name is None:
        click.echo(table_text(list(templates.TEMPLATES.items())))
        return
    path = output or Path(name + default_suffix(values))
    require_workbook_path(path, force)
    write_workbook(path, templates.build(name), values)
    click.echo(f"Wrote {path}")
