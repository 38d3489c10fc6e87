"""Step 8: the count is O(F·log(n/ε)). F is proved with the parameters free, and a tie to n is put into it."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import sympy as sp

from kernelcheck.formula.symbols import N, Relation
from kernelcheck.numeric.exact import put, symbols_of
from kernelcheck.numeric.intervals import precision
from kernelcheck.numeric.rounding import round_up
from kernelcheck.proof.asymptotics.comparison import trend
from kernelcheck.proof.asymptotics.expansion import INFINITY, dominant_term
from kernelcheck.proof.rules.tails import tail_of
from kernelcheck.proof.statement import ONE, Domain, Fact, Span, Statement, positive
from kernelcheck.proof.tactics.estimates import NoBound
from kernelcheck.proof.tactics.magnitude import Magnitudes
from kernelcheck.proof.tactics.search import Search
from kernelcheck.proof.theorem import Theorem
from kernelcheck.theory.goals.claimed_orders import LARGE_N, ties_of
from kernelcheck.theory.goals.orders import OUTER, Order
from kernelcheck.theory.lemmas.counts import count_of
from kernelcheck.theory.search.scheme.groundwork import Groundwork, needed

_STARTS = tuple(sp.Integer(2) ** k for k in (4, 10, 24, 100))
Update = tuple[sp.Expr, ...]


def bound_order(groundwork: Groundwork, name: str, inner: Theorem, update: Update) -> Theorem:
    """From the κ and γ of step 7."""
    kappa, gamma = inner.data["kappa"], inner.data["gamma"]
    C, F, sizes = _simplified(
        groundwork, count_of(name, sum(update[:2]), kappa, gamma, groundwork.subject.Psi0)
    )
    claim = Fact(name, (F, ONE, *groundwork.cap[:1]))
    return groundwork.by(
        "order", claim, sizes, kappa=kappa, gamma=gamma, update=update, C=C, **groundwork.step_data
    )


def bound_order_from_n(groundwork: Groundwork, K: sp.Expr, update: Update) -> Theorem:
    """From a descent K(Ψ) that is no power of Ψ, for τ ≥ n."""
    count = sum(update[:2]) * N / put(K, {groundwork.subject.Psi: N})
    C, F, sizes = _simplified(groundwork, count)
    return groundwork.by("order_from_n", Fact("large_update", (F, N)), sizes, K=K, update=update, C=C)


def _simplified(groundwork: Groundwork, count: sp.Expr) -> tuple[sp.Expr, sp.Expr, Span]:
    if groundwork.free:
        magnitudes = Magnitudes(groundwork.search, groundwork.chain(LARGE_N).context, N)
        try:
            return *magnitudes.split(count), LARGE_N
        except NoBound:  # the count as it stands is an order too
            return ONE, count, LARGE_N
    order = Order.of(count * OUTER)
    if order is None:
        raise NoBound("the count has no order in powers and logarithms of n")
    F = order.formula / OUTER
    C, sizes = eventually(groundwork.search, count, F)
    return C, F, sizes


def eventually(search: Search, small: sp.Expr, large: sp.Expr) -> tuple[sp.Expr, Span]:
    """C, and the n from which small ≤ C·large is proved. Both are formulas in n alone."""
    ratio = dominant_term(small / large, N, INFINITY, 4)
    if ratio is None or trend(ratio) > 0:
        raise NoBound("the ratio is not shown to be bounded")
    with precision():
        C = round_up(2 * abs(ratio.lead.size.hi), 1)
    if not symbols_of(small / large):
        return C, LARGE_N
    return C, _from_where(search, C * large - small, "the difference has no dominant term")


def _from_where(search: Search, f: sp.Expr, otherwise: str) -> Span:
    """The large n on which f > 0 is proved."""
    room = dominant_term(f, N, INFINITY, 4)
    if room is None or room.lead.size.sign <= 0:
        raise NoBound(otherwise)
    sizes = tail_of(N, INFINITY, room.k)
    needed(search.by("tail", Statement(positive(f), (sizes,)), lower=False, k=room.k, length=room.length))
    return sizes


def narrowed(search: Search, theorem: Theorem, domain: Domain) -> Theorem:
    """The order on a part of its domain, where a parameter may be tied to n. The first span is n's."""
    known = theorem.statement

    def on(goal: Statement) -> Theorem:
        if known.implies(goal):
            return theorem if goal == known else needed(search.by("split", goal, parts=(goal.domain[0],)))
        span = next(
            s for s in goal.domain if not replace(known, domain=(known.span(s.variable),)).implies(goal)
        )
        return needed(search.fresh(0.3).by("widen", goal, _using(search, on), span=known.span(span.variable)))

    for start in (
        start for start in (known.span(N).lo, *_STARTS) if start >= max(known.span(N).lo, domain[0].lo)
    ):
        try:
            return on(replace(known, domain=(replace(domain[0], lo=start), *domain[1:])))
        except NoBound:
            continue
    raise NoBound("for large n a parameter leaves its range")


def _using(search: Search, on: Callable[[Statement], Theorem]) -> Callable[[Statement], Theorem]:
    return lambda need: on(need) if isinstance(need.claim, Fact) else needed(search.fresh(0.1).prove(need))


def as_order(search: Search, theorem: Theorem) -> Theorem:
    """An order on a domain that ties every parameter to a number or to n, in powers and logarithms of n."""
    known = theorem.statement
    assert isinstance(known.claim, Fact)
    F, *rest = known.claim.terms
    tied = put(F, ties_of(known.domain))
    if (order := Order.of(tied * OUTER)) is None:
        raise NoBound("the bound has no order in powers and logarithms of n")
    simple = order.formula / OUTER
    if simple == F:
        return theorem
    C, sizes = eventually(search, tied, simple)
    goal = known.on(replace(sizes, lo=max(sizes.lo, known.span(N).lo))).that(
        Fact(known.claim.name, (simple, *rest))
    )
    return needed(search.fresh().by("at_most", goal, better=F, C=C))


def without_cap(search: Search, theorem: Theorem, update: Update) -> Theorem:
    """A finite barrier's order, where the parameters grow so fast with n that its requirement is met."""
    known = theorem.statement
    assert isinstance(known.claim, Fact)
    if len(known.claim.terms) == 2:
        return theorem
    *terms, cap = known.claim.terms
    small, why = (
        sum(update[:2]) * N * sp.log(N),
        "the parameters grow too slowly to meet the requirement on Ψ₀",
    )
    ties = ties_of(known.domain)
    if symbols_of(put(small - cap, ties)) == {N}:
        starts = [max(known.span(N).lo, _from_where(search, put(cap, ties) - put(small, ties), why).lo)]
    else:
        starts = list(_later(known.span(N).lo))
    for start in starts:
        goal = known.on(Span(N, start, sp.oo, True)).that(Fact(known.claim.name, tuple(terms)))
        if search.doubt(Statement(Relation(small, "<=", cap), goal.domain)) is None:
            return needed(search.fresh(0.5).by("requirement_met", goal, cap=cap, update=update))
    raise NoBound(why)


def _later(start: sp.Expr) -> Iterator[sp.Expr]:
    return (n for n in dict.fromkeys((start, *_STARTS)) if n >= start)
