"""Files with our VBA inside: the add-in, and a workbook that needs none."""

import tempfile
from pathlib import Path

from pyopenvba import ExcelFile, VBAModuleKind

from srel_xl.addin import vba
from srel_xl.xlsx.package import CONTENT_TYPES, Package

_PLAIN = b"application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
_WITH_MACROS = b"application/vnd.ms-excel.sheet.macroEnabled.main+xml"
_CLASS_HEADER = f"""VERSION 1.0 CLASS
BEGIN
  MultiUse = -1  'True
END
Attribute VB_Name = "{vba.BRIDGE}"
Attribute VB_GlobalNameSpace = False
Attribute VB_Creatable = False
Attribute VB_PredeclaredId = False
Attribute VB_Exposed = False
"""


def build_addin() -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "srel.xlam")
        with ExcelFile.create_new(path) as file:
            _fill(file)
        return path.read_bytes()


def with_wrappers(workbook: bytes) -> bytes:
    """An .xlsx as an .xlsm whose formulas bind to its own wrappers."""
    package = Package(workbook)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "book.xlsm")
        path.write_bytes(package.with_parts({CONTENT_TYPES: package.read(CONTENT_TYPES).replace(_PLAIN, _WITH_MACROS)}))
        with ExcelFile(path) as file:
            file.add_vba_project()
            _fill(file)
        return path.read_bytes()


def modules_in(path: Path) -> dict[str, str]:
    with ExcelFile(path) as file:
        return {name: file.get_module(name).replace("\r\n", "\n") for name in file.module_names()}


def _fill(file: ExcelFile) -> None:
    project = file.vba_project()
    for name, source in vba.modules().items():
        source = (_CLASS_HEADER * (name == vba.BRIDGE) + source).replace("\n", "\r\n")
        if name in file.module_names():
            file.set_module(name, source)
        else:
            project.add_module(name, source, kind=VBAModuleKind.other if name == vba.BRIDGE else VBAModuleKind.standard)
    if "Module1" in file.module_names():
        project.delete_module("Module1")
    file.save()
