"""Lower orders: whether they meet the upper ones, and whether they rule out a claimed one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import sympy as sp

from kernelcheck.formula.symbols import EPSILON, TAU, N, Relation
from kernelcheck.kernel.model import Claim
from kernelcheck.numeric.exact import put, symbols_of
from kernelcheck.proof.asymptotics.expansion import INFINITY
from kernelcheck.proof.asymptotics.fixed import FixedGrowth
from kernelcheck.proof.asymptotics.scales import NoExpansion
from kernelcheck.proof.statement import ONE, Domain, Statement, is_evident
from kernelcheck.proof.theorem import Proof, Theorem, require
from kernelcheck.results.parts import Lower, Tight
from kernelcheck.results.read.reading import Reading
from kernelcheck.results.read.verdicts import hypotheses
from kernelcheck.theory.goals.claimed_orders import (
    LARGE_N,
    is_for_large_n,
    moving_with_n,
    ties_of,
    values_in_n,
    without_n,
)
from kernelcheck.theory.goals.orders import OUTER, ROOT_N, Order
from kernelcheck.theory.goals.whole import is_whole
from kernelcheck.theory.lemmas.counts import ORDERS
from kernelcheck.theory.lemmas.lower_orders import LOWER_ORDERS
from kernelcheck.theory.lemmas.subject import fact_of


def read_lower(reading: Reading, theorems: Sequence[Theorem], parameters: Domain) -> Lower:
    """The theorems must hold for all these parameters, and each must be another of the facts."""
    by_name = {fact_of(theorem.statement, *LOWER_ORDERS).name: theorem for theorem in theorems}
    require(len(by_name) == len(theorems), "a lower order is given twice")
    theorems = [by_name[name] for name in LOWER_ORDERS if name in by_name]
    goals = [_wanted(reading, theorem.statement, parameters) for theorem in theorems]
    verdict = reading.proof(theorems, goals)
    orders = {name: _order(theorem.statement, parameters) for name, theorem in by_name.items()}
    for_all = orders.get("lower_tied") or orders["lower_for_all"]
    given = (*hypotheses(replace(reading.member.goal, domain=parameters)), Relation(EPSILON, "<=", ONE))
    lower = Lower(orders.get("lower_uniform", for_all), for_all, verdict, given, small_update_given=given)
    if "lower_lopsided" not in orders:
        return lower
    return replace(
        lower,
        large_update=orders["lower_lopsided"],
        given=(*given, Relation(TAU, ">=", N)),
        start="off-centre",
        from_centre=lower.large_update,
    )


def _wanted(reading: Reading, known: Statement, parameters: Domain) -> Statement:
    if fact_of(known, *LOWER_ORDERS).name == "lower_tied":
        require(is_for_large_n(known), "it is not for all large n")
        values_in_n(parameters)
        return Statement(known.claim, (known.span(N), *parameters), (), reading.member.definition)
    require(
        all(N not in span.depends_on for span in parameters), "a kernel that is tied to n is not one kernel"
    )
    return Statement(known.claim, parameters, (), reading.member.definition)


def _order(known: Statement, parameters: Domain) -> Order:
    fact = fact_of(known, *LOWER_ORDERS)
    terms = [put(term, ties_of(parameters)) for term in fact.terms]
    if fact.name == "lower_for_all":
        return ROOT_N
    order = Order.of(terms[0] * OUTER) if fact.name == "lower_tied" else Order(tuple(terms))
    require(order is not None, "the lower bound is no order in n")
    assert order is not None
    return order


def has_runs(theorems: Sequence[Theorem]) -> bool:
    """Whether these lower orders say that every default step exists. Otherwise they may speak of no run."""
    facts = (fact_of(theorem.statement, *LOWER_ORDERS) for theorem in theorems)
    return all(fact.name != "lower_tied" or fact.terms[1:] == (ONE,) for fact in facts)


def tightness(upper: Sequence[Proof], lower: Lower) -> Tight:
    """Whether each upper order is O of the lower one, for each fixed value of its free parameters."""
    meets = {}
    for statement in (proof.statement for proof in upper):
        fact = fact_of(statement, *ORDERS)
        F, _least_tau, *cap = fact.terms
        growth = FixedGrowth(N, INFINITY, statement.domain)
        try:
            terms = growth.of(put(F, ties_of(statement.domain)))
        except NoExpansion:
            continue
        least = getattr(lower, fact.name).exponents
        meets[fact.name] = not cap and all(growth.is_at_most(term, least) for term in terms)
    return Tight(meets.get("large_update", False), meets.get("small_update", False))


def read_impossibility(
    reading: Reading, claim: Claim, asked: Statement, theorems: Sequence[Theorem]
) -> Lower:
    """The lower orders at values that the claim allows, of which one must be above the claimed order.

    They must be from x = s = e: a paper whose algorithm starts there claims nothing of other starts.
    """
    known = theorems[-1].statement
    values = {span.variable: span for span in known.domain}
    parameters = tuple(values.get(span.variable, span) for span in without_n(asked).domain)
    lower = read_lower(reading, theorems, parameters)
    require(lower.verdict.proved, "the lower order is only assumed")
    require(has_runs(theorems), "the default step is not shown to exist")
    require(is_whole(reading.kernel, ties_of(parameters)), "a whole number is given another value")
    require(lower.start == "centre", "the lower order needs another start")
    require(
        rules_out(lower, claim, asked, (values.get(N, LARGE_N), *parameters)),
        "it does not rule the claim out",
    )
    return lower


def rules_out(lower: Lower, claim: Claim, asked: Statement, domain: Domain) -> bool:
    """Whether the claim speaks of this domain of n and values, and claims less than the lower order there.

    A value may move with n only if the claim ties it so, or has a factor that grows with it. O(n^(1/q))
    is not read as uniform in q here, since no one could leave q out of it.
    """
    assert claim.order is not None
    there, ties = replace(asked, domain=domain, given=()), values_in_n(domain)
    is_allowed = replace(asked, given=()).implies(there) and all(is_evident(r, domain) for r in asked.given)
    moving = {p for p, tie in ties.items() if N in symbols_of(tie)}
    may_move = moving_with_n(asked) | _in_growing_factor(claim.order, ties)
    claimed = Order.of(put(claim.order, ties))
    if not is_allowed or claimed is None or not moving <= may_move:
        return False
    return bool(claimed < getattr(lower, claim.kind))


def _in_growing_factor(order: sp.Expr, ties: Mapping[sp.Symbol, sp.Expr]) -> frozenset[sp.Symbol]:
    """The letters in the factors of the order that are free of n, if their product grows at these ties."""
    constant, _ = order.as_independent(N, as_Add=False)
    size = Order.of(put(constant, ties) * OUTER)
    return symbols_of(constant) if size is not None and Order(()) < size else frozenset()
