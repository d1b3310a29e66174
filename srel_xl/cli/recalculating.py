"""`srel recalc`."""

from pathlib import Path

import click

from srel_xl.cli.output import plain


@click.command()
@click.argument("source", type=click.Path(path_type=Path))
@click.option("-o", "--output", required=True, type=click.Path(path_type=Path), help="The workbook to write.")
def recalc(source: Path, output: Path) -> None:
    """Recalculate a saved workbook without Excel."""
    from srel_xl.recalc import recalculate

    report = recalculate(source, output)
    for cell, error, reason in report.errors:
        click.echo(plain(f"{cell}: {error} {reason}"))
    for cell, message in report.warnings:
        click.echo(plain(f"{cell}: warning: {message}"))
    click.echo(f"Wrote {output}")
