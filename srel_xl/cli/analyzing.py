"""`srel analyze`."""

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import click

from srel_xl.cli.output import plain
from srel_xl.cli.workbooks import default_suffix, free_path, require_workbook_path, write_workbook
from srel_xl.files import write_file

_PATH = click.Path(path_type=Path)
_ABOVE_ZERO = click.FloatRange(0, 1e300, min_open=True)


@click.command()
@click.argument("file", type=_PATH)
@click.option(
    "-o", "--output", type=_PATH, help="The workbook to write. Without this, --html or --json, it is analysis.xlsx."
)
@click.option("--html", type=_PATH, help="Also write a self-contained page.")
@click.option("--json", "as_json", is_flag=True, help="Print the analysis as JSON.")
@click.option(
    "--target", type=_ABOVE_ZERO, help="The objective, in failures a unit of time. The default is half of today's."
)
@click.option("--horizon", type=_ABOVE_ZERO, help="How far to forecast. The default is a quarter of the test.")
@click.option("--sheet", help="The sheet of a workbook to read.")
@click.option(
    "--kind",
    type=click.Choice(["times", "gaps", "counts", "cumulative", "dates"], case_sensitive=False),
    help="What the column holds.",
)
@click.option("--column", help="The column with the failures, by heading or number.")
@click.option("--start", help="When testing began: a time or a date. Earlier failures are left out.")
@click.option("--end", help="When observation stopped: a time or a date. Later failures are left out.")
@click.option(
    "--where",
    multiple=True,
    metavar="COLUMN=VALUE",
    help="Keep only the rows that match, or with != the others. It can be repeated.",
)
@click.option("--all-rows", is_flag=True, help="Count every row of a tracker's export, and not only the true bugs.")
@click.option("--dates", type=click.Choice(["day-first", "month-first"]), help="The order in dates such as 03/04/2024.")
@click.option("--decimal", type=click.Choice(["point", "comma"]), help="The decimal mark.")
@click.option("--encoding", help="The encoding of a text file, such as cp1250.")
@click.option("--last-row", type=click.Choice(["data", "total"]), help="What a last row that equals the sum is.")
@click.option("--values", is_flag=True, help="Freeze the workbook's formulas, for a reader without the add-in.")
def analyze(
    file: Path,
    output: Path | None,
    html: Path | None,
    as_json: bool,
    target: float | None,
    horizon: float | None,
    where: Sequence[str],
    values: bool,
    **layout: Any,
) -> None:
    """Read a file of failure data, print a verdict, and write a live workbook.

    FILE is CSV, text, JSON or a workbook: failure times, gaps, counts or an issue tracker's export.
    """
    if not all("=" in condition for condition in where):
        raise click.BadParameter("give COLUMN=VALUE or COLUMN!=VALUE", param_hint="--where")
    if target != target or horizon != horizon:
        raise click.UsageError("--target and --horizon must be numbers")
    if not (output or html or as_json):
        output = free_path("analysis", default_suffix(values))
    if output:
        require_workbook_path(output, force=True)
    paths = [os.path.realpath(path) for path in (file, output, html) if path]
    if len(set(paths)) < len(paths):
        raise click.UsageError("FILE, -o and --html must be three different files")
    from srel_xl.core.decisions.analysis import analyse
    from srel_xl.core.decisions.verdict import UNNAMED_UNIT, figure, verdict
    from srel_xl.formulas.fit_range import cached_fit
    from srel_xl.importing.failures import Choices, read_failure_file
    from srel_xl.report.summary import as_data

    choices = Choices.of_options(where=where, **layout)
    imported = read_failure_file(file, choices)
    unit, analysis = imported.unit or UNNAMED_UNIT, analyse(imported.data, horizon, target, cached_fit)
    if as_json:
        click.echo(json.dumps(as_data(analysis, imported), indent=2, allow_nan=False))
    else:
        for note in imported.left_out:
            click.echo(plain(note))
        click.echo(plain(f"{file}: {imported.data.failures:,} failures in {figure(imported.data.end)} {unit}"))
        click.echo("".join(f"  {plain(note)}\n" for note in imported.notes[len(imported.left_out) :]))
        for question, answer, _ in verdict(analysis, unit):
            click.secho(question, bold=True)
            click.echo(click.wrap_text(plain(answer), width=100, initial_indent="  ", subsequent_indent="  "))
        click.echo()
    if output or html:
        from srel_xl.recalc import recalculate_bytes
        from srel_xl.templates.books.analysis import Contents, build

        contents = Contents(imported.data, unit, file.name, imported.notes, horizon, target, imported.left_out)
        if html:
            from srel_xl.report.page import as_html

            write_file(html, as_html(analysis, contents).encode("utf-8", "replace"))
            click.echo(f"Wrote {html}", err=as_json)
        if output:
            write_workbook(output, recalculate_bytes(build(contents).close())[0], values)
            click.echo(f"Wrote {output}", err=as_json)
