"""Points at which an inequality fails."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction

import mpmath
import sympy as sp
from flint import arb

from kernelcheck.formula.symbols import Relation
from kernelcheck.numeric.balls import constant, program
from kernelcheck.numeric.exact import has, put, symbols_of, value_at
from kernelcheck.numeric.intervals import Interval, NotEnclosed, precision
from kernelcheck.numeric.inverse import Along
from kernelcheck.numeric.rounding import round_down, round_up
from kernelcheck.proof.asymptotics.expansion import End
from kernelcheck.proof.exact.signs import sign
from kernelcheck.proof.statement import Span, Statement, gap
from kernelcheck.proof.tactics.samples import Point, as_float, members, simple_near

# Sizes beyond every tail. Up to 10^4000 they are written out, which a saved result still takes.
_FAR_OUT = (
    *(sp.Integer(10) ** k for k in (100, 200, 300, 400, 500, 700, 1000, 2000, 4000)),
    *(sp.exp(sp.Integer(10) ** k) for k in (4, 5, 6, 7, 9, 12, 20, 50, 100)),
)
_HIGHEST_ROOT = 12


def ladder(f: sp.Expr) -> tuple[int, ...]:
    """The precisions that are worth trying."""
    return (128, 512) if has(f, sp.Integral, Along) else (128, 512, 2048, 16384)


def under_integral(f: sp.Expr, variable: sp.Symbol) -> bool:
    """Whether the variable is in an integrand of f, where balls cannot follow it."""
    return has(f, sp.Integral) and any(variable in symbols_of(g.function) for g in f.atoms(sp.Integral))


def sign_at(f: sp.Expr, variable: sp.Symbol, point: sp.Expr, hard: bool = False) -> int | None:
    """The sign of f's ball at the point: 0 if the ball holds 0, None if there is no ball."""
    found = None
    if under_integral(f, variable):
        f = put(f, {variable: point})
    for bits in ladder(f) if hard else (128,):
        try:
            with precision(bits):
                found = Interval.around(program(f, variable).ball(constant(point))).sign
        except NotEnclosed:
            continue
        if found:
            break
    return found


def exact_sign_at(f: sp.Expr, variable: sp.Symbol, point: sp.Expr) -> int | None:
    """The sign of f at the point: 1, 0 or -1, or None if undecided.

    Balls go first, since SymPy would work out every power and root exactly.
    """
    return sign_at(f, variable, point) or sign(value_at(f, variable, point))


def first_negative(f: sp.Expr, span: Span, points: Iterable[sp.Expr], hard: bool = False) -> sp.Expr | None:
    """The first of the points that lies in the span, and at which a ball shows f < 0."""
    return next((p for p in points if sign_at(f, span.variable, p, hard) == -1 and span.contains(p)), None)


def towards(end: End, decades: Iterable[int]) -> list[sp.Rational]:
    """Points at the distances 10^-k from a finite end, or of the sizes 10^k."""
    points = [end.at(sp.Integer(10) ** k) for k in decades]
    return [p if p.is_Rational else simple_near(p, end.inward * (p - end.point) / 2) for p in points]


def far_failures(goal: Statement) -> Iterator[Point]:
    """Points extremely near an end of a span at which a ball shows that an explicit inequality fails.

    log(t + 1) < 1000 holds as far as any tail reaches, and fails at t = 10^500.
    """
    assert isinstance(goal.claim, Relation)
    f = gap(goal.claim)
    if goal.claim.op == "==" or has(f, sp.Integral):  # no quadrature reaches that far
        return
    for span in reversed(goal.domain):
        x = span.variable
        if span.is_point or any(x in other.depends_on for other in goal.domain):
            continue
        others = tuple(other for other in goal.domain if other != span)
        for values in members(others, 3) if others else [{}]:
            g, there = put(f, values), span.substitute(values)
            for end in there.ends:
                if (point := _far_failure(g, there, end)) is not None:
                    yield {**values, x: point}


def _far_failure(f: sp.Expr, span: Span, end: End) -> sp.Expr | None:
    """The nearest of the far points at which f < 0."""
    needs_digits = end.finite and end.point != 0  # to tell the point from the end
    for size in _FAR_OUT:
        if not size.is_Integer and (needs_digits or has(f, Along)):
            break
        if first_negative(f, span, [end.at(size)], hard=needs_digits) is not None:
            return end.at(size)
    return None


