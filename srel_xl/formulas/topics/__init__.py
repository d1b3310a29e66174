"""The declarations of the worksheet functions, a file for each topic."""
