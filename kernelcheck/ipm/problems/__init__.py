"""The classes of problem, their constructors, and their standard forms."""

from kernelcheck.ipm.problems.arrays import INFINITE, MAX_ENTRY, MAX_VARIABLES
from kernelcheck.ipm.problems.matrices import check_size, cqsdo_problem, sdo_problem
from kernelcheck.ipm.problems.model import (
    ComplementarityProblem,
    ConicProblem,
    LinearProblem,
    Problem,
    SemidefiniteProblem,
    Start,
)
from kernelcheck.ipm.problems.vectors import conic_problem, cqp_problem, lcp_problem, lo_problem

__all__ = [
    "INFINITE", "MAX_ENTRY", "MAX_VARIABLES", "ComplementarityProblem", "ConicProblem", "LinearProblem",
    "Problem", "SemidefiniteProblem", "Start", "check_size", "conic_problem", "cqp_problem",
    "cqsdo_problem", "lcp_problem", "lo_problem", "sdo_problem",
]  # fmt: skip
