"""Install, uninstall and doctor, on a temporary profile folder."""

import dataclasses
import sys
from pathlib import Path

import pytest
from pyopenvba import ExcelFile
from support import srel

from srel_xl.addin import AddinError, stock_vba, vba, windows


@pytest.fixture
def profile(tmp_path, monkeypatch):
    home = tmp_path / "José & Söhne"
    python = home / "my env" / "Scripts" / "python.exe"
    python.parent.mkdir(parents=True)
    python.touch()
    for name in stock_vba.library_names(stock_vba.stock_source()):
        (python.parents[1] / name).write_bytes(b"MZ")
    monkeypatch.setattr(windows, "_trouble", lambda *_, **__: "")  # tools/wine/run.py tries these for real
    return windows.Profile(home, home / "AppData" / "Roaming", python)


def files(profile):
    return {path: path.read_bytes() for path in profile.home.rglob("*") if path.is_file()}


def failures(profile):
    return {check.subject: check.cure for check in windows.doctor(profile) if check.cure}


def test_install_and_uninstall_can_be_repeated_and_touch_nothing_else(profile):
    neighbour = profile.addin.with_name("PERSONAL.XLSB")
    neighbour.parent.mkdir(parents=True)
    neighbour.write_text("mine")
    before = files(profile)
    windows.install(profile)
    installed = files(profile)
    assert installed.keys() - before.keys() == {profile.addin, profile.settings}
    assert installed[profile.settings] == f'"INTERPRETER_WIN","{profile.interpreter}"\r\n'.encode("cp1252")
    windows.install(profile)
    assert files(profile) == installed
    assert failures(profile) == {}
    assert len(windows.uninstall(profile)) == 2
    assert windows.uninstall(profile) == []
    assert files(profile) == before


def test_while_excel_holds_the_file(profile, monkeypatch):
    def locked(*_):
        raise PermissionError(13, "in use")

    windows.install(profile)
    monkeypatch.setattr(windows, "write_atomically", locked)
    monkeypatch.setattr(Path, "unlink", locked)
    windows.install(profile)  # it is current, so nothing needs writing
    profile.addin.write_bytes(b"an older add-in")
    before = files(profile)
    for action in (windows.install, windows.uninstall):
        with pytest.raises(AddinError, match="close Excel"):
            action(profile)
    assert files(profile) == before


def test_the_doctor_finds_each_common_failure(profile):
    assert "srel addin install" in failures(profile)["The add-in is in Excel's start-up folder"]
    windows.install(profile)
    with ExcelFile(profile.addin) as file:
        file.set_module(vba.BRIDGE, file.get_module(vba.BRIDGE).replace("xlwings64-0.", "xlwings64-9."))
        file.save()
    next(profile.interpreter.parents[1].glob("*.dll")).unlink()
    (profile.home / "AppData/Local/Packages/Microsoft.Office.Desktop_8wekyb3d8bbwe").mkdir(parents=True)
    (profile.roaming / "Microsoft/AddIns").mkdir()
    (profile.roaming / "Microsoft/AddIns/srel.xlam").touch()
    found = failures(dataclasses.replace(profile, interpreter=Path("/elsewhere/python.exe")))
    assert [subject.split()[:2] for subject in found] == [
        ["It", "matches"],
        ["There", "is"],
        ["The", "settings"],
        ["xlwings'", "library"],
        ["Office", "is"],
    ]
    assert all("\n" not in cure for cure in found.values())


def test_imports_are_tried_in_the_interpreter_that_excel_would_start():
    assert windows._import_trouble(Path(sys.executable), "srel_udfs.excel") == ""
    assert "No module named 'not_there'" in windows._import_trouble(Path(sys.executable), "not_there")
    assert "does not start" in windows._import_trouble(Path("/no/python"), "sys")


@pytest.mark.parametrize("folder", ["WindowsApps", "a$(b)", "Пётр"])
def test_an_interpreter_that_excel_could_not_start_is_refused(profile, folder):
    with pytest.raises(AddinError, match="virtual environment"):
        windows.install(dataclasses.replace(profile, interpreter=profile.home / folder / "python.exe"))
    assert not profile.addin.exists()


@pytest.mark.skipif(sys.platform == "win32", reason="on Windows these commands act")
@pytest.mark.parametrize("command", ["install", "uninstall", "doctor"])
def test_elsewhere_the_commands_explain_the_choices(command):
    result = srel("addin", command)
    assert result.exit_code == 1
    assert "xlwings Lite" in result.stderr


def test_the_doctor_finds_an_empty_library_and_a_server_that_fails(profile, monkeypatch):
    windows.install(profile)
    monkeypatch.setattr(windows, "_trouble", lambda *_, expected="": expected and "OSError: it ended")
    assert "it ended" in failures(profile)["The library starts Python, which computes a formula"]
    for library in profile.interpreter.parents[1].glob("*.dll"):
        library.write_bytes(b"")
    assert "missing or damaged" in failures(profile)["xlwings' library is beside that Python"]


def test_the_doctor_finds_the_store_s_python_beneath_a_virtual_environment(profile):
    windows.install(profile)
    home = r"home = C:\Users\a\AppData\Local\Microsoft\WindowsApps\PythonSoftwareFoundation.Python.3.11_qbz5n2kfra8p0"
    (profile.interpreter.parents[1] / "pyvenv.cfg").write_text(home)
    assert "Microsoft Store's Python" in failures(profile)["Excel can start a Python at that path"]


@pytest.mark.parametrize("command", ["doctor", "install"])
def test_python_for_arm_is_named_with_its_cure(monkeypatch, command):
    monkeypatch.setattr(sys, "platform", "win32")
    monkeypatch.setattr("sysconfig.get_platform", lambda: "win-arm64")
    result = srel("addin", command)
    assert result.exit_code == 1
    assert "ARM64" in result.output
    assert "(x64) Python from python.org" in result.output
