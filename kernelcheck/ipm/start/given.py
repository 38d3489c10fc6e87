"""Strictly feasible starts: checking one that is given, and bringing it near the central path."""

import math

import numpy as np

from kernelcheck.floats.functions import KernelFunctions
from kernelcheck.ipm.problems import Start
from kernelcheck.ipm.problems.standard import StandardForm
from kernelcheck.ipm.result import Array
from kernelcheck.ipm.start.paths import FeasiblePath
from kernelcheck.support.errors import InputError

_FEASIBLE = 1e-8
_MAX_CENTRING = 2000


def check_start(form: StandardForm, start: Start) -> tuple[Array, Array, Array]:
    """The start as (x, y, s) of the standard form."""
    if not isinstance(start, Start):
        raise InputError(f"A start is a Start(x, y), not a {type(start).__name__}.")
    x, y, given = form.read_start(start)
    s = form.slack(x, y)
    errors = np.abs(form.A @ x - form.b)
    if (wrong := errors > _FEASIBLE * (1 + np.abs(form.b))).any():
        i = int(wrong.argmax())
        raise InputError(f"The start is infeasible: x misses constraint {i} by {errors[i]:.3g}.")
    if given is not None:
        error = np.abs(given - s).max()
        if error > _FEASIBLE * (1 + np.abs(s).max()):
            raise InputError(f"The start is infeasible: s misses the dual constraint by {error:.3g}.")
    curved = form.cone.linear < form.cone.size
    for label, z in (("x", x), ("the dual slack s", s)):
        least = form.cone.least_eigenvalue(z)
        if not least > (1e-14 * np.abs(z).max() if curved else 0.0):
            kind = "eigenvalue" if curved else "entry"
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
