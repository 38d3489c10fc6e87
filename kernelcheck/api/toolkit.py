"""Parts to build on: a kernel's functions in floats, and the count alone."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from kernelcheck.floats.functions import KernelFunctions
from kernelcheck.kernel.load import KernelSource, load_kernel
from kernelcheck.kernel.parameters import GivenValues
from kernelcheck.numeric.certain import certain
from kernelcheck.results.parts import Bound
from kernelcheck.results.settings import Number, check_limits, dimension, setting_of
from kernelcheck.support.errors import InputError
from kernelcheck.theory.search.predict import certified_from_both_sides

Function: TypeAlias = Callable[[ArrayLike], Any]

_BLOCK = 16_000  # points at a time, so that the intermediate arrays stay in the cache


@dataclass(frozen=True)
class Functions:
    """Each takes a number or an array, and returns the same: ±inf on overflow, nan outside its domain."""

    psi: Function = field(repr=False)
    dpsi: Function = field(repr=False)
    d2psi: Function = field(repr=False)
    d3psi: Function = field(repr=False)
    rho: Function = field(repr=False)  # the t ≤ 1 with -ψ′(t)/2 = s
    varrho: Function = field(repr=False)  # the t ≥ 1 with ψ(t) = s
    decrease: Function = field(repr=False)  # D(Ψ), the least that a default step takes off Ψ


@certain()
def functions(kernel: KernelSource, *, parameters: GivenValues | None = None, n: Number = 100) -> Functions:
    """ψ, its derivatives, ρ, ϱ and D in floats. `n` matters only to a parameter that is tied to it."""
    own = KernelFunctions(load_kernel(kernel, parameters=parameters).at(dimension(n)))
    return Functions(*(_Checked(getattr(own, name)) for name in Functions.__dataclass_fields__))


@dataclass(frozen=True)
class _Checked:
    function: Function

    def __call__(self, points: ArrayLike) -> Any:
        try:
            if np.iscomplexobj(points) or isinstance(points, str | None):
                raise TypeError
            x = np.asarray(points, dtype=np.float64)
        except (TypeError, ValueError, OverflowError):
            raise InputError("Give real numbers. For a formula, use a Kernel's psi or dpsi.") from None
        if x.size > _BLOCK:
            result = np.empty(x.size)
            for i in range(0, x.size, _BLOCK):
                result[i : i + _BLOCK] = self(x.flat[i : i + _BLOCK] if x.ndim > 1 else x[i : i + _BLOCK])
            return result.reshape(x.shape)
        negative = x < 0
        return self.function(np.where(negative, np.nan, x) if negative.any() else x)


def count(
    kernel: KernelSource,
    *,
    parameters: GivenValues | None = None,
    n: Number = 100,
    theta: Number | None = None,
    tau: Number | None = None,
    epsilon: Number | None = None,
    effort: float = 1,
) -> Bound | None:
    """The certified count, as in `analyze`. None unless the scheme is proved to apply: `check` says why."""
    check_limits(effort, None)
    setting = setting_of(n, theta, tau, epsilon)
    return certified_from_both_sides(load_kernel(kernel, parameters=parameters), setting, effort)
