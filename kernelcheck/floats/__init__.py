"""Formulas and kernels in floating point, for the solver and the plots. No proof uses them."""
