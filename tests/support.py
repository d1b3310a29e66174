"""What several test files need: reference figures, and workbooks read and edited by other means than ours."""

import csv
import io
import math
import os
import re
import zipfile
from importlib import resources
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner
from lxml import etree

from srel_xl import FailureData
from srel_xl.cli import main
from srel_xl.datasets import NTDS_GAPS
from srel_xl.formulas.catalogue import CATALOGUE
from srel_xl.reading.cells import ExcelError

ROOT = Path(__file__).resolve().parent.parent
DATA = ROOT / "tests" / "data"
NTDS = FailureData.from_gaps(NTDS_GAPS)


def reference_rows(name):
    with (DATA / name).open(newline="") as file:
        return list(csv.DictReader(file))


def named_data():
    """Each named range of the worked examples, as a column of cells."""
    rows, named = reference_rows("named_data.csv"), {}
    for name in rows[0]:
        cells = [float(row[name]) if row[name] else None for row in rows]
        while cells[-1] is None:
            cells.pop()
        named[name] = [[cell] for cell in cells]
    return named


def holds(example, value):
    if not example["tolerance"] and example["test"] == "=":
        return str(value) == example["expected"]
    if isinstance(value, bool) or not isinstance(value, int | float):
        return False
    expected = float(example["expected"])
    if example["test"] == "=":
        return math.isclose(value, expected, rel_tol=float(example["tolerance"]))
    return value <= expected if example["test"] == "<=" else value >= expected


def excel_saved_workbooks():
    folder = Path(os.environ.get("SREL_EXCEL_SAVED", ROOT.parent / "shared" / "excel_saved"))
    paths = sorted(folder.rglob("*.xls[xm]"))
    if not paths:
        pytest.skip("set SREL_EXCEL_SAVED to a folder of workbooks that Excel saved")
    return paths


def cells(name, *arguments):
    return CATALOGUE[name].call(*arguments).cells


def value(name, *arguments):
    ((result,),) = cells(name, *arguments)
    return result


def refusal(name, *arguments):
    """The error and its reason, as one string."""
    result, reason = CATALOGUE[name].call(*arguments)
    assert isinstance(result[0][0], ExcelError), result
    return f"{result[0][0]} {reason}"


def srel(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def saved(package):
    return openpyxl.load_workbook(io.BytesIO(package), data_only=True)


def named_cells(book, name):
    ((sheet, place),) = book.defined_names[name].destinations
    found = book[sheet][place.replace("$", "")]
    return [list(row) for row in found] if isinstance(found, tuple) else [[found]]


def named(book, name):
    """A named cell's saved value, or a range's as rows."""
    rows = [[cell.value for cell in row] for row in named_cells(book, name)]
    return rows[0][0] if len(rows) == len(rows[0]) == 1 else rows


def with_inputs(package, **inputs):
    """The package with other values typed into named cells. A list fills a range row by row, and clears the rest."""
    book = openpyxl.load_workbook(io.BytesIO(package))
    with zipfile.ZipFile(io.BytesIO(package)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    for name, given in inputs.items():
        targets = [cell for row in named_cells(book, name) for cell in row]
        values = given if isinstance(given, list) else [given]
        assert len(values) <= len(targets)
        typed = dict(zip((cell.coordinate for cell in targets), values + [None] * len(targets), strict=False))
        part = f"xl/worksheets/sheet{book.index(targets[0].parent) + 1}.xml"

        def retyped(found, typed=typed):
            if found[1] not in typed:
                return found[0]
            new = typed[found[1]]
            kind, content = (
                (' t="inlineStr"', f"<is><t>{new}</t></is>") if isinstance(new, str) else ("", f"<v>{new}</v>")
            )
            return f'<c r="{found[1]}" s="{found[2]}"{kind}>{"" if new is None else content}</c>'

        parts[part] = re.sub(r'<c r="(\w+)" s="(\d+)"[^>/]*(?:/>|>.*?</c>)', retyped, parts[part].decode()).encode()
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return output.getvalue()


def chart_roots(package):
    with zipfile.ZipFile(io.BytesIO(package)) as archive:
        return [etree.fromstring(archive.read(name)) for name in archive.namelist() if "charts/chart" in name]


def chart_points(package, title):
    """The cached points of the first chart with this title: each series' name to its (x, y) pairs."""

    def cached(series, *tags):
        texts = [point.text for tag in tags for point in series.iterfind(f"{{*}}{tag}//{{*}}v")]
        return [float(text) if re.fullmatch(r"[-+.\dE]+", text or "") else text for text in texts]

    root = next(r for r in chart_roots(package) if "".join(r.find("{*}chart/{*}title").itertext()).endswith(title))
    return {
        str(cached(series, "tx")[0]): list(
            zip(cached(series, "xVal", "cat"), cached(series, "yVal", "val"), strict=False)
        )
        for series in root.iter("{*}ser")
    }


def shared_table(name):
    """A data set of `pysrat`, or one that may not be copied here."""
    path = resources.files("pysrat") / f"datasets/dmetrics/{name}.csv"
    path = path if name.startswith("dmetrics") else ROOT.parent / "shared" / "reference" / "data" / f"{name}.csv"
    if not path.is_file():
        pytest.skip(f"{name} is not in this repository")
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
