"""Workbooks that carry srel-xl inside them, for xlwings Lite in Excel for Mac and the web."""
