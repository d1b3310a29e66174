"""The table in a sheet: where it lies, and what its headings mean."""
