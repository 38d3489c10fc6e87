"""The bound for a kernel, if it has one."""

from fractions import Fraction
from functools import lru_cache

import sympy as sp

from kernelcheck.kernel.model import Kernel
from kernelcheck.numeric.intervals import NotEnclosed
from kernelcheck.theory.conditions import conditions_of, require_smooth
from kernelcheck.theory.count import Setting, certified_count
from kernelcheck.theory.finite import surely_meets
from kernelcheck.theory.results import Bound


def predict(
    kernel: Kernel, n: int, theta: float, tau: float, epsilon: float, effort: float = 1
) -> Bound | None:
    """The certified count for a run. None if the scheme is not proved to apply."""
    exact = (sp.Rational(Fraction(repr(float(x)))) for x in (theta, tau, epsilon))
    return certified(kernel.at(n), Setting(int(n), *exact), effort)


@lru_cache(maxsize=256)
def certified(kernel: Kernel, setting: Setting, effort: float = 1, tolerance: float = 0.01) -> Bound | None:
    """The same for a kernel without free parameters, at an exact setting."""
    conditions = conditions_of(kernel, (), effort)
    require_smooth(conditions)
    try:
        if conditions.eligible or surely_meets(kernel, setting, effort):
            return certified_count(kernel, setting, tolerance=tolerance)
    except NotEnclosed:
        pass
    return None
