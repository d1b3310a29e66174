import errno
import os
import random
import subprocess
import sys

import pytest
from recalc_support import SHEET, build, edited, parts, shown, zipped

from srel_xl.recalc import WorkbookError, read_values, recalculate, recalculate_bytes

GOOD = build({"A1": 2, "B1": "=A1*3", "C1": "text"})
COMPOUND_FILE = bytes.fromhex("d0cf11e0a1b11ae1") + bytes(504)
ENTITY = b'<!DOCTYPE worksheet [<!ENTITY e "1">]><worksheet'
BAD_FILES = {
    "empty": (b"", "not an Excel workbook"),
    "csv": (b"a,b\n1,2\n", "not an Excel workbook"),
    "other zip": (zipped({"a.txt": b"a"}), "not an Excel workbook"),
    "xls": (COMPOUND_FILE, r"\.xls format"),
    "password": (COMPOUND_FILE + "EncryptedPackage".encode("utf-16-le"), "password"),
    "xlsb": (edited(GOOD, b"workbook.xml", b"workbook.bin", "_rels/.rels"), r"\.xlsb"),
    "cut zip": (GOOD[:-100], "damaged"),
    "checksum": (zipped(parts(GOOD)).replace(b"Calibri", b"Calibra"), "cannot be unpacked"),
    "cut XML": (edited(GOOD, b"</worksheet>", b""), "not well-formed"),
    "missing part": (zipped({k: v for k, v in parts(GOOD).items() if k != SHEET}), "sheet1.xml is missing"),
    "entity": (edited(GOOD, b"<worksheet", ENTITY), "document type"),
    "not a number": (edited(GOOD, b"<v>2</v>", b"<v>two</v>"), "A1 should hold a number"),
    "huge array": (edited(GOOD, b"<f>", b'<f t="array" ref="B1:XFD1048576">'), "array formula fills over"),
}


@pytest.mark.parametrize(("content", "message"), BAD_FILES.values(), ids=BAD_FILES)
def test_a_bad_file_gets_one_line_and_overwrites_nothing(tmp_path, content, message):
    source, target = tmp_path / "in.xlsx", tmp_path / "out.xlsx"
    source.write_bytes(content)
    target.write_bytes(b"precious")
    with pytest.raises(WorkbookError, match=message) as refusal:
        recalculate(source, target)
    assert "\n" not in str(refusal.value)
    assert target.read_bytes() == b"precious"
    assert sorted(tmp_path.iterdir()) == [source, target]


def test_random_damage_never_gives_another_exception():
    generator, contents = random.Random(1), parts(GOOD)
    for _ in range(200):
        name = generator.choice([SHEET, SHEET, "xl/workbook.xml", "xl/sharedStrings.xml"])
        data = bytearray(contents[name])
        data[generator.randrange(len(data))] = generator.choice(b'a1 "</>')
        try:
            recalculate_bytes(zipped(contents | {name: bytes(data)}))
        except WorkbookError:
            continue


def test_bad_paths(tmp_path):
    source = tmp_path / "in.xlsx"
    with pytest.raises(WorkbookError, match="no such file"):
        recalculate(source, source)
    with pytest.raises(WorkbookError, match="folder"):
        recalculate(tmp_path, source)
    source.write_bytes(GOOD)
    for target in (tmp_path, tmp_path / "absent" / "out.xlsx"):
        with pytest.raises(WorkbookError, match="cannot be written"):
            recalculate(source, target)


@pytest.mark.parametrize("limit", ["package.MOST_UNPACKED_BYTES", "book.MOST_CELLS"])
def test_limits(monkeypatch, limit):
    monkeypatch.setattr(f"srel_xl.xlsx.{limit}", 2)
    with pytest.raises(WorkbookError, match="split it"):
        recalculate_bytes(GOOD)


def test_in_place_keeps_permissions(tmp_path):
    path = tmp_path / "book.xlsx"
    path.write_bytes(GOOD)
    path.chmod(0o640)
    mode = path.stat().st_mode
    recalculate(path, path)
    assert (shown(path.read_bytes(), "B1"), path.stat().st_mode) == (6, mode)


def test_a_full_disk_leaves_the_original_whole(tmp_path, monkeypatch):
    def fail(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / "book.xlsx"
    path.write_bytes(GOOD)
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(WorkbookError, match="No space left"):
        recalculate(path, path)
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (GOOD, [path])


def test_read_values_gives_what_is_saved():
    assert read_values(GOOD, ["Sheet1!A1:D1"]) == {"Sheet1!A1:D1": [[2, 0, "text", None]]}
    with pytest.raises(WorkbookError, match="names no cells"):
        read_values(GOOD, ["Other!A1"])


def test_heavy_libraries_are_not_imported():
    heavy = {"pandas", "openpyxl", "scipy.optimize", "scipy.stats"}
    code = f"import sys, srel_xl.recalc; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
