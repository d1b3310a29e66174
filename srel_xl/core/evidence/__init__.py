"""What the data say for and against a model: trend, comparison, bounds and tests of fit."""
