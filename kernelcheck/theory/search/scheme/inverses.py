"""Closed forms for ρ and ϱ: guessed by algebra, then checked by putting them back in."""

from collections.abc import Iterator

import sympy as sp

from kernelcheck.formula.symbols import Relation, T
from kernelcheck.numeric.exact import has
from kernelcheck.proof.statement import Span
from kernelcheck.proof.theorem import Theorem
from kernelcheck.theory.lemmas.subject import branch
from kernelcheck.theory.search.scheme.groundwork import Groundwork


def solved(groundwork: Groundwork, inverse: sp.FunctionClass, span: Span) -> Theorem | None:
    """The theorem that ρ or ϱ equals a formula. None if none is found, or the kernel has free parameters."""
    if groundwork.free:
        return None
    s = span.variable
    for guess in _guesses(branch(groundwork.kernel, inverse).key, s):
        goal = groundwork.goal(Relation(inverse(s), "==", guess), span)
        found = groundwork.search.fresh(0.2).by("solution", goal)
        if isinstance(found, Theorem):
            return found
    return None


def _guesses(f: sp.Expr, s: sp.Symbol) -> Iterator[sp.Expr]:
    """Candidates for the t with f(t) = s."""
    if has(f, sp.Integral):
        return
    if (peeled := _peeled(f, s)) is not None:
        yield peeled
    elif _is_small_quotient(f):
        yield from _quadratic_roots(f, s)


def _is_small_quotient(f: sp.Expr) -> bool:
    """Whether f is a rational function of t that is cheap to multiply out."""
    return (
        f.is_rational_function(T)
        and sp.count_ops(f) < 40
        and all(abs(power.exp) <= 50 for power in f.atoms(sp.Pow))
    )


def _quadratic_roots(f: sp.Expr, s: sp.Symbol) -> Iterator[sp.Expr]:
    """Both solutions of f(t) = s, if that is a quadratic equation in some power tᵏ."""
    numerator, _ = sp.fraction(sp.together(f - s))
    (k,), polynomial = sp.Poly(numerator, T).deflate()
    if polynomial.degree() == 2:
        a, b, c = polynomial.all_coeffs()
        root = sp.sqrt(sp.factor_terms(sp.expand((b * b - 4 * a * c) / (4 * a * a))))
        for side in (1, -1):
            yield (sp.expand(-b / (2 * a)) + side * root) ** sp.Rational(1, k)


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
