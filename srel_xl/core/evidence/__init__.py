"""What the data say for and against a model: comparison, bounds and tests of fit."""
