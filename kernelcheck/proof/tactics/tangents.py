"""A tactic for a tangent whose pole moves with a parameter, so that no series holds for all its values.

The tangent becomes a variable between two rational bounds, and the inequality is then a rational one.
"""

from collections.abc import Iterator

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.numeric.exact import has, put, symbols_of
from kernelcheck.proof.rules.algebra import function_of, relation_of
from kernelcheck.proof.statement import (
    ONE,
    ZERO,
    Span,
    Statement,
    is_strict,
    positive,
)
from kernelcheck.proof.tactics.instances import as_instance, new_variable
from kernelcheck.proof.tactics.samples import grid_of
from kernelcheck.proof.tactics.search import Open, Result, Search

# For 0 ≤ x < 1, tan(πx/2) lies between these two multiples of x/(1 - x²). The best are 4/π and π/2.
_TANGENT = sp.Rational(5, 4), sp.Rational(8, 5)


def by_tangent(search: Search, goal: Statement) -> Result:
    """Proves f ≥ 0, where f holds one tan(πx/2) and x is a rational function with a parameter."""
    f, main = function_of(goal), goal.domain[-1].variable
    tangents = [g for g in f.atoms(sp.tan) if symbols_of(g) - {main}] if has(f, sp.tan) else []
    if len(tangents) != 1 or is_strict(relation_of(goal)) or has(f, sp.Integral, sp.Abs):
        return Open()
    (tangent,), b = tangents, new_variable(goal, "b")
    x, shape = 2 * tangent.args[0] / sp.pi, f.xreplace({tangent: b})
    side = grid_of(goal.domain).side(x)
    if not side or has(x, type(sp.pi)) or not shape.is_rational_function(*symbols_of(shape)):
        return Open()
    for found in _tries(search, goal, shape.xreplace({b: side * b}), b, side * x):
        if found:
            return found
    return Open()


def _tries(search: Search, goal: Statement, shape: sp.Expr, b: sp.Symbol, x: sp.Expr) -> Iterator[Result]:
    """With b = tan(πx/2) for x ≥ 0: first between 0 and 1, and then between its two rational bounds."""
    z, tangent = new_variable(goal, "z"), sp.tan(sp.pi * x / 2)
    general = sp.tan(sp.pi * z / 2)
    lo, hi = (k * z / (1 - z**2) for k in _TANGENT)
    for least, most, angles in (
        (ZERO, ONE, Span(z, ZERO, ONE / 2, True, True)),
        (lo, hi, Span(z, ZERO, ONE, True)),
    ):
        span = Span(b, sp.factor(put(least, {z: x})), sp.factor(put(most, {z: x})), True, True)
        if search.doubt(goal.that(Relation(x, "<=", angles.hi))) is not None:
            continue
        if not search.prove(Statement(positive(shape, False), (*goal.domain, span))):
            continue
        for bound, wanted in zip(
            (Relation(general, ">=", least), Relation(general, "<=", most)),
            span.relations(tangent),
            strict=True,
        ):
            search.fresh(0.3).prove(Statement(bound, (angles,)))
            as_instance(search, goal.that(wanted), bound, angles, x)
        yield as_instance(search, goal, positive(shape, False), span, tangent)
