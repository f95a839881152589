"""Says why a flowsheet has no solution: its specifications are too few or too many, or no plant can meet them."""
