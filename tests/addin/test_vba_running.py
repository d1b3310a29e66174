"""All of our VBA in pyopenvba's interpreter, with only Windows and Excel faked."""

import functools
import re
from pathlib import Path

import pytest
from pyopenvba.apps.excel import ExcelApplication

from srel_xl.addin import settings, vba
from srel_xl.formulas.catalogue import CATALOGUE

PYTHON = r"C:\R&D, é\Scripts\python.exe"
LINE = f'"INTERPRETER_WIN","{PYTHON}"'
STARTED = f"start {settings.server_command(PYTHON)};"
TO_THE_FAKES = {
    r"^ *Private Declare .*|^Attribute .*|^ *stream\.Close|WithEvents ": "",
    r"StrPtr\((\w+)\)": r"\1",
    r"Workbooks\.Open": "Workbooks.OpenBook",
    r"\bApplication(?=\.(CommandBars|Caller|Run|MacroOptions|Workbooks|DefaultFilePath))|\bThisWorkbook": "Fake",
}


@functools.cache
def modules():
    plain, *classes = Path(__file__).with_name("fake_windows.bas").read_text().split("'--- ")
    found = {"Windows": plain, **dict(source.split("\n", 1) for source in classes)}
    for name, source in vba.addin_modules().items():
        for pattern, replacement in TO_THE_FAKES.items():
            source = re.sub(pattern, replacement, source, flags=re.MULTILINE)
        found[name.replace("ThisWorkbook", "Events")] = (
            source.replace("Private Sub ", "Sub ") if "This" in name else source
        )
    return found


def literal(text):
    return " & ".join(f"ChrW({ord(character)})" for character in text) or '""'


def run(body, conf=LINE, folder=r"C:\R&D, é", profile=r"C:\Users\me"):
    excel = ExcelApplication()
    excel.add_workbook()
    for name, source in modules().items():
        is_class = name.startswith("Fake") or name in (vba.BRIDGE, "Events")
        excel.add_module(source, name=name, kind="class" if is_class else "standard")
    excel.add_module("Public Tag As String", name="Button", kind="class")
    setting = f"Settings = {literal(conf)}\nLibraryFolder = {literal(folder)}\nServer.Answer = 42"
    setting += f"\nProfile = {literal(profile)}"
    setting += '\nFake.Enabled = True\nSet Fake.Caller = Range("A1")\nFake.DefaultFilePath = "D:"'
    excel.add_module(f"Function Main()\nDim v, b As New Button\n{setting}\n{body}\nEnd Function", name="Test")
    return excel.run("Main")


@pytest.mark.parametrize(
    "conf",
    [
        LINE + "\r\n",
        f"\r\n\r\n{LINE}\r\n\r\n",
        f'"INTERPRETER_WIN","C:\\old\\python.exe"\n"OTHER"\n{LINE}\n"A","B","C"\nINTERPRETER_WIN',
        f"ï»¿{LINE}",
        f"  interpreter_win , {PYTHON} \r#INTERPRETER_WIN,C:\\no.exe",
    ],
)
def test_the_vba_and_the_doctor_read_the_settings_alike(conf):
    assert run("Main = MTBF(1, 2) & Trace", conf) == f"42{STARTED}srel_udfs.excel.MTBF;"
    assert settings.interpreter_in(conf.encode("cp1252")) == PYTHON


def test_a_profile_folder_outside_the_ansi_code_page_is_found():
    assert run("Main = MTBF(1, 2)", profile=r"C:\Users\Łukasz Иванов") == 42
    # These two go through the code page in the real VBA, which the interpreter does not imitate.
    assert not re.search(r"Environ\$?\(|Open .* For Input", vba.addin_modules()[vba.BRIDGE])


def test_every_wrapper_passes_its_arguments_in_order():
    calls = (
        f'v = {name}({", ".join(map(str, range(len(function.arguments))))})\nMain = Main & Join(Server.Given) & ";"'
        for name, function in CATALOGUE.items()
    )
    expected = "".join(" ".join(map(str, range(len(function.arguments)))) + ";" for function in CATALOGUE.values())
    assert run("\n".join(calls)) == expected


