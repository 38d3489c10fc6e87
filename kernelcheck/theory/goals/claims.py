"""What a claim speaks of: every value that its assumptions and the file's ranges allow.

A parameter that neither ranges is at its value. A whole number's span holds real numbers too, so a proof may
cover more than is claimed, and a witness must be whole.
ψ and its derivatives take positive arguments, and ρ, ϱ and D nonnegative ones, so where such an argument is
linear in one variable, that bounds the variable.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import KERNEL_FUNCTIONS, N, Operation, Operator, Relation, T, X, turned
from kernelcheck.kernel.model import Claim, Kernel, Parameter
from kernelcheck.numeric.exact import has, put, symbols_of
from kernelcheck.proof.definedness import KERNEL_CALLS, is_defined
from kernelcheck.proof.exact.signs import sign
from kernelcheck.proof.guards import operations_of
from kernelcheck.proof.statement import (
    ONE,
    ZERO,
    Defined,
    Fact,
    Fails,
    Span,
    Statement,
    Values,
    expressions,
    gap,
    has_its_sign,
    is_strict,
    positive,
)
from kernelcheck.proof.theorem import Proof
from kernelcheck.theory.lemmas.subject import Subject, definition_of, parameters_of


def scope(kernel: Kernel, claim: Claim, n: int, ranged: bool) -> Statement:
    """The claim's hypotheses, with its parameters at their values unless `ranged`, and a dummy claim."""
    definition = definition_of(kernel)
    parts = [f for r in (*claim.relations, *claim.given) for f in expressions(r)]
    parts += expressions(Defined(frozenset((*claim.cancelled, *(claim.cancelled_in_given or ())))))
    calls = any(has(f, *KERNEL_FUNCTIONS) for f in parts)
    cancelled_calls = any(o.name in KERNEL_CALLS for o in claim.cancelled)
    on_kernel = calls or cancelled_calls or claim.kind != "states"
    used = frozenset().union(*map(symbols_of, (*parts, claim.order or ONE)))
    if on_kernel:
        used |= parameters_of(definition)
    coupled = {q for p in kernel.parameters if p.depends_on for q in (p.symbol, *p.depends_on)}
    if used & coupled:  # each of them may restrict the others
        used |= coupled

    is_order = claim.order is not None  # then n is a variable, and a parameter may be tied to it
    values = {p.symbol: p.value for p in kernel.parameters} if is_order else kernel.values(n)
    in_n = _only_tied(kernel) if is_order else frozenset()
    # L ≤ q bounds q, and leaves L tied.
    given = [turned(r) if r.lhs in in_n and r.rhs in values.keys() - in_n else r for r in claim.given]
    whole = {p.symbol for p in kernel.parameters if p.integer and not is_held(p, claim)}
    given = [_between_whole_numbers(r) if r.lhs in whole else r for r in given]
    bounds = [*_implied_bounds(claim), *(r for r in given if r.rhs != sp.oo)]  # q < ∞ only frees q
    spans = [Span(N, ONE, sp.oo, lo_closed=True)] if is_order else []
    for p in kernel.parameters:
        if p.symbol not in used:
            continue
        own = [r for r in given if r.lhs == p.symbol]
        if p.symbol in in_n:
            own = [r for r in own if _frees_a_tie(r, is_in_psi=p.symbol in parameters_of(definition))]
        has_range = bool(own) or p.range is not None
        is_tied = is_order and any(r.op == "==" for r in own)
        is_free = ((ranged and has_range) or is_tied) and not is_held(p, claim)
        spans.append(Span(p.symbol) if is_free else Span.at(p.symbol, values[p.symbol]))
        if p.range is not None and (is_free or p.depends_on):  # a tie of another may move its ends
            bounds += Span.of(p.symbol, p.range).relations()
    for x in (claim.second, claim.variable):
        if x is not None:
            spans.append(Span(x, ZERO) if x == T else Span(x))
    domain, left = _in_turn(spans, bounds)
    return Statement(positive(ONE), domain, left, definition if on_kernel else None)


