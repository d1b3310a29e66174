"""The three ways in which `evidence.bounds` finds a profile-likelihood interval."""
