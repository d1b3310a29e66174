"""The code that a spreadsheet program loads. It is installed as `srel_udfs`."""
