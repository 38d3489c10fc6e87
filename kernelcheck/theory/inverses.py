"""Closed forms for ρ and ϱ: guessed by algebra, then checked by putting them back in."""

from collections.abc import Iterator

import sympy as sp

from kernelcheck.formula.symbols import T
from kernelcheck.numeric.exact import value_at
from kernelcheck.proof.algebra import is_zero
from kernelcheck.proof.members import Ranges
from kernelcheck.proof.prover import prove
from kernelcheck.proof.span import Span
from kernelcheck.proof.verdict import Step, Verdict, conjunction
from kernelcheck.theory.meaning import Branch

_POSITIVE = sp.Dummy("s", positive=True)


def solved(branch: Branch, span: Span, effort: float) -> tuple[sp.Expr, Verdict] | None:
    """A formula for the inverse of the branch on a span of values, with its proof."""
    for guess in _guesses(branch.key, span.variable):
        if (verdict := inverts(branch, guess, span.variable, span, (), effort)).proved:
            return guess, verdict
    return None


def inverts(branch: Branch, t: sp.Expr, s: sp.Expr, span: Span, ranges: Ranges, effort: float) -> Verdict:
    """Whether t lies on the branch's side of 1 and has key(t) = s. It never refutes."""
    # The identity is shown for a positive variable, and holds at 0 by continuity.
    sharp = {span.variable: _POSITIVE} if span.lo.is_nonnegative else {}
    difference = value_at(branch.key, T, t.xreplace(sharp)) - s.xreplace(sharp)
    if is_zero(difference) or is_zero(sp.powdenest(difference, force=False)):
        sides = [prove(branch.side * (t - 1), span, ranges, strict=False, effort=effort / 5)]
        if branch.side < 0:
            sides.append(prove(t, span, ranges, strict=True, effort=effort / 5))
        if (verdict := conjunction(sides)).proved:
            step = Step(
                "Put in, the formula solves the equation identically. It remains to see that it is "
                "the right root."
            )
            return Verdict("proved", "an exact solution", steps=(step, *verdict.steps))
    return Verdict("unknown", "not shown to solve the equation")


def _guesses(f: sp.Expr, s: sp.Symbol) -> Iterator[sp.Expr]:
    if f.has(sp.Integral):
        return
    if (peeled := _peeled(f, s)) is not None:
        yield peeled
    elif (
        f.is_rational_function(T)
        and sp.count_ops(f) < 40
        and all(k <= 50 for k in map(abs, (p.exp for p in f.atoms(sp.Pow))))
    ):
        (step,), polynomial = sp.Poly(sp.fraction(sp.together(f - s))[0], T).deflate()
        if polynomial.degree() == 2:
            a, b, c = polynomial.all_coeffs()
            root = sp.sqrt(sp.factor_terms(sp.expand((b * b - 4 * a * c) / (4 * a * a))))
            yield from ((sp.expand(-b / (2 * a)) + side * root) ** sp.Rational(1, step) for side in (1, -1))


def _peeled(f: sp.Expr, value: sp.Expr) -> sp.Expr | None:
    """The t with f(t) = value, if t occurs once, under sums, products, powers, exp and log."""
    while f != T:
        varying = [a for a in f.args if a.has(T)]
        if len(varying) != 1:
            return None
        inner = varying[0]
        if f.is_Add or f.is_Mul:
            rest = f.func(*(a for a in f.args if a is not inner))
            value = value - rest if f.is_Add else sp.expand_mul(value / rest)
        elif f.is_Pow:
            value = value ** (1 / f.exp) if inner is f.base else sp.log(value) / sp.log(f.base)
        elif isinstance(f, (sp.exp, sp.log)):
            value = sp.log(value) if isinstance(f, sp.exp) else sp.exp(value)
        else:
            return None
        f = inner
    return value
