"""The failures to come: one predictive distribution, and how it would have done on the record so far."""
