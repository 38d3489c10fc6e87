"""When a formula has a real value.

A division needs a divisor other than 0, a logarithm a positive argument, and so on. A power that is not
whole needs a positive base, or the base 0 and a positive exponent. Where all that holds, the formula is
continuous; where it holds strictly, the formula is smooth.
"""

from collections.abc import Iterator

import sympy as sp

from kernelcheck.formula.symbols import KERNEL_FUNCTIONS, Operation, Relation, X
from kernelcheck.numeric.exact import differentiate, has, put, symbols_of
from kernelcheck.numeric.inverse import Along, Y
from kernelcheck.proof.asymptotics.comparison import trend
from kernelcheck.proof.asymptotics.expansion import INFINITY, ORIGIN, dominant_term
from kernelcheck.proof.exact.polynomials import spelling
from kernelcheck.proof.statement import (
    ONE,
    ZERO,
    Defined,
    Domain,
    Span,
    Statement,
    Values,
    is_evident,
    positive,
)
from kernelcheck.proof.theorem import require, rule
from kernelcheck.support.memo import memo

KERNEL_CALLS = tuple(f.__name__ for f in KERNEL_FUNCTIONS)


@rule
def defined(goal: Statement) -> Iterator[Statement]:
    claim = goal.claim
    assert isinstance(claim, Defined)
    for operation in in_turn(claim.operations):
        u = operation.arguments[0]
        if operation.name not in ("Integral", "Along"):
            smooth = bool(claim.smooth_in & symbols_of(u))
            yield from map(goal.that, requirements(operation, goal.domain, smooth))
        elif isinstance(u, sp.Integral):
            yield from _integrable(goal, u.function, u.limits[0][2])
        elif isinstance(u, Along):
            yield from invertible(*u.args)
            far = dominant_term(u.args[1], Y, INFINITY if u.args[2] > 0 else ORIGIN)
            require(far is not None and trend(far) > 0, "the inverse function may not exist")
            yield goal.that(positive(u.args[3], bool(claim.smooth_in)))
        else:  # a value was put in that left no integral, or no root to find
            yield goal.that(is_defined(u))


def requirements(operation: Operation, domain: Domain, smooth: bool = False) -> tuple[Relation, ...]:
    """What an elementary operation needs of its arguments. At a point, these are also necessary."""
    name, u = operation.name, operation.arguments[0]
    if name == "Pow":
        power = operation.arguments[1]
        if power.is_Integer:
            return tuple(_nonzero(g) for g in _vanishing(u) if power < 0)
        return (positive(u, smooth or not is_evident(positive(power), domain)),)
    if name in ("coth", "csch", "acot") or (name == "Abs" and smooth):
        return tuple(map(_nonzero, _vanishing(u)))
    if name in ("tan", "sec", "cot", "csc"):
        return (_nonzero(sp.cos(u) if name in ("tan", "sec") else sp.sin(u)),)
    if name == "Abs" or not operation.may_fail:
        return ()
    edge = {
        "log": u,
        "asin": 1 - u**2,
        "acos": 1 - u**2,
        "atanh": 1 - u**2,
        "acosh": u - 1,
        "acoth": u**2 - 1,
    }
    return (positive(edge[name], smooth or name not in ("asin", "acos", "acosh")),)


def _nonzero(g: sp.Expr) -> Relation:
    return positive(g**2)


def _vanishing(u: sp.Expr) -> Iterator[sp.Expr]:
    """Expressions of which one is 0 wherever u is."""
    if u.is_Mul:
        yield from (g for factor in u.args for g in _vanishing(factor))
    elif u.is_Pow or isinstance(u, (sp.sinh, sp.tanh, sp.atan, sp.asinh)):
        yield from _vanishing(u.args[0])
    elif not isinstance(u, (sp.exp, sp.cosh, sp.coth, sp.sech, sp.csch, sp.sec, sp.csc)):
        yield u


def _integrable(goal: Statement, integrand: sp.Expr, upper: sp.Expr) -> Iterator[Statement]:
    """The integrand is smooth between 1 and the upper limit, on whichever side that lies."""
    assert isinstance(goal.claim, Defined)
    yield goal.that(positive(upper))
    inside = Defined(operations(integrand), goal.claim.smooth_in | {X})
    for lo, hi in ((ONE, upper), (upper, ONE)):
        stretch = Span(X, ZERO) if has(upper, Along, sp.Integral) else Span(X, lo, hi, True, True)
        yield Statement(inside, (*(s for s in goal.domain if s.variable != X), stretch))


def invertible(value: sp.Expr, key: sp.Expr, side: sp.Expr, _: sp.Expr) -> Iterator[Statement]:
    """What gives `Along` its meaning: the key is 0 at 1, and strictly grows away from there."""
    everywhere = Span(Y, ZERO)
    yield Statement(Defined(operations(value) | operations(key), frozenset({Y})), (everywhere,))
    yield Statement(Relation(put(key, {Y: ONE}), "==", ZERO))
    yield Statement(positive(side * differentiate(key, Y)), (everywhere.split(ONE)[side == 1],))


def is_defined(*terms: sp.Expr, smooth_in: sp.Symbol | None = None) -> Defined:
    return Defined(frozenset().union(*map(operations, terms)), frozenset({smooth_in} - {None}))


@memo(65536)
def operations(f: sp.Expr) -> frozenset[Operation]:
    """The operations in f that may fail. Those inside an integrand belong to the integral."""
    if not f.args:
        return frozenset()
    if isinstance(f, sp.Integral | Along):
        inner = f.limits[0][2] if isinstance(f, sp.Integral) else f.args[3]
        return operations(inner) | {Operation(type(f).__name__, (f,))}
    own = Operation(type(f).__name__, f.args)
    return frozenset({own} if own.may_fail else ()).union(*map(operations, f.args))


def at_values(claim: Defined, values: Values) -> Defined:
    """An operation stays in the claim even if the values cancel it out of its formula."""
    moved = (Operation(o.name, tuple(put(a, values) for a in o.arguments)) for o in claim.operations)
    return Defined(frozenset(o for o in moved if o.may_fail), claim.smooth_in)


@memo(8192)
def in_turn(found: frozenset[Operation]) -> tuple[Operation, ...]:
    """In an order that is the same in every process, with the inner ones first."""
    return tuple(sorted(found, key=_place))


@memo(16384)
def _place(operation: Operation) -> tuple[object, ...]:
    inner = frozenset().union(*map(operations, operation.arguments))
    return len(inner), operation.name, tuple(map(spelling, operation.arguments))
