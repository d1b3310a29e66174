"""The closed forms: lifetimes, systems, counting faults, predictions before testing, Bayes and usage."""
