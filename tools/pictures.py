"""Draw workbooks through LibreOffice.

python tools/pictures.py                 redraws docs/pictures/ from the templates
python tools/pictures.py FOLDER FILE...  draws the first page of every sheet of these workbooks into FOLDER
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from srel_xl.recalc import freeze

ROOT = Path(__file__).resolve().parent.parent


def draw(workbook: Path, folder: Path, *, every_sheet: bool) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        # Calc would recompute our array formulas, without the extension, into #NAME?.
        frozen = Path(scratch, workbook.name)
        frozen.write_bytes(freeze(workbook.read_bytes()))
        profile = f"-env:UserInstallation={Path(scratch, 'profile').as_uri()}"
        convert = ["soffice", profile, "--headless", "--convert-to", "pdf", "--outdir", scratch, frozen]
        subprocess.run(convert, check=True, capture_output=True)
        pdf = frozen.with_suffix(".pdf")
        pages = subprocess.check_output(["pdftotext", "-layout", pdf, "-"], text=True).split("\f")
        first_pages: dict[str, int] = {}
        for number, text in enumerate(pages, 1):
            if footer := re.search(r"^\s*(.+?)\s+(?:Printed to row \d+\s+)?Page \d+ of \d+\s*\Z", text, re.MULTILINE):
                first_pages.setdefault(footer[1], number)
        for sheet, number in first_pages.items() if every_sheet else [("", 1)]:
            name = f"{workbook.stem}-{number:03}-{sheet.replace(' ', '_')}" if every_sheet else workbook.stem
            page = ["-f", str(number), "-l", str(number), "-singlefile"]
            subprocess.run(["pdftoppm", "-png", "-r", "100", *page, pdf, folder / name], check=True)
            # Cut off the footer, then the white margins.
            picture = folder / f"{name}.png"
            trim = ["-gravity", "south", "-chop", "0x6%", "-trim", "+repage", "-bordercolor", "white", "-border", "12"]
            subprocess.run(["convert", picture, *trim, "-colors", "128", "-strip", picture], check=True)


def main(arguments: list[str]) -> None:
    folder = Path(arguments[0]) if arguments else ROOT / "docs" / "pictures"
    folder.mkdir(parents=True, exist_ok=True)
    for workbook in map(Path, arguments[1:]) if arguments else sorted((ROOT / "workbook_templates").glob("*.xlsx")):
        draw(workbook, folder, every_sheet=bool(arguments))


if __name__ == "__main__":
    main(sys.argv[1:])
