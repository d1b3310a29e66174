"""The add-in that Calc loads. It passes each call to the worker, and knows no function of its own.

This file is copied into the extension and runs in LibreOffice's Python, which may be old and has no srel_xl.
"""

from __future__ import annotations

import contextlib
import functools
import json
import os
import struct
import subprocess
import threading
from pathlib import Path
from typing import Any

import uno
import unohelper
from com.sun.star.lang import XServiceName
from com.sun.star.sheet import XVolatileResult

# Calc carries an error as a quiet NaN with the error's number in its low bits.
_QUIET_NAN = 0x7FF8 << 48
_NOT_AVAILABLE = 32767
_NO_WORKER = [[{"error": _NOT_AVAILABLE}, "srel-xl's Python does not answer: run srel addin doctor --host calc"]]

# LibreOffice gives __file__ as a path or as a URL, depending on its version.
_HERE = Path(uno.fileUrlToSystemPath(__file__) if __file__.startswith("file:") else __file__).parent
_SETTINGS = json.loads((_HERE / "settings.json").read_text("utf-8"))
_FUNCTIONS = _SETTINGS["functions"]


class Worker:
    """One process for all workbooks. It starts at the first call, and ends when Calc's end of the pipe closes."""

    def __init__(self) -> None:
        self._process: Any = None
        self._lock = threading.Lock()

    def ask(self, request: object) -> Any:
        line = json.dumps(request).encode("ascii") + b"\n"
        with self._lock:
            for _ in range(2):  # the second try is with a new process
                with contextlib.suppress(OSError, ValueError):
                    self._process = self._process or self._start()
                    self._process.stdin.write(line)
                    self._process.stdin.flush()
                    return json.loads(self._process.stdout.readline())
                self._discard()
        return _NO_WORKER

    @staticmethod
    def _start() -> Any:
        # LibreOffice points the library path at its own libraries, which numpy must not pick up.
        environment = {name: value for name, value in os.environ.items() if name != "LD_LIBRARY_PATH"}
        environment.setdefault("OPENBLAS_NUM_THREADS", "1")
        return subprocess.Popen(
            _SETTINGS["worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=_HERE,  # Calc's own folder may be a workbook's, from which nothing must be loaded
            env=environment,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def _discard(self) -> None:
        process, self._process = self._process, None
        if process:
            with contextlib.suppress(OSError), process:
                process.kill()


_WORKER = Worker()


def _to_wire(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_to_wire(item) for item in value]
    if value != value:
        return {"error": struct.unpack("<Q", struct.pack("<d", value))[0] & 0xFFFF}
    return value


def _from_wire(cell: Any) -> Any:
    if isinstance(cell, dict):
        return struct.unpack("<d", struct.pack("<Q", _QUIET_NAN | cell["error"]))[0]
    return cell


def _call(name: str, *arguments: Any) -> Any:
    rows = _WORKER.ask([name, _to_wire(arguments)])
    table = tuple(tuple(map(_from_wire, row)) for row in rows)
    if not _FUNCTIONS[name]["gives_word"]:
        return table
    return table[0][0] if len(table) == len(table[0]) == 1 else TableResult(table)


class TableResult(unohelper.Base, XVolatileResult):  # type: ignore[misc]
    """A table from a method that returns `any`: Python can state a value's type in an event, but not in a result."""

    def __init__(self, table: Any) -> None:
        self._table = table

    def addResultListener(self, listener: Any) -> None:
        event = uno.createUnoStruct("com.sun.star.sheet.ResultEvent")
        event.Value = uno.Any("[][]any", self._table)
        listener.modified(event)

    def removeResultListener(self, listener: Any) -> None:
        """The table never changes, so no listener was kept."""


def _create(context: Any) -> Any:
    # Our interface is not yet known while the extension is being registered, so it is looked up only now.
    module, name = _SETTINGS["interface"].rsplit(".", 1)
    interface = getattr(__import__(module, fromlist=[name]), name)
    methods = {function: staticmethod(functools.partial(_call, function)) for function in _FUNCTIONS}
    methods["getServiceName"] = staticmethod(functools.partial(str, _SETTINGS["service"]))
    return type("Functions", (unohelper.Base, XServiceName, interface), methods)()


g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(_create, _SETTINGS["service"], (_SETTINGS["service"],))
