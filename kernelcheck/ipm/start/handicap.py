"""The path of a P*(κ)-LCP, on which every direction tests the handicap κ.

M is P*(κ) if (1 + 4κ)·Σ₊ uᵢ(Mu)ᵢ + Σ₋ uᵢ(Mu)ᵢ ≥ 0 for every u, with the sums over the positive and the
negative terms. No quick test decides that. But the analysis needs it only for u = Δx.
"""

import math
from fractions import Fraction

import numpy as np

from kernelcheck.ipm.cones import Direction
from kernelcheck.ipm.problems.complementarity import ComplementarityForm
from kernelcheck.ipm.problems.model import ComplementarityProblem
from kernelcheck.ipm.result import Array
from kernelcheck.ipm.start.paths import FeasiblePath

_ROUNDING = 1e-12  # of (Mu)ᵢ relative to its terms, or of entries that were computed themselves
_MAX_EXACT = 20_000  # entries of M


class HandicapPath(FeasiblePath):
    """`handicap` is the given one, until a direction needs more. The run then goes on with that."""

    def __init__(
        self, problem: ComplementarityProblem, form: ComplementarityForm, x: Array, s: Array
    ) -> None:
        super().__init__(form, x, np.zeros(0), s)
        self._M, self._sizes, self.handicap = form.matrix, abs(form.matrix), problem.handicap
        self._rounding = np.maximum(_ROUNDING, 4e-16 * np.diff(problem.M.indptr))
        self._witness: Array | None = None

    def direction(self, target: Array) -> Direction:
        direction = super().direction(target)
        u = self.point.unscale(direction.dx)
        u /= np.abs(u).max()
        terms = u * (self._M @ u) + self._rounding * np.abs(u) * (self._sizes @ np.abs(u))  # rounded up
        if (needed := _least_handicap(terms)) > self.handicap:
            self.handicap, self._witness = float(needed), u
        return direction

    def needed_handicap(self) -> float | None:
        if self._witness is None:
            return None
        if self._M.nnz > _MAX_EXACT:
            return self.handicap
        # In exact arithmetic a round value stays round.
        u, entries = [Fraction(value) for value in self._witness], self._M.tocoo()
        terms = np.full(len(u), Fraction(0))
        for i, j, value in zip(entries.row, entries.col, entries.data, strict=True):
            terms[i] += u[i] * Fraction(value) * u[j]
        exact = _least_handicap(terms)
        return float(exact) if float(exact) <= exact else math.nextafter(float(exact), 0)


def _least_handicap(terms: Array) -> float | Fraction:
    gains, losses = terms[terms > 0].sum(), -terms[terms < 0].sum()
    if not losses > gains:
        return 0.0
    return (losses - gains) / (4 * gains) if gains else math.inf
