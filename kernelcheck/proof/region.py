"""Where an inequality that fails somewhere does hold."""

import sympy as sp
from flint import arb

from kernelcheck.numeric.balls import constant, program
from kernelcheck.numeric.intervals import NotEnclosed, precision
from kernelcheck.numeric.rounding import round_down, round_up
from kernelcheck.proof.prover import prove
from kernelcheck.proof.span import Span
from kernelcheck.proof.verdict import Verdict
from kernelcheck.proof.witness import sign_at


def crossing(f: sp.Expr, variable: sp.Symbol, good: sp.Expr, bad: sp.Expr) -> arb:
    """Close to a point between two positive numbers where f stops being positive. An estimate only."""
    with precision(512):
        a, b = constant(good).mid(), constant(bad).mid()
        for _ in range(50):
            c = (a * b).sqrt().mid()
            try:
                a, b = (c, b) if program(f, variable).ball(c) > 0 else (a, c)
            except NotEnclosed:
                b = c
        return a


def holding_part(
    f: sp.Expr, span: Span, failure: sp.Expr, strict: bool, effort: float = 1
) -> tuple[Span, Verdict] | None:
    """The widest part of a span of positive numbers, next to 1, on which the inequality was proved."""
    x, part = span.variable, span
    for _ in range(4):
        inside = sorted(part.samples(), key=lambda p: abs(p - 1))
        between = [p for p in inside if (p - 1) * (failure - p) > 0 and sign_at(f, x, p) == 1]
        good = (
            between[0]
            if between
            else (1 + failure) / 2
            if span.contains(sp.S.One)
            else 1 + (failure - 1) / 1000
        )
        if failure == 1 or sign_at(f, x, good, hard=True) != 1:
            return None
        edge = crossing(f, x, good, failure)
        with precision(512):
            if failure < 1:
                part = part.split(round_up(edge * (1 + 1e-9), 4), closed=True)[1]
            else:
                part = Span(x, part.lo, round_down(edge * (1 - 1e-9), 4), part.lo_closed, True)
        if not part.has_interior:
            return None
        verdict = prove(f, part, strict=strict, effort=effort)
        if verdict.witness is None:
            return (part, verdict) if verdict.proved else None
        failure = verdict.witness[x.name]
    return None
