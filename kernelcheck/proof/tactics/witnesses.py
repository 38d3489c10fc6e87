"""Points at which an inequality fails."""

from collections.abc import Iterable

import sympy as sp
from flint import arb

from kernelcheck.numeric.balls import constant, program
from kernelcheck.numeric.exact import has, put, symbols_of, value_at
from kernelcheck.numeric.intervals import Interval, NotEnclosed, precision
from kernelcheck.numeric.inverse import Along
from kernelcheck.numeric.rounding import round_down, round_up
from kernelcheck.proof.asymptotics.expansion import End
from kernelcheck.proof.exact.signs import sign
from kernelcheck.proof.statement import Span
from kernelcheck.proof.tactics.samples import as_float, simple_near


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
    for unit in (sp.S.One, sp.pi, sp.E, sp.sqrt(2), sp.sqrt(3), sp.log(2)):
        guess = sp.Rational(as_float(lo / unit)).limit_denominator(1000) * unit if abs(lo) < 10**300 else lo
        if near.contains(guess) and span.contains(guess) and exact_sign_at(f, span.variable, guess) == 0:
            return guess
    return None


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
