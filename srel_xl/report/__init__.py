"""An analysis for people without a spreadsheet: as data for JSON, and as one self-contained page."""
