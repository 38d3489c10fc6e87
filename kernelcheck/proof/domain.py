"""What must hold for an expression to be defined, real and smooth."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import sympy as sp


class Obligation(NamedTuple):
    """`expression` must be positive, or must not be 0. For a root, 0 is defined but not smooth."""

    expression: sp.Expr
    need: Literal["positive", "nonzero", "root"]
    source: sp.Expr


def obligations(f: sp.Expr) -> list[Obligation]:
    """Innermost first, so that each expression is defined once those before it hold.

    An integrand's obligations are not among them: they range over another interval.
    """
    unique = {(o.expression, o.need): o for o in _walk(f, set())}
    return list(unique.values())


def _walk(g: sp.Expr, seen: set[sp.Expr]) -> Iterator[Obligation]:
    if g in seen or g.is_Atom:
        return
    seen.add(g)
    if not (g.is_Add or g.is_Mul or g.is_Pow or g.is_Function):  # an integral or an inverse function
        argument = g.limits[0][2] if isinstance(g, sp.Integral) else g.args[-1]
        yield from _walk(argument, seen)
        yield Obligation(argument, "positive" if isinstance(g, sp.Integral) else "root", g)
        return
    for argument in g.args:
        yield from _walk(argument, seen)
    u = g.args[0]
    if g.is_Pow and not g.exp.is_Integer:
        yield Obligation(u, "root" if g.exp.is_positive else "positive", g)
    elif (g.is_Pow and g.exp < 0) or isinstance(g, (sp.coth, sp.csch, sp.acot)):
        yield from (Obligation(factor, "nonzero", g) for factor in _vanishing(u))
    elif isinstance(g, sp.Abs):
        yield Obligation(u**2, "root", g)
    elif isinstance(g, sp.log):
        yield Obligation(u, "positive", g)
    elif isinstance(g, (sp.tan, sp.sec)):
        yield Obligation(sp.cos(u), "nonzero", g)
    elif isinstance(g, (sp.cot, sp.csc)):
        yield Obligation(sp.sin(u), "nonzero", g)
    elif isinstance(g, (sp.asin, sp.acos, sp.atanh)):
        yield Obligation(1 - u**2, "positive", g)
    elif isinstance(g, (sp.acosh, sp.acoth)):
        yield Obligation(u - 1 if isinstance(g, sp.acosh) else u**2 - 1, "positive", g)


def _vanishing(u: sp.Expr) -> Iterator[sp.Expr]:
    """Expressions of which one is 0 wherever u is."""
    if u.is_Mul:
        for factor in u.args:
            yield from _vanishing(factor)
    elif u.is_Pow or isinstance(u, (sp.sinh, sp.tanh, sp.atan, sp.asinh)):
        yield from _vanishing(u.args[0])
    elif not isinstance(u, (sp.exp, sp.cosh, sp.coth, sp.sech, sp.csch, sp.sec, sp.csc)):
        yield u
