"""A throw-away copy of the workbook, rewritten for formualizer and evaluated there."""
