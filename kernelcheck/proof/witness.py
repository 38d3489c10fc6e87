"""Points at which an inequality certainly fails."""

from collections.abc import Iterable

import sympy as sp

from kernelcheck.frozen import FrozenMap
from kernelcheck.numeric.balls import constant, program
from kernelcheck.numeric.exact import value_at
from kernelcheck.numeric.intervals import Interval, NotEnclosed, precision
from kernelcheck.numeric.inverse import Along
from kernelcheck.numeric.rounding import exact_text, round_down, round_up
from kernelcheck.proof.expansion import End
from kernelcheck.proof.signs import sign
from kernelcheck.proof.span import Span
from kernelcheck.proof.verdict import Step, Verdict


def sign_at(f: sp.Expr, variable: sp.Symbol, point: sp.Expr, hard: bool = False) -> int | None:
    """The sign of f's ball at the point: 0 if the ball holds 0, None if there is no ball."""
    found = None
    ladder = (128, 512) if f.has(sp.Integral, Along) else (128, 512, 2048, 16384)
    for bits in ladder if hard else ladder[:1]:
        try:
            with precision(bits):
                found = Interval.around(program(f, variable).ball(constant(point))).sign
        except NotEnclosed:
            continue
        if found:
            break
    return found


def exact_sign_at(f: sp.Expr, variable: sp.Symbol, point: sp.Expr) -> int | None:
    """1, 0 or -1, or None if undecided. Balls go first: SymPy would work out every power and root exactly."""
    return sign_at(f, variable, point) or sign(value_at(f, variable, point))


def first_negative(f: sp.Expr, span: Span, points: Iterable[sp.Expr], hard: bool = False) -> sp.Expr | None:
    return next((p for p in points if sign_at(f, span.variable, p, hard) == -1 and span.contains(p)), None)


def towards(span: Span, end: End, decades: Iterable[int]) -> list[sp.Rational]:
    """Points at the distances 10^-k from a finite end, or of the sizes 10^k."""
    points = [end.at(sp.Integer(10) ** k) for k in decades]
    return [p if p.is_Rational else span.simple_near(p, end.inward * (p - end.point) / 2) for p in points]


def shortened(f: sp.Expr, span: Span, point: sp.Expr) -> sp.Expr:
    """A witness with as few digits as possible, next to a known one."""
    with precision(4096):
        ball = constant(point).mid()
        nearby = [
            rounded(ball, digits) for digits in (*range(1, 20), 30, 60) for rounded in (round_up, round_down)
        ]
    found = first_negative(f, span, nearby, hard=True)
    return point if found is None else found


def refuted_at(variable: sp.Symbol, point: sp.Expr, equality: bool = False) -> Verdict:
    how = "exactly 0" if equality else "negative, in ball arithmetic"
    return Verdict(
        "refuted",
        "exact equality at the witness" if equality else "a witness, confirmed in ball arithmetic",
        FrozenMap({variable.name: point}),
        (Step(f"At {variable} = {exact_text(point)} the difference of the two sides is {how}."),),
    )


def at_point(f: sp.Expr, variable: sp.Symbol, point: sp.Expr, strict: bool) -> Verdict:
    """f > 0, or f >= 0, at one point where f is defined."""
    found = exact_sign_at(f, variable, point)
    place = f"{variable} = {exact_text(point)}"
    if found is None:
        return Verdict("unknown", "the sign of a constant is undecided", unsettled=(place,))
    if found < int(strict):
        return refuted_at(variable, point, equality=found == 0)
    return Verdict(
        "proved",
        "exact evaluation",
        steps=(Step(f"At {place} it is {'positive' if found else 'exactly 0'}."),),
    )
