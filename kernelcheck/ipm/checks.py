"""Checks on what a run is given: its settings, and its kernel."""

import math
from functools import lru_cache
from numbers import Real

import numpy as np
import sympy as sp

from kernelcheck.floats.functions import KernelFunctions
from kernelcheck.formula.symbols import T
from kernelcheck.ipm.result import STEPS
from kernelcheck.kernel.model import Kernel
from kernelcheck.support.errors import InputError

EPSILON = 1e-8
MAX_OUTER = 10_000_000
_RANGES = {
    "theta": (0, 1, "lie strictly between 0 and 1"),
    "tau": (0, math.inf, "be positive and finite"),
    "epsilon": (1e-100, math.inf, "be finite and above 1e-100"),
    "timeout": (0, math.inf, "be a positive number of seconds"),
    "max_iterations": (-1, math.inf, "be a number of at least 0"),
}


def check_settings(step: str | None = None, **settings: float | None) -> None:
    """Refuse a setting that is out of range. None stands for a default."""
    if step is not None and step not in STEPS:
        raise InputError(f"There is no step rule {step!r}. Choose from {', '.join(STEPS)}.")
    for name, value in settings.items():
        low, high, wanted = _RANGES[name]
        if value is not None and not (isinstance(value, Real) and low < value < high):
            raise InputError(f"{name} must {wanted}, but is {value!r}.")


def check_outer(n: int, theta: float, epsilon: float) -> None:
    if (outer := math.log(n / epsilon) / -math.log1p(-theta)) > MAX_OUTER:
        raise InputError(f"theta = {theta:g} needs {outer:.3g} μ-updates; the limit is {MAX_OUTER:,}.")


def usable_functions(kernel: Kernel, n: int) -> KernelFunctions:
    """The kernel in floats, unless it is plainly no kernel function. It need not be eligible."""
    return _usable(kernel, n if kernel.tied else 1)


@lru_cache(maxsize=64)
def _usable(family: Kernel, n: int) -> KernelFunctions:
    kernel = family.at(n)
    functions = KernelFunctions(kernel)
    psi, dpsi = functions.at_one
    if psi != 0 or dpsi != 0:
        raise InputError(
            f"{kernel.name} is not a kernel function: ψ(1) = {psi:.6g} and ψ′(1) = {dpsi:.6g}, "
            "but both must be 0."
        )
    points = np.geomspace(1e-6, 1e6, 4801)
    points = points[np.argsort(np.abs(np.log(points)))]
    curvature = functions.d2psi(points)
    if (undefined := np.isnan(curvature) | np.isnan(functions.psi(points))).any():
        raise InputError(f"{kernel.name} is undefined or complex at t = {points[undefined][0]:.6g}.")
    if not curvature.any():
        raise InputError(f"{kernel.name} is not strictly convex: ψ″ is 0.")
    for t in points[curvature < 0][:20]:  # rounding alone must not refuse a kernel
        value = kernel.d2psi.xreplace({T: sp.Float(t, 50)}).evalf(30)
        if value.is_negative:
            raise InputError(f"{kernel.name} is not convex: ψ″({t:.6g}) = {float(value):.3g}.")
    return functions
