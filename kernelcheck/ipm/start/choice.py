"""The path for a problem: its own from a start, or that of the embedding."""

import numpy as np

from kernelcheck.ipm.problems import (
    ComplementarityProblem,
    ConicProblem,
    LinearProblem,
    Problem,
    Start,
    lo_problem,
)
from kernelcheck.ipm.problems.conic import ConicForm, SDPAForm, SemidefiniteForm
from kernelcheck.ipm.problems.linear import LinearForm
from kernelcheck.ipm.problems.standard import StandardForm
from kernelcheck.ipm.result import Array
from kernelcheck.ipm.start.embedding import Embedding
from kernelcheck.ipm.start.given import check_start
from kernelcheck.ipm.start.paths import FeasiblePath

_LOPSIDED = 1e3


def choose_path(problem: Problem, start: Start | None) -> FeasiblePath | Embedding:
    if isinstance(problem, ComplementarityProblem):
        return _complementarity_path(problem, start)
    form: StandardForm
    if isinstance(problem, LinearProblem):
        form = LinearForm(problem)
    elif not isinstance(problem, ConicProblem):
        form = SDPAForm(problem) if problem.sdpa else SemidefiniteForm(problem)
    elif problem.second_order or problem.rotated or problem.semidefinite:
        form = ConicForm(problem, balance=start is None)
    else:
        form = LinearForm(_linear(problem))
    return Embedding(form) if start is None else FeasiblePath(form, *check_start(form, start))


def _linear(problem: ConicProblem) -> LinearProblem:
    lower = np.repeat([-np.inf, 0], [problem.free, problem.nonnegative])
    return lo_problem(problem.c, problem.A, problem.b, lower=lower)


def needs_phase_one(problem: ComplementarityProblem) -> bool:
    """Whether an LCP without a start has to look for one."""
    from kernelcheck.ipm.problems.convexity import is_monotone

    return not starts_at_e(problem) and not is_monotone(problem.M)


def starts_at_e(problem: ComplementarityProblem) -> bool:
    """The papers' test problems are made for x = e. But a tiny q would be lost in the rounding of that s."""
    s = problem.M @ np.ones(problem.n) + problem.q
    return bool(s.min() >= 0.1 and s.max() <= 10 and not 0 < np.abs(problem.q).max() < 1e-7)


def _row_units(problem: ComplementarityProblem, x: Array) -> Array | None:
    """Factors for the rows of an LCP whose rows have very different units, and None for any other.

    Such units make the handicap huge, and the steps tiny. A handicap that was given speaks of M as it
    is, so then M is left alone.
    """
    from kernelcheck.ipm.problems.fit import mirroring_factors

    if problem.handicap or (rows := mirroring_factors(problem.M)).max() <= _LOPSIDED * rows.min():
        return None
    return np.asarray(rows / np.mean(x * rows * (problem.M @ x + problem.q)))  # so that μ = 1 at x


def _complementarity_path(problem: ComplementarityProblem, start: Start | None) -> FeasiblePath | Embedding:
    from kernelcheck.ipm.problems.complementarity import ComplementarityForm
    from kernelcheck.ipm.start.handicap import HandicapPath
    from kernelcheck.ipm.start.phase_one import find_start

    form = ComplementarityForm(problem)
    if start is None:
        if starts_at_e(problem):
            start = Start(np.ones(problem.n))
        elif not needs_phase_one(problem):
            return Embedding(form)
        elif isinstance(found := find_start(problem), Start):
            start, form = found, ComplementarityForm(problem, _row_units(problem, found.x))
        else:
            return Embedding(found)
    x, _, s = check_start(form, start)
    return HandicapPath(problem, form, x, s)
