"""The inverse of a monotone function, in floats."""

import math
from bisect import bisect_left
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from kernelcheck.floats.compiled import Array


class Inverse:
    """The inverse of an f that grows from f(1) = 0 as t moves away from 1 to one side."""

    def __init__(self, f: Callable[[Array], Array], df: Callable[[Array], Array], side: int) -> None:
        self._f, self._df = f, df
        distance = np.r_[0.0, np.geomspace(1e-15, 1e-2, 200, endpoint=False), np.geomspace(1e-2, 708, 2000)]
        self._t = np.exp(side * distance)
        self._values = np.fmax.accumulate(np.r_[0.0, f(self._t[1:])])
        self._nodes, self._levels = self._t.tolist(), self._values.tolist()

    def guess(self, s: float) -> float:
        k = bisect_left(self._levels, s)
        if not 0 < k < len(self._levels):
            return math.nan
        share = (s - self._levels[k - 1]) / (self._levels[k] - self._levels[k - 1])
        return float(self._nodes[k - 1] + share * (self._nodes[k] - self._nodes[k - 1]))

    def __call__(self, levels: ArrayLike) -> Any:
        s = np.asarray(levels, dtype=np.float64).ravel()
        result = np.where(s == 0, 1.0, np.nan)
        todo = np.flatnonzero((s > 0) & (s <= self._values[-1]) & np.isfinite(s))
        s = s[todo]
        k = np.searchsorted(self._values, s)
        near, far = self._t[k - 1], self._t[k]
        t = (near + far) / 2
        with np.errstate(all="ignore"):
            for _ in range(100):  # Newton's method on log f, inside a shrinking bracket
                value = self._f(t)
                near, far = np.where(value < s, t, near), np.where(value < s, far, t)
                slope = self._df(t)
                step = np.where(np.isfinite(slope), np.log(value / s) * (value / slope), np.nan)
                inside = (t - step >= np.minimum(near, far)) & (t - step <= np.maximum(near, far))
                result[todo] = following = np.where(inside, t - step, (near + far) / 2)
                busy = np.abs(following - t) > np.maximum(1e-15 * t, 1e-13 * np.minimum(t, np.abs(t - 1)))
                if not busy.any():
                    break
                todo, s, t, near, far = (a[busy] for a in (todo, s, following, near, far))
        return result.reshape(np.shape(levels))[()]
