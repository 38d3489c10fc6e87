"""The least constant C with small <= C·large: estimated from samples, then proved."""

import math
from typing import NamedTuple

import sympy as sp
from flint import arb

from kernelcheck.numeric.balls import constant, program
from kernelcheck.numeric.intervals import NotEnclosed, precision, to_rational
from kernelcheck.numeric.inverse import Along
from kernelcheck.numeric.rounding import round_down, round_up
from kernelcheck.proof.asymptotics import trend
from kernelcheck.proof.expansion import End, dominant_term, tail_precision
from kernelcheck.proof.prover import prove
from kernelcheck.proof.span import Span
from kernelcheck.proof.verdict import Verdict

_DEPTHS = (*(j / 2 for j in range(13)), 7, 8, 10, 12, 15, 19, 24, 32, 44, 60, 80, 110, 150, 200, 300)
_MARGINS = (0.002, 0.03, 0.3, 3)


class Fit(NamedTuple):
    constant: sp.Expr
    verdict: Verdict


def least_constant(
    small: sp.Expr, large: sp.Expr, span: Span, power: int = 1, effort: float = 1
) -> Fit | None:
    """A proved C close to sup small/large, for large > 0, such that C^(1/power) is a short number.

    None if the ratio is unbounded or no constant could be proved.
    """
    ratio = _Ratio(small, large, span)
    best = ratio.supremum()
    if best is None or not best > 0:
        return None
    with precision():
        simple = to_rational(best).limit_denominator(24)
        exact = 0 < simple.p < 1000 and abs(constant(simple) / best - 1) < 1e-7
    if exact and (verdict := prove(simple * large - small, span, strict=False, effort=effort / 10)).proved:
        return Fit(simple, verdict)
    for margin in _MARGINS:
        with precision():
            c = (round_up if power > 0 else round_down)((best * (1 + margin)) ** (arb(1) / power), 3) ** power
        verdict = prove(c * large - small, span, strict=False, effort=effort / 2)
        if verdict.proved:
            return Fit(c, verdict)
        if verdict.witness is not None:
            found = ratio.at(verdict.witness[span.variable.name], 512)
            best = best if found is None else max(best, found)
    return None


class _Ratio:
    def __init__(self, small: sp.Expr, large: sp.Expr, span: Span) -> None:
        self.parts, self.span = (small, large), span
        self.deepest = 44 if (small + large).has(sp.Integral) else 150 if (small + large).has(Along) else 300

    def at(self, point: sp.Expr, bits: int) -> arb | None:
        try:
            with precision(bits):
                small, large = (program(f, self.span.variable).ball(constant(point)) for f in self.parts)
                value = small / large
        except NotEnclosed:
            return None
        return value.mid() if value.is_finite() and value.rel_accuracy_bits() > 12 else None

    def supremum(self) -> arb | None:
        values = [self.at(point, 128) for point in self.span.closed_ends]
        for end in self.span.ends:
            values.append(self._peak(end))
            if end.finite and self.at(end.point, 128) is not None:
                continue
            found = dominant_term(self.parts[0] / self.parts[1], self.span.variable, end)
            if found is not None and found.lead.size.sign > 0:
                if trend(found) > 0:
                    return None
                if trend(found) == 0 and found.lead.coefficient is not None:
                    with precision():
                        values.append(constant(found.lead.coefficient).mid())
        return max((v for v in values if v is not None), default=None)

    def _peak(self, end: End) -> arb | None:
        """The largest sample between the middle and an end, improved by a ternary search."""
        start = end.y(self.span.variable).xreplace({self.span.variable: self.span.middle()})

        def sample(depth: float) -> arb:
            whole = math.floor(depth)
            y = start * sp.Rational(round(4096 * 2 ** (depth - whole)), 4096) * 2**whole
            value = self.at(end.at(y), tail_precision(whole))
            return arb("-inf") if value is None else value

        depths = [d for d in _DEPTHS if d <= self.deepest]
        values = [sample(d) for d in depths]
        i = max(range(len(depths)), key=values.__getitem__)
        best, a, b = values[i], depths[max(i - 1, 0)], depths[min(i + 1, len(depths) - 1)]
        while b - a > 0.05:
            left, right = sample(a + 0.45 * (b - a)), sample(a + 0.55 * (b - a))
            a, b = (a, a + 0.55 * (b - a)) if left >= right else (a + 0.45 * (b - a), b)
            best = max(best, left, right)
        return best if best.is_finite() else None
