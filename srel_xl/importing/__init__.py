"""Users' files, as people really save them, turned into cells and failure data."""
