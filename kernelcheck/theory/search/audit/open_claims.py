"""Further attempts on a relation that the usual search has neither proved nor refuted."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import sympy as sp

from kernelcheck.formula.symbols import RHO, VARRHO, Relation
from kernelcheck.numeric.exact import has, put
from kernelcheck.proof.exact.polynomials import generators, spelling
from kernelcheck.proof.rules.algebra import part, relation_of
from kernelcheck.proof.statement import Statement, gap, is_strict, positive, sides, substituted
from kernelcheck.proof.tactics.decision import refute
from kernelcheck.proof.tactics.last_resorts import by_last_resorts
from kernelcheck.proof.tactics.search import Open, Result
from kernelcheck.proof.tactics.witnesses import far_failures
from kernelcheck.proof.theorem import Theorem
from kernelcheck.theory.lemmas.inverses import varrho_above, varrho_below
from kernelcheck.theory.lemmas.subject import Subject
from kernelcheck.theory.search.prover import KernelProver

_VALUE = sp.Symbol("_value", real=True)  # stands for the term that is bounded
_STATED_BY: dict[str, Callable[..., Relation]] = {"varrho_lower": varrho_below, "varrho_upper": varrho_above}


def second_attempt(search: KernelProver, goal: Statement) -> Result:
    """A theorem that implies the goal, or one that says that it fails; or else Open."""
    if not isinstance(goal.claim, Relation):
        return Open()
    try:
        return _decided(search, goal, goal.claim)
    except ArithmeticError:  # a constant could not be evaluated; the first attempt's finding stands
        return Open()


def _decided(search: KernelProver, goal: Statement, claim: Relation) -> Result:
    for point in far_failures(_explicit(goal)):
        if refuted := refute(search, goal, point):
            return refuted
    if has(gap(claim), RHO, VARRHO):
        return Open() if claim.op == "==" else _by_known_bounds(search.fresh(), goal)
    return _by_last_resorts(search, goal)


def _explicit(goal: Statement) -> Statement:
    return goal if goal.kernel is None else Subject(goal).explicit(relation_of(goal))


def _by_last_resorts(search: KernelProver, goal: Statement) -> Result:
    found = by_last_resorts(search, _explicit(goal))
    return found and (found if goal.kernel is None else search.fresh().by("unfold", goal))


def _by_known_bounds(search: KernelProver, goal: Statement) -> Result:
    """Proves an inequality that is rational in ϱ(u), by putting in a bound of step 3 at the argument u.

    With B for the bound, f(ϱ) = f(B) + (ϱ - B)·slope, where the slope has a lower degree in ϱ than f has.
    """
    claim = relation_of(goal)
    calls = [g for g in sorted(generators(gap(claim)), key=spelling) if has(g, RHO, VARRHO)]
    if not calls:
        return search.fresh(0.3).prove(goal) or _by_last_resorts(search.fresh(0.3), goal)

    call, strict, prove = calls[0], is_strict(claim), partial(_prove_need, search)
    f = gap(claim).xreplace({call: _VALUE})
    if not f.is_rational_function(_VALUE) or not search.spend(100):
        return Open()
    if not f.is_polynomial(_VALUE):
        top, bottom = (g.xreplace({_VALUE: call}) for g in sp.fraction(sp.together(f)))
        parts = (positive(top, strict), positive(bottom))
        return search.by("combination", goal, prove, shape=part(0) / part(1), parts=parts)
    for bound in _bounds_on(search, goal, call):
        side = -1 if bound.op == "<=" else 1
        slope = _slope_between(f, call, bound.rhs)
        left = positive(put(f, {_VALUE: bound.rhs}), strict)
        factor = slope if bound.op == "==" else positive(side * slope, strict=False)  # 0 times any slope is 0
        shape = part(0) + part(1) * part(2)
        if found := search.by("combination", goal, prove, shape=shape, parts=(left, factor, bound)):
            return found
    return Open()


def _prove_need(search: KernelProver, need: Statement) -> Result:
    return _by_known_bounds(search, need) if isinstance(need.claim, Relation) else search.prove(need)


def _bounds_on(search: KernelProver, goal: Statement, term: sp.Expr) -> Iterator[Relation]:
    """Proved bounds on ρ(u) or ϱ(u), or on its logarithm, exponential or root. The term is on the left."""
    if term.func in (RHO, VARRHO):
        yield from (relation_of(known.statement) for known in _bounds_at(search, goal, term))
    elif isinstance(term, sp.log | sp.exp | sp.Pow):
        inner, *exponent = term.args
        for bound in _bounds_on(search, goal, inner):
            claim = Relation(term, bound.op, term.func(bound.rhs, *exponent))
            pairs = (sides(bound), *((e, e) for e in exponent))
            prove = partial(_prove_need, search)
            if search.by("monotone", goal.that(claim), prove, function=type(term).__name__, pairs=pairs):
                yield claim


def _slope_between(f: sp.Expr, a: sp.Expr, b: sp.Expr) -> sp.Expr:
    """(f(a) - f(b))/(a - b) for a polynomial f in `_VALUE`, with the division carried out."""
    terms = sp.Poly(f, _VALUE).terms()
    return sp.Add(*(c * a**i * b ** (k - 1 - i) for (k,), c in terms for i in range(k)))


def _bounds_at(search: KernelProver, goal: Statement, call: sp.Expr) -> Iterator[Theorem]:
    """Our bounds on this inverse function, and its closed form, each proved again at the call's argument."""
    (argument,) = call.args
    for known in search.bounds:
        ours = relation_of(known.statement)
        if ours.lhs.func != call.func or known.rule not in (*_STATED_BY, "solution"):
            continue
        (s,) = ours.lhs.args
        of_parameters = tuple(span for span in known.statement.domain if span.variable != s)
        if not replace(known.statement, domain=of_parameters).implies(goal.that(ours)):
            continue  # it is for other values of the parameters
        if known.rule == "solution":
            found = search.fresh(0.2).by("solution", goal.that(substituted(ours, {s: argument})))
        else:
            data = {**known.data, "s": argument}
            found = search.fresh(0.2).by(known.rule, goal.that(_STATED_BY[known.rule](**data)), **data)
        if isinstance(found, Theorem) and not found.assumptions:
            yield found
