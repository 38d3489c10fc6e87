"""Step 8: the orders at the parameters' values, for the family, and for the best choice of parameters."""

from collections.abc import Iterator, Sequence

from kernelcheck.formula.symbols import TAU, N, Relation
from kernelcheck.proof.statement import Span, Statement
from kernelcheck.proof.theorem import Proof, Theorem, require
from kernelcheck.results.findings import Finding
from kernelcheck.results.parts import Choice, Complexity, Family, Obstacle
from kernelcheck.results.read.reading import Reading, terms_of
from kernelcheck.results.read.verdicts import hypotheses, open_verdict
from kernelcheck.results.verdict import Verdict
from kernelcheck.support.frozen import FrozenMap
from kernelcheck.theory.goals.claimed_orders import (
    are_allowed,
    is_for_large_n,
    values_in_n,
    without_n,
)
from kernelcheck.theory.goals.orders import OUTER, Order
from kernelcheck.theory.goals.whole import before_rounding
from kernelcheck.theory.lemmas.counts import ORDERS
from kernelcheck.theory.lemmas.subject import Subject, fact_of


def verdict_on_orders(reading: Reading, theorems: Sequence[Theorem]) -> Verdict:
    """Each must be an order of this kernel for all large n, under hypotheses that `order_given` prints."""
    variables = {N, *(p.symbol for p in reading.kernel.parameters)}
    for statement in (theorem.statement for theorem in theorems):
        fact_of(statement, *ORDERS)
        require(statement.kernel == reading.member.definition, "its proof is for another kernel")
        require(is_for_large_n(statement), "its proof is not for all large n")
        own = {span.variable for span in statement.domain}
        require(own <= variables and not statement.given, "its proof has other hypotheses")
    return reading.proof(theorems, [theorem.statement for theorem in theorems])


def read_orders(reading: Reading, finding: Finding, finite_barrier: bool) -> Complexity:
    """At the values or ties that were given. A finite barrier's must grow, and the report says how."""
    if not finding.theorems:
        return Complexity(None, None, open_verdict(finding))
    verdict = verdict_on_orders(reading, finding.theorems)
    by_name = {fact_of(theorem.statement, *ORDERS).name: theorem for theorem in finding.theorems}
    require(len(by_name) == len(finding.theorems), "an order is given twice")
    values = {p.symbol: p.value for p in reading.kernel.parameters}
    asked = {Span.at(span.variable, values[span.variable]) for span in reading.member.goal.domain}
    for theorem in finding.theorems:
        spans = without_n(theorem.statement).domain
        require(are_allowed(reading.kernel, values_in_n(spans)), "it leaves the ranges")
        require(finite_barrier or set(spans) == asked, "it is for other values")
        require(len(fact_of(theorem.statement, *ORDERS).terms) == 2, "it holds only below a cap")
    large, small = (order_of(by_name[name], name) if name in by_name else None for name in ORDERS)
    return Complexity(large, small, verdict, given=order_given(finding.theorems))


def read_family(reading: Reading, finding: Finding) -> Family:
    """The order for large updates, and then that for small ones."""
    large, small = finding.theorems
    formulas = terms_of(large, "large_update")[0] * OUTER, terms_of(small, "small_update")[0] * OUTER
    return Family(*formulas, verdict_on_orders(reading, finding.theorems), order_given(finding.theorems))


def read_obstacle(reading: Reading, orders: Complexity, obstacle: Obstacle) -> Obstacle:
    """It has no proof. But there must be a family, and some of it must lack a theorem."""
    whole = reading.family.goal
    require(
        whole != reading.member.goal and obstacle.step in (None, *range(1, 9)), "it is in no family's way"
    )
    proofs = () if orders.family is None else orders.family.verdict.proofs
    require(all(without_n(p.statement).domain != whole.domain for p in proofs), "the family has its theorem")
    return obstacle


def read_choice(reading: Reading, theorem: Theorem) -> Choice:
    """That it is the best is not proved, and the report says "the best found".

    A whole number's tie is rounded up, which the hypotheses say.
    """
    verdict = verdict_on_orders(reading, [theorem])
    domain = theorem.statement.domain
    ties = values_in_n(before_rounding(reading.kernel, domain))
    exact = {p: tie for p, tie in ties.items() if theorem.statement.span(p).is_point}
    coupled = {q for p in reading.kernel.parameters for q in p.depends_on}
    require(are_allowed(reading.kernel, exact) and coupled <= set(exact), "it leaves the ranges")
    values = FrozenMap((p.name, tie) for p, tie in ties.items())
    return Choice(values, order_of(theorem, "large_update"), verdict, order_given([theorem]))


def order_of(theorem: Theorem, name: str) -> Order:
    F, *_ = terms_of(theorem, name)
    order = Order.of(F * OUTER)
    require(order is not None, "the bound is no order in n")
    assert order is not None
    return order


def order_given(theorems: Sequence[Proof]) -> tuple[Relation, ...]:
    """What these orders assume of the parameters, of τ and of Ψ₀."""
    return tuple(dict.fromkeys(r for theorem in theorems for r in _order_given(theorem.statement)))


def _order_given(statement: Statement) -> Iterator[Relation]:
    _, least_tau, *cap = fact_of(statement, *ORDERS).terms
    yield from hypotheses(without_n(statement))
    if least_tau != 1:
        yield Relation(TAU, ">=", least_tau)
    if cap:
        yield Relation(Subject(statement).Psi0, "<=", cap[0])
