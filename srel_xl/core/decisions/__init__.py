"""What comes next and when to stop: the forecast, and the analysis that rests on it."""
