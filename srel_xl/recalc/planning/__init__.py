"""Which formulas to recompute, from what each one reads."""
