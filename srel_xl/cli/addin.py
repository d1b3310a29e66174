"""`srel addin`."""

import sys
from collections.abc import Iterable
from pathlib import Path

import click

from srel_xl.addin import AddinError, Check
from srel_xl.files import write_file

_NOT_WINDOWS = """this add-in is for Excel on Windows. On this system:
  Excel for Mac or the web   add srel-xl to xlwings Lite as a plugin (see docs/excel.md)
  no spreadsheet program     srel recalc, srel eval"""


@click.group()
def addin() -> None:
    """Build, install or check the add-in."""


@addin.command()
@click.option("-o", "--output", type=click.Path(path_type=Path), help="The file to write. The default is srel.xlam.")
def build(output: Path | None) -> None:
    """Write the add-in, on any system."""
    from srel_xl.addin.excel_files import build_addin

    path = output or Path("srel.xlam")
    if path.suffix.lower() != ".xlam":
        raise click.BadParameter("the add-in's name must end in .xlam", param_hint="-o")
    write_file(path, build_addin())
    click.echo(f"Wrote {path}")


@addin.command()
def install() -> None:
    """Install the add-in for this user, to run with this Python."""
    _require_windows()
    from srel_xl.addin import windows

    profile = windows.Profile.current()
    for path in windows.install(profile):
        click.echo(f"Installed {path}")
    _report(check for check in windows.doctor(profile) if check.cure)
    click.echo("Restart Excel, and type =GO_FIT( in a cell.")


@addin.command()
def uninstall() -> None:
    """Remove the add-in and its settings."""
    _require_windows()
    from srel_xl.addin import windows

    removed = windows.uninstall(windows.Profile.current())
    click.echo("\n".join(f"Removed {path}" for path in removed) or "The add-in was not installed.")


@addin.command()
def doctor() -> None:
    """Check the installation, and say how to mend what is wrong."""
    _require_windows()
    from srel_xl.addin import windows

    _report(windows.doctor(windows.Profile.current()))


def _require_windows() -> None:
    if not sys.platform.lower().startswith("win"):
        raise AddinError(_NOT_WINDOWS)


def _report(checks: Iterable[Check]) -> None:
    failed = False
    for subject, cure in checks:
        click.echo(f"FAIL  {subject}: {cure}" if cure else f"ok    {subject}")
        failed |= bool(cure)
    if failed:
        raise SystemExit(1)
