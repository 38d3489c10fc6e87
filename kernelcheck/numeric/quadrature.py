"""Rigorous values of F(t) = ∫ f(x) dx from 1 to t."""

from collections.abc import Callable
from functools import lru_cache

from flint import acb, arb, ctx, fmpz

from kernelcheck.numeric.intervals import Interval, NotEnclosed, finite

ANCHORS_PER_UNIT = 8
EVALUATIONS = 2500


class Primitive:
    """Integrates in s = log x, from the nearest of the anchors s = k/8, whose values are kept.

    `integrand` must raise NotEnclosed on any complex ball where it is not analytic. `bounds` gives its
    range on a real interval, which stays finite and tight on stretches where a ball would not.
    """

    def __init__(self, integrand: Callable[[acb], acb], bounds: Callable[[Interval], Interval]) -> None:
        self._integrand, self._bounds = integrand, bounds
        self._anchors: dict[tuple[int, int], arb] = {}
        self._at = lru_cache(maxsize=1024)(self._exact)  # boxes share their ends

    def __call__(self, t: arb) -> arb:
        if not t > 0:
            raise NotEnclosed
        return finite(self._at(t.mid().man_exp(), ctx.prec) if t.is_exact() else self._from_anchor(t))

    def _exact(self, point: tuple[fmpz, fmpz], _bits: int) -> arb:
        return self._from_anchor(arb(point))

    def _from_anchor(self, t: arb) -> arb:
        s = t.log()
        return self._extend(int(float(s.mid()) * ANCHORS_PER_UNIT), s)

    def _anchor(self, k: int) -> arb:
        """The integral up to the anchor s = k/8."""
        if k == 0:
            return arb(0)
        if (k, ctx.prec) not in self._anchors:
            # Clearing the lowest bit reaches 0 in log k steps, by a route that ignores what was asked before.
            previous = (abs(k) & (abs(k) - 1)) * (1 if k > 0 else -1)
            self._anchors[k, ctx.prec] = self._extend(previous, arb(k) / ANCHORS_PER_UNIT)
        return self._anchors[k, ctx.prec]

    def _extend(self, k: int, s: arb) -> arb:
        """The integral up to s, as that up to anchor k and the piece from there."""
        start = self._anchor(k)
        if not start.is_finite():
            return start
        tolerance = arb(2) ** -min(ctx.prec // 2, 200)
        noise = abs(s - arb(k) / ANCHORS_PER_UNIT) * arb(2) ** (8 - ctx.prec)  # of x - 1, say, next to 1
        piece = _integral(
            self._in_log,
            arb(k) / ANCHORS_PER_UNIT,
            s,
            rel_tol=tolerance,
            abs_tol=(tolerance * start.abs_lower() + noise).mid(),
        )
        return start + piece.real

    def _in_log(self, s: acb, analytic: bool) -> acb:
        """The integrand in s, which is x·f(x) at x = exp(s). Arb takes nan as a call to subdivide."""
        try:
            if not analytic and s.imag.is_zero() and s.real.rad() > 1e-3:
                stretch = Interval.around(s.real).apply("exp")
                return acb(self._bounds(stretch).times(stretch).ball)
            x = s.exp()
            return self._integrand(x) * x
        except NotEnclosed:
            return acb("nan")


def _integral(f: Callable[[acb, bool], acb], a: arb, b: arb, **tolerances: arb) -> acb:
    """Arb's quadrature, which does not itself pass on an exception in f, such as that of a time limit."""
    raised: list[BaseException] = []

    def guarded(x: acb, analytic: bool) -> acb:
        try:
            return acb("nan") if raised else f(x, analytic)
        except BaseException as error:
            raised.append(error)
            return acb("nan")

    try:
        value = acb.integral(guarded, a, b, eval_limit=EVALUATIONS, use_heap=True, **tolerances)
    except SystemError as error:  # it struck outside the guard, and is the first of these causes
        raised.insert(0, error)
        while (cause := raised[0].__cause__) is not None:
            raised[0] = cause
    if raised:
        raise raised[0]
    return value
