"""The rule that proves a formula defined. `proof/definedness.py` says what that means."""

from collections.abc import Iterator

import sympy as sp

from kernelcheck.formula.symbols import Operation, Relation
from kernelcheck.numeric.exact import differentiate, put, symbols_of
from kernelcheck.numeric.inverse import Along, Y
from kernelcheck.proof.asymptotics.comparison import trend
from kernelcheck.proof.asymptotics.expansion import INFINITY, ORIGIN, dominant_term
from kernelcheck.proof.definedness import (
    BINDERS,
    between_limits,
    in_turn,
    is_defined,
    is_smooth_for,
    operations,
    requirements,
)
from kernelcheck.proof.guards import Guard, Need
from kernelcheck.proof.statement import ONE, ZERO, Defined, Span, Statement, positive
from kernelcheck.proof.theorem import require, rule


@rule
def defined(goal: Statement) -> Iterator[Need]:
    """Each operation is given arguments that it takes."""
    claim = goal.claim
    assert isinstance(claim, Defined)
    for operation in in_turn(claim.operations):
        u = operation.arguments[0]
        if operation.name not in BINDERS:
            yield from _elementary(goal, claim, operation)
        elif isinstance(u, sp.Integral):
            upper = u.limits[0][2]
            yield goal.that(positive(upper))
            yield from between_limits(Defined(operations(u.function), claim.smooth_in), upper, goal.domain)
        elif isinstance(u, Along):
            value, key, side, level = u.args
            yield from invertible(value, key, side, level)
            far = dominant_term(key, Y, INFINITY if side > 0 else ORIGIN)
            require(far is not None and trend(far) > 0, "the inverse function may not exist")
            yield goal.that(positive(level, strict=bool(claim.smooth_in)))
        else:  # a value was put in that left no integral, or no root to find
            yield goal.that(is_defined(u))


def _elementary(goal: Statement, claim: Defined, operation: Operation) -> Iterator[Need]:
    u = operation.arguments[0]
    argument_moves = bool(claim.smooth_in & symbols_of(u))
    yield from map(goal.that, requirements(operation, goal.domain, argument_moves))
    if is_smooth_for(claim, operation) and not argument_moves:  # only an exponent moves, and 0^e jumps at 0
        yield Guard(goal.that(positive(u)))


def invertible(value: sp.Expr, key: sp.Expr, side: sp.Expr, _level: sp.Expr) -> Iterator[Statement]:
    """What gives `Along` its meaning: the key is 0 at 1, and strictly grows away from there."""
    everywhere = Span(Y, ZERO)
    below_one, above_one = everywhere.split(ONE)
    yield Statement(Defined(operations(value) | operations(key), frozenset({Y})), (everywhere,))
    yield Statement(Relation(put(key, {Y: ONE}), "==", ZERO))
    yield Statement(positive(side * differentiate(key, Y)), (above_one if side == 1 else below_one,))
