"""Run the Windows path under Wine: python tools/wine/run.py [FOLDER]

It builds Windows Python in FOLDER, which a later run reuses, and installs this checkout's wheel. Then it tries install,
doctor with faults planted, the ribbon's calls, and every call of every template against this machine's results.
It needs Debian or Ubuntu, and installs Wine if that is missing. Excel and the VBA do not run.
"""

import contextlib
import getpass
import json
import re
import sys
import tempfile
from pathlib import Path

from building import PYTHON, Windows, require_packages
from srel_udfs.excel import LONGEST_TEXT

from srel_xl import templates
from srel_xl.addin import vba
from srel_xl.addin.excel_files import modules_in
from srel_xl.reading.cells import ExcelError
from srel_xl.recalc import recalculate_bytes

sys.path.append(str(Path(__file__).resolve().parents[1]))
from comparing import difference, recorded_calls

_SREL = "from srel_xl.cli import main; main()"
failures = []


def check(subject, holds, details=""):
    print(f"ok    {subject}" if holds else f"FAIL  {subject}\n{details}", flush=True)
    if not holds:
        failures.append(subject)


def srel(windows, *arguments):
    return windows.python("-c", _SREL, *arguments)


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
    settings, marker = (
        next(windows.drive.glob(f"users/{getpass.getuser()}/.srel/srel.conf")),
        windows.venv / "pyvenv.cfg",
    )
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
        "a damaged add-in": (next(settings.parents[1].glob("AppData/**/srel.xlam")), b"PK", "FAIL  It matches"),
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


def check_a_profile_outside_the_code_page(windows):
    """Wine has no VBA, but it has VBScript, which runs the VBA's own reading of the settings less its types."""
    home = r"C:\users\Łukasz Иванов"
    moved = f"import os; os.environ.update(USERPROFILE={home!a}, APPDATA={home + '/AppData/Roaming'!a}); "
    for command in ("install", "doctor"):
        run = windows.python("-c", moved + _SREL, "addin", command)
        check(f"{command}, in a profile outside the code page", run.returncode == 0, run.stdout)
    reading = re.search(r"Function SettingsText.*?(?= +Exit Function)", vba.modules()[vba.BRIDGE], re.DOTALL)[0]
    script = re.sub(r" As \w+|On Error.*", "", reading)
    script += "End Function\nWScript.Echo SettingsText(WScript.Arguments(0))\n"
    (windows.drive / "settings.vbs").write_text(script)
    run = windows.run("cscript", r"C:\settings.vbs", home + r"\.srel\srel.conf")
    check("the VBA's reader finds the settings there", PYTHON in run.stdout, run.stdout)


def check_the_templates(windows):
    with recorded_calls() as calls:
        for name in templates.TEMPLATES:
            recalculate_bytes(templates.build(name), full=True)
    answer = through_com(windows, [("srel_udfs.excel", name, arguments) for name, arguments, _ in calls.values()])
    wrong = []
    for (name, _, expected), found in zip(calls.values(), answer["results"], strict=True):
        rows = found if isinstance(found, list) else [found]
        if not isinstance(rows[0], list):
            rows = [rows]
        if differing := difference(rows, expected, LONGEST_TEXT - 1):
            wrong.append(f"{name}: {differing}")
    check(f"{len(calls)} calls of the templates agree with this machine's to 1e-6", not wrong, "\n".join(wrong))
    print(f"The server gave its first result in {answer['seconds']:.1f} s")


def main():
    require_packages()
    windows = Windows(Path(sys.argv[1] if sys.argv[1:] else Path(tempfile.gettempdir(), "srel-wine")).resolve())
    with windows.running():
        windows.install_python()
        windows.install_our_wheel()
        check_the_doctor(windows)
        check_a_profile_outside_the_code_page(windows)
        check_the_ribbon(windows)
        check_the_templates(windows)
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
