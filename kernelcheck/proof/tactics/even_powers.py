"""Tactics for an f that is linear in W = |u|ᵉ, where e is free and u is 0 at t = 1.

W has no series there, so the usual tactics cannot follow it. These use only that W ≥ 0, and that it is small
where |u| < 1. Take u = 1/t - 1 and f = 2 + u·W/t. For t ≤ 1 the factor of W is not negative, so f ≥ 2. For
t ≥ 1 we have W ≤ 1, so f lies between 2 and 2 + u/t, and neither holds W.
"""

from dataclasses import replace

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.numeric.exact import differentiate, has, put, symbols_of
from kernelcheck.proof.exact.polynomials import spelling
from kernelcheck.proof.rules.algebra import function_of, part, relation_of
from kernelcheck.proof.statement import (
    ONE,
    ZERO,
    Span,
    Statement,
    is_evident,
    is_strict,
    positive,
    substituted,
)
from kernelcheck.proof.tactics.instances import as_instance, new_variable
from kernelcheck.proof.tactics.search import Open, Result, Search

_SHARE = sp.Rational(19, 20)


def powers_of_abs(f: sp.Expr) -> list[sp.Pow]:
    """Each |u|ᵉ in f whose exponent is no number."""
    powers = f.atoms(sp.Pow) if has(f, sp.Abs) else ()
    return sorted((g for g in powers if symbols_of(g.exp) and _is_abs(g.base)), key=spelling)


def _without_bars(size: sp.Expr) -> sp.Expr:
    return size.xreplace({g: g.args[0] for g in sp.Mul.make_args(size) if isinstance(g, sp.Abs)})


def _is_abs(size: sp.Expr) -> bool:
    """Whether it is an |u|. SymPy moves the positive factors of u outside the bars."""
    return _without_bars(size) != size and sp.Abs(_without_bars(size)) == size


def inside_of(size: sp.Expr, f: sp.Expr) -> sp.Expr:
    """The u of |u|, or its negative, in the spelling that f has outside the bars."""
    outside = sp.preorder_traversal(f.xreplace({size: sp.Dummy()}))
    alike = (g for g in outside if isinstance(g, sp.Expr) and symbols_of(g) == symbols_of(size))
    return next((g for g in alike if sp.Abs(g) == size), _without_bars(size))


def by_abs(search: Search, goal: Statement) -> Result:
    """Proves |u| ≥ 0, which is not evident if u has no range."""
    b, (u,) = new_variable(goal, "b"), function_of(goal).args
    return as_instance(search, goal, positive(sp.Abs(b), False), Span(b), u)


def power_to_bound(goal: Statement) -> sp.Pow | None:
    """A power of an |u| in f, where u is 0 at 1 and the main variable's span reaches there."""
    f, span = function_of(goal), goal.domain[-1]
    for W in powers_of_abs(f):
        vanishes = put(W.base, {span.variable: ONE}) == 0 and span.variable.is_positive
        if vanishes and (ONE in (span.lo, span.hi) or span.contains(ONE)):
            return W
    return None


def by_power_of_abs(search: Search, goal: Statement, W: sp.Pow) -> Result:
    """Proves an f ≥ 0 that is linear in the powers of this |u|."""
    alike = (g for g in powers_of_abs(function_of(goal)) if g.base == W.base and g != W)
    if (other := next((g for g in alike if ((g.exp - W.exp) / 2).is_Integer), None)) is None:
        found = _by_bounds(search, goal, W)
    else:
        found = _with_one_power(search, goal, *sorted((W, other), key=lambda g: g.exp - W.exp))
    # A part that fails at a point says nothing of the goal.
    return found or Open("no proof for the whole family", (goal.domain,))


def joined_power(search: Search, context: Statement, u: sp.Expr, k: sp.Expr, W: sp.Pow) -> Result:
    """Proves uᵏ·W = |u|^(e + k), for W = |u|ᵉ. Either k is even, or u ≥ 0."""
    size, b = W.base, new_variable(context, "b")
    span, law = Span(b, ZERO, sp.oo, True), Relation(b**k * b**W.exp, "==", b ** (W.exp + k))
    search.by("combination", Statement(law, (*context.domain, span)), shape=ZERO, parts=())
    as_instance(search, context.that(joined := substituted(law, {b: size})), law, span, size)
    same = Relation(u**k, "==", size**k)
    if k % 2:
        general = Relation(b**k, "==", sp.Abs(b) ** k)
        search.by("combination", Statement(general, (span,)), shape=ZERO, parts=())
        as_instance(search, context.that(same), general, span, u)
    goal = context.that(Relation(u**k * W, "==", joined.rhs))
    return search.by("combination", goal, shape=part(0) + part(1) * part(2), parts=(joined, same, W))


