"""When a formula has a real value.

A division needs a divisor other than 0, a logarithm a positive argument, and so on. A power that is not
whole needs a positive base, or the base 0 and a positive exponent. An integral needs a positive limit, and
an integrand that is smooth from 1 to there. Where all that holds, the formula is continuous; where it holds
strictly, the formula is smooth.

SymPy rewrites a formula whenever it builds one, and may then cancel an operation or add one. So the
operations are taken off the tree first, and kept as data:

>>> s = sp.Symbol("s", real=True)
>>> (logarithm,) = operations(s * sp.log(s - 1))
>>> print(*requirements(logarithm, ()))
s - 1 > 0

At s = 0 the formula becomes 0, but its logarithm is still there, and fails:

>>> at_values(is_defined(s * sp.log(s - 1)), {s: ZERO}).operations
frozenset({Operation(name='log', arguments=(-1,))})
"""

from collections.abc import Iterator

import sympy as sp

from kernelcheck.formula.functions import TABLE, NotZero, Where, entry_of
from kernelcheck.formula.symbols import KERNEL_FUNCTIONS, Operation, Relation, X
from kernelcheck.numeric.exact import has, put, symbols_of
from kernelcheck.numeric.inverse import Along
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
from kernelcheck.support.memo import memo

KERNEL_CALLS = tuple(f.__name__ for f in KERNEL_FUNCTIONS)
BINDERS = ("Integral", "Along")  # the operations that have a variable of their own


@memo(65536)
def operations(f: sp.Expr) -> frozenset[Operation]:
    """The operations in f that may fail. Those inside an integrand belong to the integral."""
    if not f.args:
        return frozenset()
    if isinstance(f, sp.Integral | Along):
        outside = f.limits[0][2] if isinstance(f, sp.Integral) else f.args[3]
        return operations(outside) | {Operation(type(f).__name__, (f,))}
    inner = frozenset().union(*map(operations, f.args))
    own = Operation(type(f).__name__, f.args)
    return inner | {own} if own.may_fail else inner


def is_defined(*terms: sp.Expr, smooth_in: sp.Symbol | None = None) -> Defined:
    """The claim that these terms have values, and perhaps that they are smooth in one variable."""
    moving = frozenset() if smooth_in is None else frozenset({smooth_in})
    return Defined(frozenset().union(*map(operations, terms)), moving)


def requirements(operation: Operation, domain: Domain, smooth: bool = False) -> tuple[Relation, ...]:
    """What an elementary operation needs of its arguments, once those have values."""
    name, u = operation.name, operation.arguments[0]
    if name == "Pow":
        power = operation.arguments[1]
        if power.is_Integer:
            return _nonzero(u) if power < 0 else ()
        takes_zero = not smooth and is_evident(positive(power), domain)
        return (positive(u, strict=not takes_zero),)
    if name == "Abs":
        return _nonzero(u) if smooth else ()
    if not operation.may_fail:
        return ()
    allowed = TABLE[name].domain
    if isinstance(allowed, NotZero):
        return _nonzero(u)
    assert isinstance(allowed, Where)
    return (positive(allowed.margin(u), strict=smooth or not allowed.closed),)


def _nonzero(u: sp.Expr) -> tuple[Relation, ...]:
    return tuple(positive(g**2) for g in _vanishing(u))


def _vanishing(u: sp.Expr) -> Iterator[sp.Expr]:
    """Expressions of which one is 0 wherever u is."""
    function = entry_of(u)
    zeros = None if function is None else function.zeros
    if u.is_Mul:
        yield from (g for factor in u.args for g in _vanishing(factor))
    elif u.is_Pow or zeros == "only at 0":
        yield from _vanishing(u.args[0])
    elif zeros != "none":
        yield u


def between_limits(inside: Defined, upper: sp.Expr, domain: Domain) -> Iterator[Statement]:
    """That an integrand's operations are smooth from 1 to the upper limit, on whichever side that lies."""
    claim = Defined(inside.operations, inside.smooth_in | {X})
    outer = tuple(span for span in domain if span.variable != X)
    for lo, hi in ((ONE, upper), (upper, ONE)):
        stretch = Span(X, ZERO) if has(upper, Along, sp.Integral) else Span(X, lo, hi, True, True)
        yield Statement(claim, (*outer, stretch))


@memo(16384)
def is_plainly_defined(operation: Operation, domain: Domain, smooth: bool = False) -> bool:
    """Whether the ranges of its arguments show that the operation has a value. It needs no search."""
    if operation.name in (*KERNEL_CALLS, "Along"):
        return False
    u = operation.arguments[0]
    if operation.name != "Integral":
        return all(is_evident(r, domain) for r in requirements(operation, domain, smooth))
    if not isinstance(u, sp.Integral):  # a value was put in that left no integral
        return not operations(u)
    every_x = (*domain, Span(X, ZERO))
    inside = (is_plainly_defined(o, every_x, True) for o in operations(u.function))
    return is_evident(positive(u.limits[0][2]), domain) and all(inside)


def at_values(claim: Defined, values: Values) -> Defined:
    """An operation stays in the claim even if the values cancel it out of its formula.

    That does not reach into an integrand: `lost_under_integrals` does.
    """
    moved = (Operation(o.name, tuple(put(a, values) for a in o.arguments)) for o in claim.operations)
    return Defined(frozenset(o for o in moved if o.may_fail), claim.smooth_in)


def lost_under_integrals(claim: Defined, values: Values, domain: Domain) -> Iterator[Statement]:
    """That the operations which these values cancel out of an integrand are defined all the same.

    With s = 0, the integral of x/s from 1 to 1 + s becomes 0, and this asks for 1/0. `domain` is the one
    that is left once the values are in.
    """
    for operation in in_turn(claim.operations):
        before = operation.arguments[0]
        if operation.name != "Integral" or not isinstance(before, sp.Integral):
            continue
        after = put(before, values)
        kept = operations(after.function) if isinstance(after, sp.Integral) else frozenset()
        lost = at_values(is_defined(before.function), values).operations - kept
        upper = put(before.limits[0][2], values)
        yield from between_limits(Defined(lost, claim.smooth_in), upper, domain) if lost else ()


def is_smooth_for(claim: Defined, operation: Operation) -> bool:
    """Whether the claim asks that this operation be smooth: one of its variables is in an argument."""
    return any(claim.smooth_in & symbols_of(argument) for argument in operation.arguments)


@memo(8192)
def in_turn(found: frozenset[Operation]) -> tuple[Operation, ...]:
    """In an order that is the same in every process, with the inner ones first."""
    return tuple(sorted(found, key=_place))


@memo(16384)
def _place(operation: Operation) -> tuple[object, ...]:
    inner = frozenset().union(*map(operations, operation.arguments))
    return len(inner), operation.name, tuple(map(spelling, operation.arguments))
