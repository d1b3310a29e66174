"""What a growth model is, and how it is fitted."""
