"""A published order, held against the scheme's. `goals/claimed_orders.py` says what it claims."""

from contextlib import suppress
from dataclasses import replace

import sympy as sp

from kernelcheck.formula.symbols import N
from kernelcheck.kernel.model import Claim, Kernel
from kernelcheck.numeric.intervals import NotEnclosed
from kernelcheck.proof.statement import Span, Statement
from kernelcheck.proof.tactics.estimates import NoBound
from kernelcheck.proof.tactics.search import Search
from kernelcheck.proof.theorem import Rejected, Theorem
from kernelcheck.results.findings import ClaimFindings, Finding, Judgement, Outgrown
from kernelcheck.results.read.lower import read_impossibility
from kernelcheck.results.read.reading import Reading, terms_of
from kernelcheck.results.reasons import code_of
from kernelcheck.support.errors import InputError
from kernelcheck.theory.goals.claimed_orders import (
    LARGE_N,
    defined_as_typed,
    excludes_values,
    is_positive,
    uniform_in,
    without_n,
)
from kernelcheck.theory.goals.claims import scope
from kernelcheck.theory.goals.orders import without_outer
from kernelcheck.theory.lemmas.counts import Setting
from kernelcheck.theory.search.answers import left_open
from kernelcheck.theory.search.audit.comparison import Comparison
from kernelcheck.theory.search.audit.domination import dominated
from kernelcheck.theory.search.complexity import Orders
from kernelcheck.theory.search.scheme.step8_orders import without_cap


def audit_order(kernel: Kernel, claim: Claim, n: int, orders: Orders | None) -> ClaimFindings:
    assert claim.order is not None
    if orders is None or without_outer(claim.order) is None:
        return ClaimFindings(Judgement(Finding()))
    at_values, whole = (scope(kernel, claim, n, ranged) for ranged in (False, True))
    defined = find_defined(orders.search, claim, whole)
    if claim.cancelled and defined is None:
        return ClaimFindings(Judgement(Finding()))
    family = _judge(orders, claim, whole)
    # What holds for each fixed q may fail at q = n, so a tie always gets a verdict of its own.
    is_the_same = at_values == whole or (excludes_values(at_values) and not kernel.tied)
    member = None if is_the_same else _judge(orders, claim, at_values)
    above = () if family.outgrown is None else _lower_orders_above(orders, claim, whole, family.outgrown, n)
    return ClaimFindings(family, member, Comparison(claim, whole).example, defined, above)


def _lower_orders_above(
    orders: Orders, claim: Claim, asked: Statement, outgrown: Outgrown, n: int
) -> tuple[Theorem, ...]:
    """Lower orders that rule the claim out: where it was outgrown, or else with a parameter at log n."""
    points = Comparison(claim, asked).points
    if outgrown.at is not None:
        points = [point for point in points if all(outgrown.at[p.name] == v for p, v in point.items())]
    growing = (span.variable for span in without_n(asked).domain if span.hi == sp.oo)
    reading = Reading(orders.kernel, Setting(n, sp.S.Half, sp.S.One))
    for point in (*points[:1], *({**points[0], p: sp.log(N)} for p in growing)):
        parameters = tuple(Span.at(p, point[p]) for p in orders.values)
        with suppress(Rejected, InputError, NotEnclosed):
            if theorems := tuple(t for t in orders.lower_on(parameters) if t.rule != "lopsided_run_order"):
                read_impossibility(reading, claim, asked, theorems)
                return theorems
    return ()


def find_defined(search: Search, claim: Claim, asked: Statement) -> Theorem | None:
    """That what cancelled in the order has a value."""
    found = search.fresh(0.2).prove(defined_as_typed(claim, asked)) if claim.cancelled else None
    return found if isinstance(found, Theorem) else None


def confirmed_by(search: Search, claim: Claim, asked: Statement, theorem: Theorem) -> Judgement:
    """With the proof that the claimed order is positive, from the theorem's least n on or from far beyond."""
    least = max(theorem.statement.span(N).lo, LARGE_N.lo)
    starts = (replace(LARGE_N, lo=start) for start in (least, least * 10**6))
    attempts = (search.fresh(0.2).prove(is_positive(claim, theorem.statement, sizes)) for sizes in starts)
    positive = next((found for found in attempts if isinstance(found, Theorem)), None)
    return Judgement(Finding((theorem,)), positive=positive, loose=Comparison(claim, asked).is_loose(theorem))


def _judge(orders: Orders, claim: Claim, asked: Statement) -> Judgement:
    assert claim.order is not None
    comparison = Comparison(claim, asked)
    if comparison.example is None:
        return Judgement(left_open("no_values"))
    uniform, why = uniform_in(claim.order, asked), left_open("not_within_claim")
    try:
        for ours, derivation in orders.on((LARGE_N, *without_n(asked).domain), claim.kind):
            try:
                ours = without_cap(orders.search, ours, derivation.update(claim.kind))
                theorem = dominated(orders.search, ours, comparison.claimed, uniform)
            except (NoBound, NotEnclosed) as error:
                why = left_open("barrier_too_low") if code_of(str(error)) == "barrier_too_low" else why
            else:
                if (confirmed := confirmed_by(orders.search, claim, asked, theorem)).positive is not None:
                    return confirmed
    except (NoBound, NotEnclosed) as error:
        why = left_open(code_of(str(error)))
    return Judgement(why, outgrown=find_outgrown(orders, claim, asked))


def find_outgrown(orders: Orders, claim: Claim, asked: Statement) -> Outgrown | None:
    """Whether the scheme's count outgrows the claim: at fixed parameters, or else as a formula in them.

    The formula that is reported is the plain one. The better ones must outgrow the claim too.
    """
    if orders.finite:  # its order depends on how the barrier is made to grow
        return None
    comparison = Comparison(claim, asked)
    if (found := comparison.outgrown_by_member(orders.kernel)) is not None:
        return found
    formulas: list[sp.Expr] = []
    with suppress(NoBound, NotEnclosed):
        for ours, _ in orders.on((LARGE_N, *without_n(asked).domain), claim.kind):
            formulas.append(terms_of(ours, claim.kind)[0])
    found_by = [comparison.outgrown_by(formula) for formula in formulas]
    return found_by[-1] if found_by and all(found_by) else None
