"""Runs of the solver, held against the bound: one run, the examples of a kernel, and grids."""

from kernelcheck.experiments.comparison import compare
from kernelcheck.experiments.grid import Grid
from kernelcheck.experiments.runs import example_runs, solve

__all__ = ["Grid", "compare", "example_runs", "solve"]
