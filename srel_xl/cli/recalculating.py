"""`srel recalc`."""

from pathlib import Path

import click

from srel_xl.cli.output import plain


@click.command()
@click.argument("source", type=click.Path(path_type=Path))
@click.option("-o", "--output", required=True, type=click.Path(path_type=Path), help="The workbook to write.")
@click.option("--values", is_flag=True, help="Freeze our formulas into values, for a reader without the add-in.")
def recalc(source: Path, output: Path, values: bool) -> None:
    """Recalculate a saved workbook without Excel."""
    from srel_xl.recalc import recalculate

    report = recalculate(source, output, values=values)
    for cell, error, reason in report.errors:
        click.echo(plain(f"{cell}: {error} {reason}"))
    for cell, message in report.warnings:
        click.echo(plain(f"{cell}: warning: {message}"))
    click.echo(f"Wrote {output}")