def is_held(p: Parameter, claim: Claim) -> bool:
    """Whether p is a whole number that stays at its value: it has no family, or a bound that is no number."""
    own = (r for r in claim.given if r.lhs == p.symbol)
    return p.integer and (p.range is None or not all(r.rhs.is_number for r in own))


def _between_whole_numbers(bound: Relation) -> Relation:
    """p > 2 as p ≥ 3."""
    if bound.op == "==" or not sp.floor(bound.rhs).is_Integer:
        return bound
    if ">" in bound.op:
        return Relation(
            bound.lhs, ">=", sp.floor(bound.rhs) + 1 if bound.op == ">" else sp.ceiling(bound.rhs)
        )
    return Relation(bound.lhs, "<=", sp.ceiling(bound.rhs) - 1 if bound.op == "<" else sp.floor(bound.rhs))


def _only_tied(kernel: Kernel) -> frozenset[sp.Symbol]:
    """The parameters that have no range, and whose value is a formula in n, such as L = log n."""
    return frozenset(p.symbol for p in kernel.parameters if p.range is None and N in symbols_of(p.value))


def _frees_a_tie(bound: Relation, is_in_psi: bool) -> bool:
    """Whether a bound on such a parameter replaces its tie. If not, it is only one more hypothesis."""
    has_others = bool(symbols_of(bound.rhs) - {N})
    return not has_others and (is_in_psi or bound.op == "==")


def goals(claim: Claim, hypotheses: Statement) -> list[Statement]:
    """What must be proved to confirm a statement, or a claim on a condition."""
    if claim.condition is not None:
        condition = Fact(claim.condition)
        return [hypotheses.that(condition if claim.kind == "holds" else Fails(condition))]
    in_integrands = frozenset(filter(_is_in_an_integrand, claim.cancelled))
    present = is_defined(*(f for r in claim.relations for f in expressions(r))).operations
    typed = (present - set(claim.added or ())) | (set(claim.cancelled) - in_integrands)
    with_x = replace(hypotheses, domain=(*hypotheses.domain, Span(X, ZERO)))
    definedness = (
        with_x.that(Defined(frozenset(claim.cancelled_in_given or ()))),
        hypotheses.that(Defined(typed)),
        with_x.that(Defined(in_integrands)),
    )
    return [*filter(operations_of, definedness), *map(hypotheses.that, claim.relations)]


def is_refutable(goal: Statement) -> bool:
    """Whether a witness against this goal refutes the claim.

    What cancelled inside an integral, or in a hypothesis, is asked for more than the claim needs.
    """
    return all(span.variable != X for span in goal.domain)


def read_rightly_at(claim: Claim, refutation: Proof) -> Statement | None:
    """That at the witness the claim means what it was read as. None if that is so everywhere.

    A witness counts only there. An integral was read for positive limits that do not jump. And where a
    hypothesis is undefined as it was typed, nothing is claimed.
    """
    of_integrals = (o for o in claim.cancelled if o.name == "Integral" or _is_in_an_integrand(o))
    needed = frozenset((*of_integrals, *(claim.cancelled_in_given or ())))
    fails = refutation.statement.claim
    assert isinstance(fails, Fails)
    point = tuple(map(Span.at, (span.variable for span in fails.domain), refutation.data["point"]))
    every_x = (Span(X, ZERO),) if any(map(_is_in_an_integrand, needed)) else ()
    return Statement(Defined(needed), (*point, *every_x), (), refutation.statement.kernel) if needed else None


def _is_in_an_integrand(operation: Operation) -> bool:
    return any(X in symbols_of(argument) for argument in operation.arguments)


def is_on_hypotheses(goal: Statement) -> bool:
    """Whether the goal is that the hypotheses have a value as typed.

    Until that is proved, a witness may be one that they do not allow.
    """
    return not is_refutable(goal) and not any(X in symbols_of(f) for f in expressions(goal.claim))