def shortened(f: sp.Expr, span: Span, point: sp.Expr) -> sp.Expr:
    """A witness with as few digits as possible, next to a known one."""
    with precision(4096):
        ball = constant(point).mid()
        nearby = [
            rounded(ball, digits) for digits in (*range(1, 20), 30, 60) for rounded in (round_up, round_down)
        ]
    found = first_negative(f, span, nearby, hard=True)
    return point if found is None else found


def zero_between(f: sp.Expr, span: Span, lo: sp.Rational, hi: sp.Rational) -> sp.Expr | None:
    """A simple number next to [lo, hi] at which f is exactly 0."""
    near = Span(span.variable, 2 * lo - hi, 2 * hi - lo)
    for guess in _closed_forms(lo, hi) if abs(lo) < 10**300 else (lo,):
        if near.contains(guess) and span.contains(guess) and exact_sign_at(f, span.variable, guess) == 0:
            return guess
    return None


def _closed_forms(lo: sp.Rational, hi: sp.Rational) -> Iterator[sp.Expr]:
    """Guesses at a number that is known to lie near [lo, hi], the plainest first."""
    for unit in (sp.S.One, sp.pi, sp.E, sp.sqrt(2), sp.sqrt(3), sp.log(2)):
        yield sp.Rational(as_float(lo / unit)).limit_denominator(1000) * unit
    x = as_float((lo + hi) / 2)
    if not 1e-9 < abs(x) < 1e9:
        return
    error = max(as_float(hi - lo) / abs(x), 1e-15)  # relative
    side = 1 if x > 0 else -1
    for k in range(1, _HIGHEST_ROOT + 1):  # a root of a fraction, such as 5^(1/3)
        if (power := _as_fraction(abs(x) ** k, k * error)) is not None:
            yield side * power ** sp.Rational(1, k)
    if (power := _as_fraction(x * x / math.pi, 2 * error)) is not None:
        yield side * sp.sqrt(power * sp.pi)
    if abs(x) < 20 and (power := _as_fraction(math.exp(x), (1 + abs(x)) * error)) is not None:
        yield sp.log(power)
    if abs(x) != 1 and (exponent := _as_fraction(abs(math.log(abs(x))), 10 * error)) is not None:
        yield side * sp.exp(exponent if abs(x) > 1 else -exponent)
    for k in (1, 2):  # x or x² solves a quadratic equation, as (1 + √5)/2 does
        for root in _quadratic_roots(abs(x) ** k, k * error):
            yield side * sp.sqrtdenest(root ** sp.Rational(1, k))


def _as_fraction(x: float, error: float) -> sp.Rational | None:
    """A fraction within this relative error of x > 0, if it is too short for that to be chance."""
    above_one = Fraction(max(x, 1 / x)).limit_denominator(10**4)
    guess = above_one if x > 1 else 1 / above_one
    is_short = above_one.numerator * above_one.denominator * error < 0.01
    return sp.Rational(guess) if is_short and abs(guess / x - 1) < 4 * error else None


def _quadratic_roots(x: float, error: float) -> list[sp.Expr]:
    """The positive roots of a quadratic with small whole coefficients that x > 0 nearly solves."""
    if not 1e-3 < x < 1e3:
        return []
    with mpmath.workdps(30):
        found = mpmath.pslq([mpmath.mpf(x) ** 2, x, 1], tol=30 * error, maxcoeff=2000, maxsteps=200)
    if found is None:
        return []
    a, b, c = map(sp.Integer, found)
    if a == 0 or b * b <= 4 * a * c:
        return []
    roots = ((-b + side * sp.sqrt(b * b - 4 * a * c)) / (2 * a) for side in (1, -1))
    return [root for root in roots if sign(root) == 1]


def crossing(f: sp.Expr, variable: sp.Symbol, good: sp.Expr, bad: sp.Expr) -> arb:
    """An estimate, by bisection, of where f stops being positive between a good number and a bad one."""
    with precision(128 if has(f, sp.Integral, Along) else 512):
        a, b = constant(good).mid(), constant(bad).mid()
        for _ in range(50):
            c = ((a * b).sqrt() if a > 0 and b > 0 else (a + b) / 2).mid()
            try:
                is_positive = program(f, variable).ball(c) > 0
            except NotEnclosed:
                is_positive = False
            if is_positive:
                a = c
            else:
                b = c
        return a
