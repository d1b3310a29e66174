"""Failures a period against what was done in it: hours of testing, test cases, coverage and the like."""