def _implied_bounds(claim: Claim) -> Iterator[Relation]:
    """The bound on x that each call such as ψ(kx + c) or ρ(kx + c) implies, for numbers k and c."""
    formulas = (f for relation in claim.relations for f in expressions(relation))
    calls = {call for f in formulas for call in f.atoms(*KERNEL_FUNCTIONS)}
    for call in sorted(calls, key=str):
        u = call.args[0]
        for x in {claim.variable, claim.second} & symbols_of(u):
            c, part = u.as_independent(x, as_Add=True)
            k = part / x
            if symbols_of(k) or symbols_of(c) or has(u, *KERNEL_FUNCTIONS, sp.Integral):
                continue
            takes_zero = "psi" not in call.name
            above: Operator = ">=" if takes_zero else ">"
            below: Operator = "<=" if takes_zero else "<"
            if side := sign(k):
                yield Relation(x, above if side > 0 else below, -c / k)


def _in_turn(spans: list[Span], bounds: list[Relation]) -> tuple[tuple[Span, ...], tuple[Relation, ...]]:
    """Each span cut by its bounds, after those on which they depend; and the bounds that found no place."""
    domain: list[Span] = []
    left = list(dict.fromkeys(bounds))
    while spans:
        known = {span.variable for span in domain}
        span = next((s for s in spans if _is_ready(s, left, known)), spans[0])
        spans.remove(span)
        points = {s.variable: s.lo for s in domain if s.is_point}
        for bound in [r for r in left if r.lhs == span.variable and symbols_of(r.rhs) <= known]:
            if not has(bound.rhs, *KERNEL_FUNCTIONS):
                left.remove(bound)
                span, unplaced = _cut(span, bound, points)
                left += unplaced
        domain.append(span)
    return tuple(domain), tuple(left)


def _is_ready(span: Span, bounds: list[Relation], known: set[sp.Symbol]) -> bool:
    """Whether the span, and the bounds that may still cut it, depend only on the known variables."""
    own = [] if span.is_point else [r for r in bounds if r.lhs == span.variable]
    return span.depends_on <= known and all(symbols_of(r.rhs) <= known for r in own)


class _Cut(NamedTuple):
    span: Span
    unplaced: list[Relation]  # the bounds that are not known to follow from the span


def _cut(span: Span, bound: Relation, values: dict[sp.Symbol, sp.Expr]) -> _Cut:
    """The span made tighter by a bound on its variable."""
    if span.is_point:
        return _pinned(span, (bound,), values)
    if bound.op == "==":
        return _pinned(Span.at(span.variable, bound.rhs), span.relations(), values)
    lower = ">" in bound.op
    end = span.end(lower)
    tighter = sign(put(end.inward * (bound.rhs - end.point), values)) if end.finite else 1
    closed = not is_strict(bound)
    if tighter == -1 or (tighter == 0 and closed):
        return _Cut(span, [])
    if lower:
        new = replace(span, lo=bound.rhs, lo_closed=closed)
    else:
        new = replace(span, hi=bound.rhs, hi_closed=closed)
    if tighter is not None:
        return _Cut(new, [])
    # Either end may be the tighter, so the old one stays as a hypothesis. t > 0 holds in any case.
    old = [r for r in span.relations() if (">" in r.op) == lower and r != Relation(T, ">", ZERO)]
    return _Cut(new, old)


def _pinned(point: Span, bounds: tuple[Relation, ...], values: dict[sp.Symbol, sp.Expr]) -> _Cut:
    """A span of one point, with those of the bounds that are not known to hold there."""
    there = {**values, point.variable: put(point.lo, values)}
    return _Cut(point, [r for r in bounds if not holds(r, there)])


def meets(hypotheses: Statement, point: Values) -> bool:
    """True only if the point certainly lies in every span, and meets every other hypothesis."""
    if not all(span.variable in point for span in hypotheses.domain):
        return False
    meant = Subject(hypotheses).meaning if hypotheses.kernel else lambda f: f
    given = (Relation(meant(r.lhs), r.op, meant(r.rhs)) for r in hypotheses.given)
    bounds = (r for span in hypotheses.domain for r in span.relations())
    signs = (positive(span.variable) for span in hypotheses.domain if span.variable.is_positive)
    return all(holds(relation, point) for relation in (*signs, *bounds, *given))


def holds(relation: Relation, values: Values) -> bool:
    """True only if the relation certainly holds at these values."""
    return has_its_sign(relation, sign(put(gap(relation), values)))
