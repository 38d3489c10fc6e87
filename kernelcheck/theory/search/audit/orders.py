"""A published order, held against the one that the scheme gives.

It is uniform in the parameters that its formula names, and for each fixed value of the others. So it is
confirmed by a proof of the order W·F, where F is the claim's and W is a formula in the others.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from kernelcheck.formula.symbols import EPSILON, N
from kernelcheck.kernel.model import Claim, Kernel
from kernelcheck.numeric.exact import put, symbols_of
from kernelcheck.numeric.intervals import NotEnclosed
from kernelcheck.proof.asymptotics.comparison import trend
from kernelcheck.proof.asymptotics.expansion import INFINITY, dominant_term
from kernelcheck.proof.statement import ONE, ZERO, Defined, Domain, Span, Statement
from kernelcheck.proof.tactics.estimates import NoBound
from kernelcheck.proof.tactics.samples import Point, members
from kernelcheck.proof.tactics.search import Search
from kernelcheck.proof.theorem import Theorem
from kernelcheck.results.parts import Audit, ClaimStatus
from kernelcheck.results.read.steps import is_for_large_n, order_given, terms_of
from kernelcheck.results.read.verdicts import hypotheses, unknown, verdict_of
from kernelcheck.results.verdict import Verdict
from kernelcheck.support.errors import InputError
from kernelcheck.support.frozen import FrozenMap
from kernelcheck.theory.goals.claims import holds, scope
from kernelcheck.theory.goals.orders import OUTER, ROOT_N, without_outer
from kernelcheck.theory.search.audit.domination import dominated
from kernelcheck.theory.search.complexity import Orders
from kernelcheck.theory.search.scheme.growth import Growth
from kernelcheck.theory.search.scheme.step8_orders import LARGE_N, ties_of, without_cap

Finding = tuple[ClaimStatus, Verdict]


def audit_order(kernel: Kernel, claim: Claim, n: int, orders: Orders | None) -> Audit:
    assert claim.order is not None
    claimed = without_outer(claim.order)
    if orders is None or claimed is None:
        why = (
            "it is not a multiple of log(n/ε)"
            if orders
            else "the scheme does not apply to this kernel, so it gives no order"
        )
        return Audit(claim, "unknown", unknown(why))
    at_values, whole = (scope(kernel, claim, n, ranged) for ranged in (False, True))
    if not is_defined_as_typed(orders.search, claim, whole):
        return Audit(claim, "unknown", unknown("it is not shown to be defined for all that it allows"))
    family = _judge(orders, claim.kind, claimed, whole)
    excluded = any(not symbols_of(r.lhs - r.rhs) & {N} for r in at_values.given)
    member = family if at_values == whole or excluded else _judge(orders, claim.kind, claimed, at_values)
    return order_audit_of(kernel, claim, n, member, family)


def is_defined_as_typed(search: Search, claim: Claim, asked: Statement) -> bool:
    """Whether what cancelled in the order has a value, for large n and all that the claim allows."""
    if not claim.cancelled:
        return True
    domain = (LARGE_N, *asked.domain[1:], Span(EPSILON, ZERO, ONE))
    found = search.fresh(0.2).prove(Statement(Defined(frozenset(claim.cancelled)), domain))
    return isinstance(found, Theorem) and not found.assumptions


def order_audit_of(kernel: Kernel, claim: Claim, n: int, member: Finding, family: Finding) -> Audit:
    at_values, whole = (scope(kernel, claim, n, ranged) for ranged in (False, True))
    (status, verdict), (family_status, family_verdict) = member, family
    found = Audit(
        claim, status, verdict, given=_given(verdict, at_values), family_given=_given(family_verdict, whole)
    )
    if family_status in ("matches", "loose") and family_verdict.proved and not claim.narrowed:
        found = replace(found, outcome="confirmed")
    elif "unsupported" in (family_status * (family_verdict.witness is not None), status):
        found = replace(found, outcome="unsupported")
    return found if at_values == whole else replace(found, family_status=family_status, family=family_verdict)


def _given(verdict: Verdict, asked: Statement) -> tuple[sp.Expr, ...]:
    if verdict.proofs:
        return order_given(verdict.proofs)  # type: ignore[arg-type]
    return hypotheses(replace(asked, domain=asked.domain[1:]))


def confirms(theorem: Theorem, claim: Claim, asked: Statement) -> bool:
    """Whether the theorem gives the claimed order, for large n, on all that was asked."""
    assert claim.order is not None
    (F, _, *cap), known = terms_of(theorem, claim.kind), theorem.statement
    others = F / without_outer(claim.order)
    moving = {span.variable for span in asked.domain if N in span.depends_on | {span.variable}}
    unnamed = not symbols_of(others) & (symbols_of(claim.order) | moving) and not _follows(
        others, asked.domain, symbols_of(claim.order) | moving
    )
    return (
        unnamed
        and is_for_large_n(known)
        and not cap
        and known.implies(asked.on(known.span(N)).that(known.claim))
    )


def _follows(f: sp.Expr, domain: Domain, named: frozenset[sp.Symbol]) -> bool:
    return bool(symbols_of(put(f, ties_of(domain))) & named)


def _judge(orders: Orders, name: str, claimed: sp.Expr, asked: Statement) -> Finding:
    domain, why = (LARGE_N, *asked.domain[1:]), ""
    points = _members(asked)
    if not points:
        return "unknown", unknown("no value was found that its assumptions and the ranges allow")
    try:
        for theorem, derivation in orders.on(domain, name):
            try:
                theorem = without_cap(orders.search, theorem, derivation.update(name))
                found = dominated(orders.search, theorem, claimed)
            except (NoBound, NotEnclosed) as error:
                why, ours = str(error), terms_of(theorem, name)[0]
                continue
            ratio = put(claimed / terms_of(theorem, name)[0], ties_of(domain))
            return "loose" if 1 in _trends(ratio, asked, symbols_of(claimed)) else "matches", verdict_of(
                found
            )
    except (NoBound, NotEnclosed) as error:
        return _outgrown(orders, name, claimed, points) or (
            "unknown",
            unknown(f"no order was derived: {error}"),
        )
    if finding := _outgrown(orders, name, claimed, points):
        return finding
    ratio, text = put(claimed / ours, ties_of(domain)), f"the scheme gives O({ours * OUTER})"
    if not orders.finite and -1 in _trends(ratio, asked, symbols_of(claimed)):
        return "unsupported", Verdict("sampled", text)
    return "unknown", unknown(f"{text}, but {why}")


def _members(asked: Statement) -> list[Point]:
    """Some values of the parameters that the claim allows; a tie stays a formula in n."""
    free = tuple(span for span in asked.domain if not span.is_point and span.variable != N)
    ties, found = ties_of(asked.domain), []
    for point in (
        members(tuple(span.substitute({**ties, N: LARGE_N.lo**25}) for span in free), 8) if free else [{}]
    ):
        values = {**{p: put(tie, point) for p, tie in ties.items()}, **point}
        large = {p: put(v, {N: LARGE_N.lo**25}) for p, v in values.items()}
        inside = (r for span in asked.domain[1:] for r in span.relations())
        found += [values] * all(holds(r, {**large, N: LARGE_N.lo**25}) for r in (*inside, *asked.given))
    return found


def _outgrown(orders: Orders, name: str, claimed: sp.Expr, points: list[Point]) -> Finding | None:
    """At fixed parameters the dominant terms give the order of the integral of 1/D, from both sides."""
    for point in () if orders.finite else points:
        with suppress(InputError, NotEnclosed):
            if any(symbols_of(value) for value in point.values()):
                continue
            own = (
                Growth.of(orders.kernel.substitute(point)).large_update if name == "large_update" else ROOT_N
            )
            if own is not None and _trend(put(claimed, point) * OUTER / own.formula, N) == -1:
                values = FrozenMap((p.name, value) for p, value in point.items())
                return "unsupported", Verdict(
                    "sampled", f"the scheme's own count is of the order {own}", values
                )
    return None


def _trend(ratio: sp.Expr, variable: sp.Symbol) -> int | None:
    with suppress(NotEnclosed):
        found = None if symbols_of(ratio) - {variable} else dominant_term(ratio, variable, INFINITY)
        return None if found is None else trend(found)
    return None


def _trends(ratio: sp.Expr, asked: Statement, named: frozenset[sp.Symbol]) -> Iterator[int | None]:
    """Of the claim over our bound: as n grows, and as each parameter that the claim names does."""
    points = _members(asked)
    yield from (_trend(put(ratio, point), N) for point in points[:3])
    for p in (span.variable for span in asked.domain[1:] if span.hi == sp.oo and span.variable in named):
        others = {x: value for x, value in points[0].items() if x != p}
        yield _trend(put(put(ratio, others), {N: sp.Integer(10**6)}), p)
        yield _trend(put(ratio, {**others, p: sp.log(N)}), N)
