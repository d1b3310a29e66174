"""From a grid of cells to failure data. Cells, files and Python all come through here."""
