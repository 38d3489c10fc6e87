"""Inverse functions, as expressions and as enclosures."""

import math
from collections.abc import Callable
from functools import lru_cache

import sympy as sp
from flint import arb, ctx

from kernelcheck.numeric.exact import differentiate, value_at
from kernelcheck.numeric.intervals import Interval, NotEnclosed

Y = sp.Symbol("_y", positive=True)


class Along(sp.Expr):
    """`Along(value, key, side, u)` is value(y) at the y on that side of 1 where key(y) = u.

    `value` and `key` are expressions in Y, and `side` is -1 or 1. The caller must have proved that
    key(1) = 0 and that the key strictly grows away from 1 on that side.
    """

    is_commutative = True

    def __new__(cls, value: sp.Expr, key: sp.Expr, side: sp.Expr, u: sp.Expr) -> sp.Expr:
        if u == 0:
            return value_at(value, Y, sp.S.One)
        return super().__new__(cls, value, key, side, u)

    @property
    def free_symbols(self) -> set[sp.Symbol]:
        value, key, _, u = self.args
        return ((value.free_symbols | key.free_symbols) - {Y}) | u.free_symbols

    def fdiff(self, index: int) -> sp.Expr:
        if index != 4:
            raise ValueError("an inverse function is differentiated only in its argument")
        value, key, side, u = self.args
        return Along(differentiate(value, Y) / differentiate(key, Y), key, side, u)


def solve(key: Callable[[arb], arb], direction: int, u: Interval) -> Interval:
    """Enclose the y with key(y) in u. `direction` is -1 for y <= 1, and 1 for y >= 1."""
    if not u.lo >= 0:
        raise NotEnclosed

    def estimate(end: arb) -> float | None:
        return _estimate(key, direction, float(end.log()), ctx.prec) if end > 0 else None

    inner = estimate(u.lo)
    narrow = u.hi - u.lo < u.lo * 1e-15
    outer = inner if narrow else estimate(u.hi)
    return Interval.around(
        _confirm(lambda y: key(y) <= u.lo, direction, inner, side=-1),
        _confirm(lambda y: key(y) >= u.hi, direction, outer, side=1),
    )


def _point(direction: int, w: float) -> arb:
    """The y on that side of 1 with log |log y| = w."""
    return (direction * arb(w).exp()).exp().mid()


def _confirm(holds: Callable[[arb], bool], direction: int, w: float | None, side: int) -> arb:
    """A y that `holds`, a little nearer to 1 (side -1) or further (1) than the estimate w.

    There is no estimate for the level 0, whose root is 1.
    """
    if w is None:
        return arb(1)
    for margin in (1e-12, 1e-9, 1e-6, 1e-3):
        y = _point(direction, w + side * margin)
        if holds(y):
            return y
    raise NotEnclosed


@lru_cache(maxsize=64)  # a box asks for the same ends several times
def _estimate(key: Callable[[arb], arb], direction: int, level: float, _bits: int) -> float:
    """w = log |log y| with log key(y) = level, by false position. The caller confirms it in balls."""
    target = arb(level).exp()

    def excess(w: float) -> float:
        try:
            ratio = key(_point(direction, w)) / target
        except NotEnclosed:
            return 50.0  # overflow: far too large
        if not ratio > 0:
            return 50.0 if w > 0 else -50.0
        return math.asinh(float(ratio.log().asinh()))

    # Walk from w = 0 until a and b bracket the root.
    a, fa = 0.0, excess(0.0)
    step = -1.0 if fa > 0 else 1.0
    while (fb := excess(b := a + step)) * fa > 0:
        if not -300 < b < 9:
            raise NotEnclosed
        a, fa = b, fb
        if step < 0:
            step *= 2
    for _ in range(80):
        if abs(fb) < 1e-14 or math.isclose(a, b, rel_tol=1e-15, abs_tol=1e-14):
            break
        c = b - fb * (b - a) / (fb - fa)
        fc = excess(c)
        # Anderson and Björck's rule for the end that stays.
        if fc * fb < 0:
            a, fa = b, fb
        else:
            fa *= 1 - fc / fb if abs(fc) < abs(fb) else 0.5
        b, fb = c, fc
    return b