def _with_one_power(search: Search, goal: Statement, low: sp.Pow, high: sp.Pow) -> Result:
    """Writes |u|^(e + 2k) as u^(2k)·|u|ᵉ."""
    f, w = function_of(goal), new_variable(goal, "w")
    u, k, factor = inside_of(low.base, f), high.exp - low.exp, differentiate(f.xreplace({high: w}), w)
    if w in symbols_of(factor) or not joined_power(search, goal, u, k, low):
        return Open()
    same = Relation(u**k * low, "==", high)
    simpler = positive(f.xreplace({high: same.lhs}), is_strict(relation_of(goal)))
    return search.by("combination", goal, shape=part(0) - part(1) * part(2), parts=(simpler, same, factor))


def _by_bounds(search: Search, goal: Statement, W: sp.Pow) -> Result:
    """Proves f₀ + W·f₁ ≥ 0, where W = |u|ᵉ ≥ 0: from f₁ ≥ 0, or from a bound on W where |u| ≤ 1."""
    f, span, w = function_of(goal), goal.domain[-1], new_variable(goal, "w")
    line = f.xreplace({W: w})
    f0, f1 = put(line, {w: ZERO}), differentiate(line, w)
    if w in symbols_of(f1) or has(f, sp.Integral):
        return Open()
    if span.interior.contains(ONE):
        return search.split(
            goal, (replace(span, hi=ONE, hi_closed=True), replace(span, lo=ONE, lo_closed=True))
        )
    strict, not_negative = is_strict(relation_of(goal)), positive(W, False)
    general = positive(sp.Abs(w) ** W.exp, False)
    if not as_instance(search, goal.that(not_negative), general, Span(w), _without_bars(W.base)):
        return Open()
    if search.doubt(goal.that(positive(f1, False))) is None:
        signs = (positive(f0, strict), not_negative, positive(f1, False))
        return search.by("combination", goal, shape=part(0) + part(1) * part(2), parts=signs)
    # If W·Q ≤ 1, then f = (1 - k)f₀ + (1 - WQ)kf₀ + W(kf₀Q + f₁). A strict claim needs k < 1.
    k, u = _SHARE if strict else ONE, inside_of(W.base, f)
    for terms in (1, 2, 3):
        Q = _series(W.exp, u, terms)
        rest, at_most_one = positive(k * f0 * Q + f1, False), Relation(W * Q, "<=", ONE)
        if search.doubt(goal.that(rest)) is None and _below_one(search, goal, u, W.exp, terms):
            parts = (positive(f0, strict), not_negative, rest, at_most_one)
            shape = (1 - k) * part(0) + k * part(3) * part(0) + part(1) * part(2)
            if found := search.by("combination", goal, shape=shape, parts=parts):
                return found
    # Where f₀ is 0 at 1, f₁ needs a factor u² from W.
    has_room = is_evident(positive(W.exp - 2), goal.domain)
    return _with_one_power(search, goal, W.base ** (W.exp - 2), W) if has_room else Open()


def _series(e: sp.Expr, u: sp.Expr, terms: int) -> sp.Expr:
    """The first terms of exp(z) for z = e(1 - u²)/2. As u² ≤ exp(u² - 1), we have |u|ᵉ ≤ exp(-z)."""
    z = e * (1 - u**2) / 2
    return sp.Add(*(z**j / sp.factorial(j) for j in range(terms)))


def _below_one(search: Search, goal: Statement, u: sp.Expr, e: sp.Expr, terms: int) -> Result:
    """Proves |u|ᵉ·Q ≤ 1, where Q is that `_series`, if -1 ≤ u ≤ 1."""
    b, w = new_variable(goal, "b"), new_variable(goal, "w")
    in_b, in_w = Span(b, ZERO, ONE, True, True), Span(w, -ONE, ONE, True, True)
    Q, z = _series(e, b, terms), e * (1 - b**2) / 2
    bound = Relation(b**e * Q, "<=", ONE)
    general = substituted(bound, {b: sp.Abs(w)})
    if terms > 1:
        context = Statement(bound, (*goal.domain, in_b))
        power, series = Relation(b**e, "<=", sp.exp(-z)), Relation(sp.exp(z), ">=", Q)
        search.by("powers", context.that(power), k=1 / e)
        search.by("table", context.that(series), name=f"exp {terms}", z=z, b=ONE)
        parts = (power, positive(Q, False), series, positive(sp.exp(-z), False))
        search.by("combination", context, shape=part(0) * part(1) + part(2) * part(3), parts=parts)
        as_instance(search, Statement(general, (*goal.domain, in_w)), bound, in_b, sp.Abs(w))
    return as_instance(search, goal.that(substituted(general, {w: u})), general, in_w, u)