@pytest.mark.parametrize(
    ("fault", "options", "reason"),
    [
        ("", {"conf": ""}, r"srel.conf: File not found"),
        ("", {"conf": "INTERPRETER_WIN,python"}, "no full path to Python"),
        ("", {"folder": "C:"}, ".dll is missing or damaged"),
        ('StartError = "Access is denied."', {}, "could not start Python (Access is denied.)"),
        ('Fake.IsAddin = True: Fake.HasAddin = True: StartError = "Blocked"', {}, "(Blocked)"),
        ('Server.Problem = String(900, "x") & vbCrLf & "ImportError: numpy"', {}, "ImportError: numpy)"),
    ],
)
def test_a_failure_shows_its_reason_in_one_cell_and_beside_an_error_in_a_table(fault, options, reason):
    alone = run(f"{fault}\nMain = MTBF(1, 2)", **options)
    assert reason in alone
    assert len(alone) <= 255
    table = f'{fault}\nSet Fake.Caller = Range("A1:B5")\nv = MTBF(1, 2)\nMain = CStr(v(0)) & v(1)'
    assert run(table, **options) == f"Error 2015{alone}"


def test_after_a_failed_start_the_next_cells_do_not_wait():
    assert run('StartError = "No": v = MTBF(1, 2): Main = (v = MTBF(3, 4)) & Trace') == f"True{STARTED}"


def test_a_workbook_that_cannot_start_python_turns_to_the_add_in():
    assert run('StartError = "No": Fake.HasAddin = True: Main = MTBF(1, 2)') == 42


def test_slow_functions_wait_for_the_wizard_to_close():
    body = 'Fake.Enabled = False: Main = SRGM_GOF(1, 2) & MTBF(1, 2): Set Fake.Caller = Range("C3")\n'
    assert run(body + "Main = Main & SRGM_GOF(1, 2)") == "Press OK to compute4242"


def test_the_wizard_gets_its_help_once_a_workbook_shows():
    body = (
        "Dim book As New Events\nFake.Saved = True\nbook.Workbook_Open\nMain = Fake.Described\nFake.IsShowing = True\n"
    )
    body += 'book.host_WorkbookActivate ActiveWorkbook\nMain = Main & " " & Fake.Described & Fake.Saved'
    assert run(body) == f"0 {len(CATALOGUE)}True"


@pytest.mark.parametrize(("kind", "action"), [("workbook", "open"), ("page", "browse"), ("message", "say")])
def test_a_button_acts_on_python_s_answer(kind, action):
    body = f'Server.Answer = Array("{kind}", "x"): b.Tag = "ntds": SrelClicked b: Main = Trace & Join(Server.Given)'
    assert run(body) == f"{STARTED}srel_udfs.menu.perform;{action} x;ntds D: "


@pytest.mark.parametrize("selection", ["A2", "A:B", "A1:B3"])
def test_analysing_passes_the_table_and_keeps_it_off_the_command_line(selection):
    body = f"""Range("A1:B3").Value = "& calc": Range("{selection}").Select: Server.Answer = Array("page", "")
        b.Tag = "analyse": SrelClicked b: v = Server.Given: v = v(2): Main = UBound(v, 1) & UBound(v, 2) & Trace"""
    assert run(body) == f"32{STARTED}srel_udfs.menu.perform;browse ;"


def test_a_fault_in_the_menu_is_told_and_leaves_the_formulas_working():
    body = 'Server.Problem = "Broken": b.Tag = "help": SrelClicked b: Server.Problem = "": Main = MTBF(1, 2) & Trace'
    assert re.fullmatch(r"42.*say srel-xl could not do that \(Broken\).*MTBF;", run(body))
    assert "one block" in run('Range("A1:A2,C1:C2").Select: b.Tag = "analyse": SrelClicked b: Main = Trace')
