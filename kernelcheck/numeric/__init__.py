"""One expression, evaluated in NumPy floats or in Arb balls."""
