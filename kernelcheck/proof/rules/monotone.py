"""Increasing functions, and the classical bounds on the elementary ones."""

from collections.abc import Iterator

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.numeric.exact import symbols_of
from kernelcheck.proof.definedness import is_defined
from kernelcheck.proof.guards import Guard, Need
from kernelcheck.proof.rules.algebra import identity, relation_of
from kernelcheck.proof.statement import ONE, ZERO, Span, Statement, is_strict, positive, sides, substituted
from kernelcheck.proof.theorem import require, rule

Z, B = sp.symbols("z b", real=True)
# Each inequality, and the z for which it holds. b is any positive number.
BOUNDS = {
    "exp 0": (Relation(sp.exp(Z), ">", ZERO), Span(Z)),
    "exp 1": (Relation(sp.exp(Z), ">=", ONE), Span(Z, ZERO, lo_closed=True)),
    "exp 1, strict": (Relation(sp.exp(Z), ">", ONE), Span(Z, ZERO)),
    "exp 2": (Relation(sp.exp(Z), ">=", 1 + Z), Span(Z)),
    "exp 3": (Relation(sp.exp(Z), ">=", 1 + Z + Z**2 / 2), Span(Z, ZERO, lo_closed=True)),
    "log below": (Relation(sp.log(Z), ">=", sp.log(B) + 1 - B / Z), Span(Z, ZERO)),
    "log above": (Relation(sp.log(Z), "<=", sp.log(B) + Z / B - 1), Span(Z, ZERO)),
    "log above, right": (Relation(sp.log(Z), "<", sp.log(B) + Z / B - 1), Span(Z, B)),
    "log above, left": (Relation(sp.log(Z), "<", sp.log(B) + Z / B - 1), Span(Z, ZERO, B)),
    "sin": (positive(sp.sin(Z)), Span(Z, ZERO, sp.pi)),
    "cos": (positive(sp.cos(Z)), Span(Z, -sp.pi / 2, sp.pi / 2)),
    "tan": (positive(sp.tan(Z)), Span(Z, ZERO, sp.pi / 2)),
    "cot": (positive(sp.cot(Z)), Span(Z, ZERO, sp.pi / 2)),
}
_OPERATIONS = {
    "Add": sp.Add,
    "Mul": sp.Mul,
    "exp": sp.exp,
    "log": sp.log,
    "Pow": sp.Pow,
    "reciprocal": sp.Pow,
}


@rule
def table(goal: Statement, name: str, z: sp.Expr, b: sp.Expr) -> Iterator[Statement]:
    """An entry of BOUNDS, at a z in its span."""
    bound, span = BOUNDS[name]
    require(goal.that(substituted(bound, {Z: z, B: b})).implies(goal), "the claim is not that entry")
    inside = span.substitute({B: b}).relations(z)
    yield from map(goal.that, inside)
    if not inside:  # the span is the whole line
        yield goal.that(is_defined(z))
    if b != 1:
        yield goal.that(positive(b))


@rule
def powers(goal: Statement, k: sp.Expr) -> Iterator[Need]:
    """Nonnegative sides compare as their k-th powers do, for k > 0: the way to square both sides."""
    claim = relation_of(goal)
    yield from map(goal.that, (positive(k), positive(claim.lhs, False), positive(claim.rhs, False)))
    yield goal.that(Relation(power_of(claim.lhs, k), claim.op, power_of(claim.rhs, k)))
    for side in sides(claim):
        if side.is_Pow and not side.exp.is_Rational:  # the exponent might be whole, and the base negative
            not_negative = goal.that(positive(side.base, strict=False))
            yield not_negative if symbols_of(side.exp) else Guard(not_negative)


def power_of(a: sp.Expr, k: sp.Expr) -> sp.Expr:
    """a^k for a ≥ 0. The base of a power that is not whole is nonnegative too, so the exponents multiply."""
    return a.base ** sp.cancel(a.exp * k) if a.is_Pow and not a.exp.is_Integer else a**k


@rule
def monotone(goal: Statement, function: str, pairs: tuple[tuple[sp.Expr, sp.Expr], ...]) -> Iterator[Need]:
    """F(a₁, a₂, …) ≤ F(b₁, b₂, …), for pairs aᵢ ≤ bᵢ on which F increases.

    F is a sum, a product of nonnegative terms, exp or log. Or it is a power: of a nonnegative base,
    which is at least 1 if the exponent changes. A `reciprocal` power has an exponent e ≤ 0 and falls:
    b^e ≤ a^e. With one pair that changes, a strict inequality stays strict, but in a product.
    """
    claim = relation_of(goal)
    strict = is_strict(claim)
    low, high = zip(*pairs, strict=True)
    changed = [(a, b) for a, b in pairs if a != b]
    require(
        claim.op != "==" and not (strict and (function == "Mul" or len(changed) != 1)), "it is not strict"
    )
    yield from (goal.that(Relation(a, "<" if strict else "<=", b)) for a, b in changed)
    build = _OPERATIONS[function]
    arity = 2 if build is sp.Pow else 1
    require(function in ("Add", "Mul") or len(pairs) == arity, "it has other arguments")
    yield from map(goal.that, _where_monotone(function, low, high, strict))
    if function == "reciprocal":
        low, high = high, low
    terms = [a for a, b in pairs if a == b and function != "Mul"]
    bases = []
    for side, arguments in zip(sides(claim), (low, high), strict=True):
        if side != (built := build(*arguments)):
            bases += identity(side - built, goal, "a side is not that function of the pairs")
            terms.append(side)
    if (rest := is_defined(*terms)).operations:
        yield goal.that(rest)
    yield from bases


def _where_monotone(
    function: str, low: tuple[sp.Expr, ...], high: tuple[sp.Expr, ...], strict: bool
) -> Iterator[Relation]:
    """What makes the function monotone from the arguments `low` to the arguments `high`."""
    if function == "Mul":
        yield from (positive(factor, strict=False) for factor in low)
    elif function == "log":
        yield positive(*low)
    elif function == "reciprocal":
        (base, exponent), (_, high_exponent) = low, high
        require(exponent == high_exponent, "the exponent changes")
        yield positive(base)
        yield positive(-exponent, strict)
    elif function == "Pow":
        (base, exponent), (high_base, high_exponent) = low, high
        takes_zero = exponent.is_Rational and exponent > 0 and exponent == high_exponent
        yield positive(base, strict=not takes_zero)
        if base != high_base:
            yield positive(exponent, strict)
        if exponent != high_exponent:
            yield Relation(high_base, ">" if strict else ">=", ONE)
