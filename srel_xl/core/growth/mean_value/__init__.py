"""Mean value functions m(t), with their parameters filled in, and what they say of the future."""
