"""The workbook file format: package, sheets, tables, addresses, values and chart caches. Nothing here evaluates."""
