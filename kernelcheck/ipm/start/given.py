"""Strictly feasible starts: checking one that is given, and bringing it near the central path."""

import math

import numpy as np

from kernelcheck.errors import InputError
from kernelcheck.ipm.problems import LinearProblem, SemidefiniteProblem, Start
from kernelcheck.ipm.problems.arrays import as_vector
from kernelcheck.ipm.problems.matrices import flatten
from kernelcheck.ipm.problems.standard import StandardForm
from kernelcheck.ipm.result import Array
from kernelcheck.ipm.start.paths import FeasiblePath
from kernelcheck.kernel.functions import KernelFunctions

_FEASIBLE = 1e-8
_MAX_CENTRING = 2000


def check_start(
    problem: LinearProblem | SemidefiniteProblem, form: StandardForm, start: Start
) -> tuple[Array, Array, Array]:
    """The start as (x, y, s) of the standard form."""
    if not isinstance(start, Start):
        raise InputError(f"A start is a Start(x, y), not a {type(start).__name__}.")
    sense = 1.0
    if isinstance(problem, LinearProblem):
        plain = not problem.lower.any() and np.isinf(problem.upper).all()
        if not (plain and np.array_equal(problem.row_lower, problem.row_upper)):
            raise InputError("A start needs the form Ax = b, x ≥ 0. Leave it out: LO needs none.")
        sense = -1.0 if problem.maximize else 1.0
    elif problem.sdpa:
        raise InputError("A problem from an SDPA file takes no start. Leave it out: SDO needs none.")

    def element(data: object, label: str) -> Array:
        if isinstance(problem, LinearProblem):
            return as_vector(data, form.cone.size, label, "one for each column of A")
        return flatten(data, form.cone, label)

    x = element(start.x, "start.x")
    y = sense * as_vector(start.y, len(form.b), "start.y", "one for each constraint")
    s = form.c + form.omega(x) - form.A.T @ y
    errors = np.abs(form.A @ x - form.b)
    if (wrong := errors > _FEASIBLE * (1 + np.abs(form.b))).any():
        i = int(wrong.argmax())
        raise InputError(f"The start is infeasible: x misses constraint {i} by {errors[i]:.3g}.")
    if start.s is not None:
        error = np.abs(sense * element(start.s, "start.s") - s).max()
        if error > _FEASIBLE * (1 + np.abs(s).max()):
            raise InputError(f"The start is infeasible: s misses the dual constraint by {error:.3g}.")
    for label, z in (("x", x), ("the dual slack s", s)):
        least = form.cone.least_eigenvalue(z)
        if not least > (1e-14 * np.abs(z).max() if form.cone.stacks else 0.0):
            kind = "eigenvalue" if form.cone.stacks else "entry"
            raise InputError(f"The start is not strictly feasible: {label} has the {kind} {least:.3g}.")
    return x, y, s


def centre(path: FeasiblePath, functions: KernelFunctions, tau: float) -> int:
    """Reach Ψ ≤ τ at μ = 1, where the bound begins, and return the number of steps.

    These are damped Newton steps for xs = μe, while μ moves from xᵀs/n to 1. They do not use the
    kernel, which may overflow this far out.
    """
    mu = float(np.mean(path.point.lam**2))
    for steps in range(_MAX_CENTRING):
        lam = path.point.lam
        if functions.barrier(lam) <= tau:
            return steps
        if lam.min() ** 2 > mu / 4 and lam.max() ** 2 < 4 * mu:
            mu = min(max(1.0, mu / 10), 10 * mu)
        try:
            direction = path.direction(mu / lam - lam)
            alpha = min(1.0, 0.9 * direction.boundary())
            while alpha > 1e-12 and not _distance(direction.eigenvalues(alpha), mu) < _distance(lam, mu):
                alpha /= 2
            path.move(direction, alpha)
            path.refresh()
        except np.linalg.LinAlgError:
            break
    raise InputError(
        f"The start could not be brought to Ψ ≤ τ = {tau:g}. Give one further inside, or a larger τ."
    )


def _distance(lam: Array | None, mu: float) -> float:
    if lam is None:
        return math.inf
    excess = lam**2 / mu - 1
    return float(np.sum(excess - np.log(lam**2 / mu)))
