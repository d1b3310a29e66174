"""Stands in for the VBA, under Wine: JSON calls on standard input, through xlwings' real library and COM server."""

import datetime
import json
import sys
import time
from pathlib import Path

import pythoncom
from win32com.client import VARIANT

from srel_xl.addin import com_client, settings, windows

COM_ERROR_BASE = -2146828288


def as_variant(value):
    if isinstance(value, dict) and "date" in value:
        return datetime.datetime.fromisoformat(value["date"]).replace(tzinfo=datetime.UTC)
    if isinstance(value, dict):
        # pywin32 cannot send a cell's error, so this is the whole number into which its server turns one.
        return COM_ERROR_BASE + value["error"]
    if isinstance(value, list):
        if len(value) == len(value[0]) == 1:  # as Value2 gives a single cell
            return as_variant(value[0][0])
        return VARIANT(pythoncom.VT_ARRAY | pythoncom.VT_VARIANT, [list(map(as_variant, row)) for row in value])
    return VARIANT(pythoncom.VT_EMPTY, None) if value is None else value


python = Path(settings.interpreter_in(windows.Profile.current().settings.read_bytes()))
started = time.perf_counter()
server = com_client.connect(next(python.parents[1].glob("xlwings64*.dll")), python)
server._FlagAsMethod("CallUDF")
server.CallUDF("srel_udfs.excel", "MTBF", (1.0, 1.0))
seconds = time.perf_counter() - started
results = [
    server.CallUDF(module, name, VARIANT(pythoncom.VT_ARRAY | pythoncom.VT_VARIANT, list(map(as_variant, arguments))))
    for module, name, arguments in json.load(sys.stdin)
]
print("\n" + json.dumps({"seconds": seconds, "results": results}))
