"""The criteria of fit, and the search for their best value."""
