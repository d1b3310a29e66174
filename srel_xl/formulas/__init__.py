"""The worksheet functions: cells in, cells out. `catalogue.CATALOGUE` holds them all."""
