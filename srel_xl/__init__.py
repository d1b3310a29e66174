"""Software reliability models as spreadsheet formulas."""
