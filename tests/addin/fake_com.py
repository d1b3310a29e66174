"""Runs calls through xlwings' real CallUDF and converters, with only Windows and COM faked.

It changes the process for good, so it is a script: pickled calls on standard input, and results on standard output.
"""

import ctypes
import io
import pickle
import sys
from unittest import mock

import xlwings

for name in """pywintypes win32api win32con win32event win32gui win32process win32timezone pythoncom win32com
    win32com.client win32com.server win32com.server.dispatcher win32com.server.policy win32com.server.util""".split():  # noqa: SIM905
    sys.modules[name] = mock.MagicMock(name=name)
sys.modules["pywintypes"].TimeType = type("TimeType", (), {})
for name in ("CDispatch", "CoClassBaseClass", "DispatchBaseClass"):
    setattr(sys.modules["win32com.client"], name, type(name, (), {}))
sys.modules["win32com"].server.util.unwrap.side_effect = ValueError  # no argument is a wrapped Python object
sys.modules["pythoncom"].__file__ = "pythoncom.dll"
ctypes.oledll = ctypes.windll = ctypes.PyDLL = mock.MagicMock()

from xlwings import _xlwindows, com_server, udfs  # noqa: E402

xlwings.engines.add(xlwings.Engine(impl=_xlwindows.engine))
xlwings.engines.active = xlwings.engines["excel"]
xlwings.func, xlwings.arg = udfs.xlfunc, udfs.xlarg

from srel_udfs import excel  # noqa: E402

stock_wrappers = io.StringIO()
udfs.generate_vba_wrapper("srel_udfs.excel", excel, stock_wrappers, mock.Mock(Name="srel.xlam"))
sys.stdout.buffer.write(pickle.dumps(stock_wrappers.getvalue()))
sys.stdout.flush()
while True:
    try:
        function, arguments = pickle.load(sys.stdin.buffer)
    except EOFError:
        break
    sys.stdout.buffer.write(pickle.dumps(com_server.XLPython().CallUDF("srel_udfs.excel", function, arguments)))
    sys.stdout.flush()
