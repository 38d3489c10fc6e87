"""Prove the conditions on a kernel function, derive its complexity, and test the bound."""
