"""What it means to claim an order.

A claimed order is uniform in the parameters that its formula names, and holds for each fixed value of the
others. So O(F) is confirmed by a proof of O(W·F), where W is a formula in those others. A parameter that
moves with n cannot be held fixed: for q ≥ log n, the order O(q√n) does not confirm O(√n).
"""

from dataclasses import replace

import sympy as sp

from kernelcheck.formula.symbols import EPSILON, N, Operation, Relation
from kernelcheck.kernel.model import Claim, Kernel
from kernelcheck.numeric.exact import put, symbols_of
from kernelcheck.proof.asymptotics.expansion import INFINITY, dominant_term
from kernelcheck.proof.definedness import (
    BINDERS,
    KERNEL_CALLS,
    at_values,
    is_defined,
    is_plainly_defined,
    operations,
    requirements,
)
from kernelcheck.proof.exact.polynomials import is_zero
from kernelcheck.proof.exact.signs import sign
from kernelcheck.proof.statement import (
    ONE,
    ZERO,
    Defined,
    Domain,
    Span,
    Statement,
    Values,
    expressions,
    gap,
    has_its_sign,
    positive,
    substituted,
)
from kernelcheck.proof.theorem import require
from kernelcheck.theory.goals.orders import without_outer
from kernelcheck.theory.goals.whole import is_whole
from kernelcheck.theory.lemmas.subject import fact_of

LARGE_N = Span(N, sp.Integer(16), sp.oo, True)  # so that log log n > 1


def ties_of(domain: Domain) -> dict[sp.Symbol, sp.Expr]:
    """Each variable that has just one value, with that value in terms of the free ones."""
    ties: dict[sp.Symbol, sp.Expr] = {}
    for span in (span for span in domain if span.is_point):
        ties[span.variable] = put(span.lo, ties)
    return ties


def values_in_n(domain: Domain) -> dict[sp.Symbol, sp.Expr]:
    """The value of each parameter, as a number or a formula in n alone. Raises Rejected.

    A theorem at a value that does not exist is true, but says nothing. So each must exist for all large n.
    """
    parameters = tuple(span for span in domain if span.variable != N)
    require(all(span.is_point for span in parameters), "it is for no values")
    values = ties_of(parameters)
    for span in parameters:
        parts = (put(argument, values) for o in operations(span.lo) for argument in o.arguments)
        require(all(symbols_of(f) <= {N} for f in (values[span.variable], *parts)), "a value is not in n")
        for operation in at_values(is_defined(span.lo), values).operations:
            require(_exists_for_large_n(operation), "a value is not shown to exist for large n")
    return values


def are_allowed(kernel: Kernel, values: Values) -> bool:
    """True only if, for all large n, these values meet each range that depends on other parameters.

    A whole number must also be whole.
    """
    if not is_whole(kernel, values):
        return False
    coupled = (p for p in kernel.parameters if p.depends_on and p.symbol in values)
    bounds = (substituted(r, values) for p in coupled for r in Span.of(p.symbol, p.range).relations())
    return all(
        _holds_for_large_n(r) if symbols_of(gap(r)) == {N} else has_its_sign(r, sign(gap(r))) for r in bounds
    )


def _exists_for_large_n(operation: Operation) -> bool:
    if is_plainly_defined(operation, (LARGE_N,)):
        return True
    if operation.name in (*KERNEL_CALLS, *BINDERS):
        return False
    return all(_holds_for_large_n(r) for r in requirements(operation, (LARGE_N,)))


def _holds_for_large_n(requirement: Relation) -> bool:
    """By the sign of the dominant term."""
    found = dominant_term(gap(requirement), N, INFINITY)
    return requirement.op != "==" and found is not None and found.lead.size.sign > 0


def without_n(asked: Statement) -> Statement:
    """The hypotheses of an order on the parameters alone."""
    return replace(asked, domain=tuple(span for span in asked.domain if span.variable != N))


def moving_with_n(asked: Statement) -> frozenset[sp.Symbol]:
    """n, and each parameter whose value or bounds depend on it, also through other parameters."""
    moving = frozenset({N})
    for _ in asked.domain:  # each round finds one more, or all have been found
        moving |= {span.variable for span in asked.domain if span.depends_on & moving}
        for relation in asked.given:
            related = frozenset().union(*map(symbols_of, expressions(relation)))
            moving |= related if related & moving else frozenset()
    return moving


def uniform_in(order: sp.Expr, asked: Statement) -> frozenset[sp.Symbol]:
    """The variables on which the constant in the claimed order may not depend."""
    named = symbols_of(order) | symbols_of(put(order, ties_of(asked.domain)))
    return named | moving_with_n(asked)


def held_fixed(order: sp.Expr, asked: Statement) -> tuple[sp.Symbol, ...]:
    """The free parameters for each fixed value of which the order is claimed."""
    uniform = uniform_in(order, asked)
    return tuple(span.variable for span in asked.domain if not span.is_point and span.variable not in uniform)


def excludes_values(member: Statement) -> bool:
    """Whether the claim assumes of the parameters' values something that they are not known to meet.

    A tie does not count: q = n meets q ≥ 2 for all large n.
    """
    ties = ties_of(member.domain)
    return any(N not in symbols_of(put(r.lhs - r.rhs, ties)) for r in member.given)


def defined_as_typed(claim: Claim, asked: Statement) -> Statement:
    """That what cancelled in the order has a value, for large n and all that the claim allows."""
    domain = (LARGE_N, *without_n(asked).domain, Span(EPSILON, ZERO, ONE))
    return Statement(Defined(frozenset(claim.cancelled)), domain)


def is_positive(claim: Claim, known: Statement, sizes: Span) -> Statement:
    """That the claimed order is defined and positive, for these n and the parameters of a proved order."""
    assert claim.order is not None
    return Statement(positive(claim.order), (sizes, *without_n(known).domain, Span(EPSILON, ZERO, ONE)))


def is_for_large_n(statement: Statement) -> bool:
    """The span of n is the one hypothesis of an order that is not printed, so it must hold every large n."""
    sizes = statement.span(N)
    return bool(sizes.lo.is_Rational) and sizes.hi == sp.oo


def has_the_domain_of(known: Statement, asked: Statement) -> bool:
    return set(without_n(known).domain) == set(without_n(asked).domain)


def confirms(known: Statement, claim: Claim, asked: Statement) -> bool:
    """Whether a proved order gives the claimed one, for large n and all that was asked."""
    assert claim.order is not None
    F, _least_tau, *cap = fact_of(known, claim.kind).terms
    claimed = without_outer(claim.order)
    if cap or claimed is None or not is_for_large_n(known):
        return False
    W = _quotient(F, claimed)
    depends_on = symbols_of(W) | symbols_of(put(W, ties_of(asked.domain)))
    covers = known.implies(asked.on(known.span(N)).that(known.claim))
    return covers and not depends_on & uniform_in(claim.order, asked)


def _quotient(top: sp.Expr, bottom: sp.Expr) -> sp.Expr:
    """top/bottom, in which the powers of one base cancel however their exponents are written."""
    exponents: dict[sp.Expr, sp.Expr] = {}
    for product, side in ((top, 1), (bottom, -1)):
        for factor in sp.Mul.make_args(product):
            base, exponent = factor.as_base_exp()
            base = next((known for known in exponents if known == base or is_zero(known - base)), base)
            exponents[base] = exponents.get(base, ZERO) + side * exponent
    return sp.Mul(*(base**exponent for base, exponent in exponents.items() if not is_zero(exponent)))
