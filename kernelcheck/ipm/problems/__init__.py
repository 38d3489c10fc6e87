"""The classes of problem, their constructors, and their standard forms."""

from kernelcheck.ipm.problems.model import (
    INFINITE,
    MAX_ENTRY,
    MAX_VARIABLES,
    LinearProblem,
    Problem,
    SemidefiniteProblem,
    Start,
    check_size,
    cqsdo_problem,
    lo_problem,
    sdo_problem,
)

__all__ = [
    "INFINITE", "MAX_ENTRY", "MAX_VARIABLES", "LinearProblem", "Problem", "SemidefiniteProblem", "Start",
    "check_size", "cqsdo_problem", "lo_problem", "sdo_problem",
]  # fmt: skip
