"""Tests of an order against certified counts, where there is no proof that it is uniform."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import sympy as sp

from kernelcheck.errors import InputError
from kernelcheck.formula.symbols import N
from kernelcheck.kernel.model import Kernel
from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.intervals import NotEnclosed, precision
from kernelcheck.numeric.rounding import float_above
from kernelcheck.proof.members import Ranges, Values
from kernelcheck.proof.span import Span, number_text
from kernelcheck.proof.verdict import Step, Verdict
from kernelcheck.theory.count import Setting, certified_count
from kernelcheck.theory.predict import certified

SIZES = (2**12, 2**24, 2**48)
_COARSE = 0.25
_DRIFT = 1.4  # a missing factor log n would give 2 between the last two sizes


class Regime(NamedTuple):
    name: str
    setting: Callable[[int], Setting]


LARGE = Regime("θ = 1/2 and τ = n", lambda n: Setting(n, sp.S.Half, sp.Integer(n)))
SMALL = Regime("θ = 1/√n and τ = 1", lambda n: Setting(n, 1 / sp.sqrt(n), sp.S.One))


class Evidence:
    """With `eligible`, members are taken to be so; otherwise each must be proved to have a bound."""

    def __init__(self, kernel: Kernel, eligible: bool, effort: float) -> None:
        self._kernel, self._eligible, self._effort = kernel, eligible, effort

    def ratio(self, order: sp.Expr, regime: Regime, values: Values, n: int) -> float | None:
        """The certified inner count over 2θ·order, or None where no count is certified."""
        setting = regime.setting(n)
        try:
            member = self._kernel.substitute(values)
            if self._eligible:
                bound = certified_count(member, setting, tolerance=_COARSE)
            elif (found := certified(member, setting, self._effort, _COARSE)) is None:
                return None
            else:
                bound = found
            with precision():
                size = constant(2 * setting.theta * order.xreplace({**values, N: sp.Integer(n)}))
                return float_above(bound.inner / size, 3)
        except (InputError, NotEnclosed):
            return None

    def along_tie(self, order: sp.Expr, regime: Regime, ties: Values) -> Verdict | None:
        """Support for an order in n, with each parameter a formula in n."""
        ratios = [self.ratio(order, regime, at_size(ties, n), n) for n in SIZES]
        *_, before, last = ratios
        if before is None or last is None or last > _DRIFT * before:
            return None
        figures = ", ".join(
            f"{r:g} at n = {number_text(sp.Integer(n))}" for n, r in zip(SIZES, ratios, strict=True) if r
        )
        return _supported(
            f"With {regime.name}, the certified inner count over 2θ times the order (less its "
            f"log(n/ε)) is {figures}."
        )

    def across(self, order: sp.Expr, regime: Regime, ranges: Ranges, values: Values) -> Verdict | None:
        """Support for an order in n and the parameters: its constant does not grow on the rim of a grid."""
        inner: list[float] = []
        rim: list[float] = []
        members = [(dict(values), False)]
        members += [
            ({**values, s.variable: v}, far) for s in ranges for v, far in _outwards(s, values[s.variable])
        ]
        for member, far in members:
            for n in SIZES:
                if (ratio := self.ratio(order, regime, member, n)) is not None:
                    (rim if far or n == SIZES[-1] else inner).append(ratio)
                elif self._eligible:
                    return None  # a count that is out of reach supports nothing
        if not inner or not rim or max(rim) > _DRIFT * max(inner):
            return None
        tried = "; ".join(
            f"{s.variable} = " + ", ".join(map(number_text, sorted({m[s.variable] for m, _ in members})))
            for s in ranges
        )
        return _supported(
            f"With {regime.name}, the certified inner count is at most {max(*inner, *rim):g} times 2θ "
            "times the order "
            f"(less its log(n/ε)) at {len(inner) + len(rim)} points, with n from 2^12 to 2^48 and {tried}."
        )


def at_size(ties: Values, n: int) -> dict[sp.Symbol, sp.Expr]:
    """The values at n, to six digits unless they are rational."""
    exact = {p: sp.expand_log(tie.xreplace({N: sp.Integer(n)}), factor=True) for p, tie in ties.items()}
    return {
        p: v if v.is_Rational or not ties[p].has(N) else Span.simple_near(v, abs(v) / 10**6)
        for p, v in exact.items()
    }


def _outwards(span: Span, value: sp.Expr) -> Iterator[tuple[sp.Expr, bool]]:
    """Two values towards each end that is not attained, the second marked as far; and each closed end."""
    for end in span.ends:
        if end.point in span.closed_ends:
            yield end.point, False
            continue
        for k in (8, 64):
            yield (
                (
                    end.point + (value - end.point) / k
                    if end.finite
                    else value - end.inward * (k - 1) * max(abs(value), 1)
                ),
                k > 8,
            )


def _supported(text: str) -> Verdict:
    return Verdict(
        "sampled",
        "supported by certified counts over a range of n, not proved uniformly",
        steps=(Step(text),),
    )
