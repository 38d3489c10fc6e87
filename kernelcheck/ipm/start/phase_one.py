"""A strictly feasible start for an LCP that is not monotone, and so has no embedding.

x ≥ 0 with Mx + q ≥ 0 is a linear problem with no objective. The iterates of its embedding head for
the interior of its feasible set.
"""

import numpy as np

from kernelcheck.ipm.problems import ComplementarityProblem, Start, lo_problem
from kernelcheck.ipm.problems.linear import LinearForm
from kernelcheck.ipm.start.embedding import Embedding
from kernelcheck.support.errors import InputError


def find_start(problem: ComplementarityProblem) -> Start | LinearForm:
    """A start; or, if there is no feasible point at all, the linear problem that shows it."""
    M, q = problem.M, problem.q
    form = LinearForm(lo_problem(np.zeros(problem.n), M, row_lower=-q))
    path = Embedding(form)
    for _ in range(100):
        x = path.assess().solution.x
        if (M @ x + q > 1e-7 * (abs(M) @ x)).all():
            return Start(x)
        if path.refute(1e-8):
            return form
        lam = path.point.lam
        if (mu := float(np.mean(lam**2))) < 1e-20:
            break
        try:
            direction = path.direction(0.2 * mu / lam - lam)
            path.move(direction, min(1.0, 0.8 * direction.boundary()))
        except np.linalg.LinAlgError:
            break
    raise InputError(
        "M is not positive semidefinite, so the LCP needs an x > 0 with Mx + q > 0, and none was found. "
        "If there is one, pass start=Start(x)."
    )
