"""The largest ψ″(t) among the t with |ψ′(t)| ≤ y, in floats: the L of the two-sided step."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from kernelcheck.floats.inverse import Inverse

_DISTANCES = np.r_[0.0, np.geomspace(1e-3, 25, 1500)]  # of log t from 0
_NOISE = 1e-6  # a relative rise of ψ″ that may be rounding


class Peaks:
    """A table has the peaks of ψ″. Between them it is largest at an end of the interval."""

    def __init__(self, dpsi: Callable[[Any], Any], d2psi: Callable[[Any], Any]) -> None:
        self._dpsi, self._d2psi = dpsi, d2psi
        self._t = np.exp(np.r_[-_DISTANCES[:0:-1], _DISTANCES])
        with np.errstate(all="ignore"):
            self._curvatures = np.broadcast_to(d2psi(self._t), self._t.shape)

    @property
    def rises_again(self) -> bool:
        """Whether ψ″(u) > ψ″(t) for some t ≤ 1 and u > t."""
        from_there_on = np.fmax.accumulate(self._curvatures[::-1])[::-1]
        is_higher = from_there_on > self._curvatures + _NOISE * np.abs(self._curvatures)
        return bool(is_higher[self._t <= 1].any())

    def within(self, y: float) -> float:
        """Apart from the left end, which the caller has."""
        inside = np.fmax.reduce(
            self._curvatures[self._slopes <= y], initial=self._curvatures[self._t == 1][0]
        )
        return float(np.fmax(inside, self._d2psi(self._right_end(y))))

    @cached_property
    def _slopes(self) -> Any:
        with np.errstate(all="ignore"):
            return np.abs(self._dpsi(self._t))

    @cached_property
    def _right_end(self) -> Inverse:
        return Inverse(self._dpsi, self._d2psi, side=1)
