"""Run the Windows path under Wine: python tools/wine/run.py [FOLDER]

It builds Windows Python in FOLDER, which a later run reuses, and installs this checkout's wheel. Then it tries install,
doctor with faults planted, the ribbon's calls, and every call of every template against this machine's results.
It needs Debian or Ubuntu, and installs Wine if that is missing. Excel and the VBA do not run.
"""

import contextlib
import json
import math
import sys
import tempfile
from pathlib import Path
from unittest import mock

from building import Windows, require_packages
from srel_udfs.excel import LONGEST_TEXT
from srel_udfs.hosting import as_text_or_value

from srel_xl import templates
from srel_xl.addin.excel_files import modules_in
from srel_xl.formulas.function import Function
from srel_xl.reading.cells import ExcelError, to_grid
from srel_xl.recalc import recalculate_bytes

failures = []


def check(subject, holds, details=""):
    print(f"ok    {subject}" if holds else f"FAIL  {subject}\n{details}", flush=True)
    failures.extend([subject] * (not holds))


def srel(windows, *arguments):
    return windows.python("-c", "from srel_xl.cli import main; main()", *arguments)


def through_com(windows, calls):
    given = json.dumps(calls, default=lambda error: {"error": error.code})
    run = windows.python(f"Z:{Path(__file__).with_name('caller.py').resolve()}", given=given)
    if run.returncode:
        sys.exit(run.stdout)
    return json.loads(run.stdout.splitlines()[-1])


@contextlib.contextmanager
def planted(path, content):
    original = path.read_bytes()
    try:
        path.unlink() if content is None else path.write_bytes(content)
        yield
    finally:
        path.write_bytes(original)


def check_the_doctor(windows):
    for command in ("install", "doctor"):
        run = srel(windows, "addin", command)
        check(f"{command}, when all is sound", run.returncode == 0, run.stdout)
    packages, library = windows.venv / "Lib/site-packages", next(windows.venv.glob("xlwings64*.dll"))
    settings, marker = next(windows.drive.glob("users/*/.srel/srel.conf")), windows.venv / "pyvenv.cfg"
    store = rb"executable = C:\Program Files\WindowsApps\PythonSoftwareFoundation.Python.3.11\python.exe"
    faults = {
        "an empty library": (library, b"", "missing or damaged"),
        "a library that is cut short": (library, library.read_bytes()[:2000], "FAIL  The library starts Python"),
        "a server that ends at once": (packages / "srel_udfs/server.py", b"1/0", "FAIL  The library starts Python"),
        "a broken pywin32": (packages / "pythoncom.py", b"raise ImportError('DLL load failed')", "FAIL  pywin32"),
        "a broken numpy": (packages / "numpy/__init__.py", b"raise ImportError('no')", "FAIL  The formulas load"),
        "no settings": (settings, None, "they name none"),
        "a later line for another Python": (
            settings,
            settings.read_bytes() + b'\r\n"INTERPRETER_WIN","C:\\old\\python.exe"',
            r"they name C:\old",
        ),
        "the Store's Python beneath": (marker, marker.read_bytes() + store, "Microsoft Store's Python"),
        "a damaged add-in": (next(windows.drive.glob("users/*/AppData/**/srel.xlam")), b"PK", "FAIL  It matches"),
    }
    for fault, (path, content, words) in faults.items():
        with planted(path, content):
            run = srel(windows, "addin", "doctor")
        check(f"doctor finds {fault}", run.returncode == 1 and words in run.stdout, run.stdout)


def check_the_ribbon(windows):
    counts = [["Week", "Failures"], *([week, 24 - 3 * week] for week in range(1, 8))]
    dates = [[{"date": f"2026-03-{1 + day * day // 30:02}T10:{day:02}"}] for day in range(30)]
    choices = [("analyse", counts), ("analyse", dates), ("self_test", None), ("ntds", None), ("help", None)]
    choices += [("analyse", None), ("analyse", [["Time"], [1], [ExcelError.NA]])]
    with tempfile.TemporaryDirectory(dir=windows.drive) as folder:
        place = f"C:\\{Path(folder).name}"
        calls = [("srel_udfs.menu", "perform", [choice, place, cells]) for choice, cells in choices]
        answers = through_com(windows, calls)["results"]
        kinds = [kind for kind, _ in answers]
        check("the ribbon's calls answer", kinds == ["workbook"] * 4 + ["page"] + ["message"] * 2, answers)
        books = {path.stem: path for path in Path(folder).glob("*.xlsm")}
        check("no file is replaced", sorted(books) == ["analysis", "analysis-2", "ntds", "self_test"], books)
        check("each has the wrappers", all("SrelFunctions" in modules_in(path) for path in books.values()))
        findings = [" ".join(templates.findings(books[name].read_bytes())) for name in ("analysis", "analysis-2")]
        check("counts and dates are analysed", "thinning out" in findings[0] and "2026" in findings[1], findings)


def calls_of_the_templates():
    calls, real = {}, Function.call

    def recording(function, *arguments):
        outcome = real(function, *arguments)
        grids = [None if argument is None else to_grid(argument) for argument in arguments]
        grids += [None] * (len(function.arguments) - len(grids))
        calls[repr((function.name, grids))] = (("srel_udfs.excel", function.name, grids), outcome.cells)
        return outcome

    with mock.patch.object(Function, "call", recording):
        for name in templates.TEMPLATES:
            recalculate_bytes(templates.build(name), full=True)
    return list(calls.values())


def agrees(found, expected):
    if isinstance(expected, str | ExcelError):
        return str(found)[: LONGEST_TEXT - 1] == as_text_or_value(expected)[: LONGEST_TEXT - 1]
    return isinstance(found, int | float) and math.isclose(found, expected, rel_tol=1e-6, abs_tol=1e-9)


def check_the_templates(windows):
    calls = calls_of_the_templates()
    answer, wrong = through_com(windows, [call for call, _ in calls]), []
    for (call, expected), found in zip(calls, answer["results"], strict=True):
        rows = [[found]] if not isinstance(found, list) else found if isinstance(found[0], list) else [found]
        pairs = [pair for two in zip(rows, expected, strict=False) for pair in zip(*two, strict=False)]
        differing = [pair for pair in pairs if not agrees(*pair)]
        if differing or (len(rows), len(rows[0])) != (len(expected), len(expected[0])):
            wrong.append(f"{call[1]}: {differing[:2] or rows[:2]}")
    check(f"{len(calls)} calls of the templates agree with this machine's to 1e-6", not wrong, "\n".join(wrong))
    print(f"The server gave its first result in {answer['seconds']:.1f} s")


def main():
    require_packages()
    windows = Windows(Path(sys.argv[1] if sys.argv[1:] else Path(tempfile.gettempdir(), "srel-wine")).resolve())
    with windows.running():
        windows.install_python()
        windows.install_our_wheel()
        check_the_doctor(windows)
        check_the_ribbon(windows)
        check_the_templates(windows)
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
