"""The values at a witness, so that a reader can check it on a calculator."""

from contextlib import suppress

import sympy as sp

from kernelcheck.formula.symbols import DPSI, KERNEL_FUNCTIONS, PSI, RHO, VARRHO, Relation, T
from kernelcheck.numeric.balls import program
from kernelcheck.numeric.exact import put
from kernelcheck.numeric.intervals import precision, to_ball
from kernelcheck.proof.statement import ONE, Fails, Span, Statement
from kernelcheck.proof.theorem import Proof
from kernelcheck.report.document import Line, joined, line
from kernelcheck.report.notation.arrange import chains, equation, formula, numeral
from kernelcheck.theory.lemmas.subject import Subject, without_decrease

_DIGITS = 6
_SOLVES = {RHO: -DPSI(T) / 2, VARRHO: PSI(T)}


def for_a_calculator(refutation: Proof) -> Line:
    """The value of each call of ψ, ρ and the like. A root is given with the equation that checks it."""
    fails, kernel = refutation.statement.claim, refutation.statement.kernel
    if not (
        kernel
        and refutation.rule == "witness"
        and isinstance(fails, Fails)
        and isinstance(fails.claim, Relation)
    ):
        return ()
    point = {
        span.variable: x for span, x in zip(fails.domain, refutation.data.get("point", ()), strict=False)
    }
    subject = Subject(Statement(fails.claim, tuple(map(Span.at, point, point.values())), (), kernel))
    sides, values = (fails.claim.lhs, fails.claim.rhs), []
    parts = (g for side in sides for g in sp.postorder_traversal(without_decrease(side)))
    for call in dict.fromkeys(g for g in parts if g.func in KERNEL_FUNCTIONS):
        if (call.func in _SOLVES or call not in sides) and (value := _value(subject.meaning(call), point)):
            solves = Relation(_SOLVES[call.func], "==", call.args[0]) if call.func in _SOLVES else None
            root = line(" (the root of ", chains([solves]), ")") if solves else ()
            values.append(line(equation(formula(call), numeral(value), "≈"), root))
    return line("To check that, use ", joined(values, last=" and "), ".") if values else ()


def _value(f: sp.Expr, point: dict[sp.Symbol, sp.Expr]) -> str | None:
    with suppress(ArithmeticError), precision(512):
        ball = program(put(f, point), T).ball(to_ball(ONE))
        if ball.is_finite() and ball.rel_accuracy_bits() > 4 * _DIGITS:
            return str(ball.mid().str(_DIGITS, radius=False))
    return None
