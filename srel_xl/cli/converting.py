"""`srel convert`."""

from pathlib import Path

import click

from srel_xl.cli.output import plain
from srel_xl.core.errors import SrelError
from srel_xl.files import FileError, read_file, write_file

_TARGETS = {".xlsx": ".ods", ".xlsm": ".ods", ".ods": ".xlsx"}
_MOST_BYTES = 256 << 20
_MOST_PLACES_SHOWN = 10


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option("-o", "--output", type=click.Path(path_type=Path), help="The file to write. The default is beside FILE.")
@click.option("--force", is_flag=True, help="Replace the output if it exists.")
def convert(file: Path, output: Path | None, force: bool) -> None:
    """Turn an .xlsx into a live .ods for Calc, or back.

    It needs LibreOffice, and leaves FILE as it is.
    """
    target = _TARGETS.get(file.suffix.lower())
    if target is None:
        raise click.BadParameter("the name must end in .xlsx, .xlsm or .ods", param_hint="FILE")
    path = output or file.with_suffix(target)
    if path.suffix.lower() != target:
        raise click.BadParameter(f"{file.suffix} converts to {target}, so the name must end in that", param_hint="-o")
    if path.exists() and not force:
        raise FileError(f"{path} exists already: name another file with -o, or pass --force to replace it")
    if path.exists() and file.exists() and path.samefile(file):
        raise click.UsageError("FILE and -o must be two different files")
    from srel_xl.calc.converting import new_errors, to_ods, to_xlsx

    try:
        source = read_file(file, _MOST_BYTES)
        converted = to_ods([source])[0] if target == ".ods" else to_xlsx(source)
        places = new_errors(source, converted) if target == ".ods" else []
    except SrelError as problem:
        raise FileError(f"{file}: {problem}") from None
    write_file(path, converted, like=file)
    click.echo(f"Wrote {path}")
    if places:
        more = f" and {len(places) - _MOST_PLACES_SHOWN:,} more" if len(places) > _MOST_PLACES_SHOWN else ""
        shown = plain(", ".join(places[:_MOST_PLACES_SHOWN]))
        click.echo(f"Warning: Calc gives an error in {shown}{more}: see the limits in docs/calc.md", err=True)
