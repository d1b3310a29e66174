"""LibreOffice Calc: the extension, its worker process, and workbooks converted to and from .ods."""

SERVICE = "org.srel.Functions"
"""Calc saves a call as this name, a dot and the function's. Changing it would unbind every saved workbook."""
INTERFACE = "org.srel.XFunctions"
MENU = "org.srel.Menu"
IDENTIFIER = "org.srel.calc"
ERROR_MARK = "#srel-error "
"""Calc passes no error to an add-in. A converted formula sends this text and the error's ERROR.TYPE in its place."""
