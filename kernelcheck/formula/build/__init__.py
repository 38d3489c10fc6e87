"""A tree to SymPy, within the limits."""
