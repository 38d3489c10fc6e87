"""Tactics for an inequality, mostly in several variables, that the usual search has left open.

Most lemmas of this kind are tight along a line, and a paper proves them by differentiating away from it.
Take f = ψ(s) - ψ(t) - ψ′(t)(s - t), which is 0 at s = t. Cut the span of s there. On s ≥ t the slope
ψ′(s) - ψ′(t) is again 0 at s = t, and its own slope ψ″(s) is a question in one variable.
Bernoulli's inequality goes the same way, from s = 0.

They run only once a claim is open, so they cost nothing where the usual search succeeds.
"""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from itertools import combinations

import numpy as np
import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.numeric.exact import differentiate, has, is_undefined, put, symbols_of
from kernelcheck.numeric.inverse import Along
from kernelcheck.proof.asymptotics.expansion import End
from kernelcheck.proof.definedness import in_turn, operations
from kernelcheck.proof.exact.polynomials import generators, is_zero, spelling
from kernelcheck.proof.exact.ranges import range_of
from kernelcheck.proof.rules.algebra import function_of, part, relation_of
from kernelcheck.proof.statement import (
    ONE,
    ZERO,
    Span,
    Statement,
    is_evident,
    is_strict,
    positive,
    ranges_of,
    substituted,
)
from kernelcheck.proof.tactics import subgoals
from kernelcheck.proof.tactics.instances import as_instance, new_variable
from kernelcheck.proof.tactics.prover import Prover, is_rational
from kernelcheck.proof.tactics.samples import grid_of
from kernelcheck.proof.tactics.search import Open, Result, Search

_MOST_DERIVATIVES = 4  # enough for Taylor's bound with a cubic term
_STEP = 40  # what a cut or a derivative takes off the budget


def by_last_resorts(search: Search, goal: Statement) -> Result:
    """Proves an explicit relation by these tactics. The search keeps what is proved on the way."""
    quick = _Patient(search, takes_pairs=False)
    found = quick.prove(goal)
    return found if found or not quick.passed_over else _Patient(search, takes_pairs=True).prove(goal)


class _Patient(Prover):
    """A prover that tries these tactics on every goal, and the usual ones on what they leave."""

    def __init__(self, search: Search, takes_pairs: bool) -> None:
        super().__init__(search.effort)
        self.share_theorems_of(search)
        self.is_reshaped = False  # until the goal is, the usual tactics would only fail a second time
        self.takes_pairs = takes_pairs  # whether they get goals in two linked variables, which are dear
        self.passed_over: list[Statement] = []  # the dear goals that they did not get
        self.derivatives = 0  # how many led to this goal

    def _positive(self, goal: Statement) -> Result:
        if (bad := self.doubt(goal)) is not None:
            return bad
        f = function_of(goal)
        if (zero := next(_powers_of_zero(f), None)) is not None:
            return _without_power_of_zero(self, goal, zero)
        inner = copy(self)
        inner.is_reshaped = True
        if found := _without_abs(inner, goal):
            return found
        if len(goal.domain) > 1 and not has(f, Along):
            for found in inner._reshapings(goal):
                if found:
                    return found
        if not self.is_reshaped:
            return Open()
        if not self.takes_pairs and _has_linked_pair(goal) and not is_rational(f):
            self.passed_over.append(goal)
            return Open()
        return super()._positive(goal)

    def _reshapings(self, goal: Statement) -> Iterator[Result]:
        """The outcome of each tactic in turn."""
        factors = subgoals.visible_factors(function_of(goal))
        if sum(not g.is_Rational for g, _ in factors) > 1:
            yield subgoals.by_product(self, goal, factors)
        yield _in_one_argument(self, goal)
        yield _without_zero_base(self, goal)
        yield _by_bases(self, goal)
        if self.derivatives < _MOST_DERIVATIVES:
            yield self._from_tight_end(goal)
        if not self.derivatives:
            yield _cut_where_tight(self, goal)

    def _from_tight_end(self, goal: Statement) -> Result:
        """Proves the goal by the derivative, from an end of any span at which f is 0."""
        further = copy(self)
        further.derivatives += 1
        for span in _free_spans(goal):
            for end in span.ends:
                if end.finite and _is_tight(goal, span.variable, end.point):
                    found = further._away_from(goal, span, end) or further._by_moving_end(goal, span, end)
                    if found:
                        return found
        return Open()

    def _away_from(self, goal: Statement, span: Span, end: End) -> Result:
        """Proves that f grows as the variable leaves the end."""
        if not self.spend(_STEP):
            return Open()
        steep = is_strict(relation_of(goal))
        return self.by("derivative", goal, variable=span.variable, lower=end.inward > 0, steep=steep)

    def _by_moving_end(self, goal: Statement, span: Span, end: End) -> Result:
        """Where the end is another variable y, proves that f grows as y leaves the span's own variable.

        For t ≥ s, the slope of ψ′(t) - ψ′((s + t)/2) has no plain sign in t, but it has one in s.
        The rule cannot move y while a span depends on it, so a new variable stands in.
        """
        if not (y := end.point).is_Symbol or goal.span(y).depends_on:
            return Open()
        stand_in, closed = new_variable(goal), span.is_closed_at(end)
        reach = replace(goal.span(y), variable=stand_in)
        if end.inward > 0:
            reach = replace(reach, hi=span.variable, hi_closed=closed)
        else:
            reach = replace(reach, lo=span.variable, lo_closed=closed)
        general = substituted(relation_of(goal), {y: stand_in})
        moved = Statement(general, (*goal.domain, reach))
        found = self._away_from(moved, reach, reach.end(lower=end.inward < 0))
        return found and as_instance(self, goal, general, reach, y)


def _free_spans(goal: Statement) -> list[Span]:
    """The spans on which no other depends, the main one first."""
    needed = frozenset().union(*(span.depends_on for span in goal.domain))
    return [span for span in reversed(goal.domain) if span.variable not in needed]


def _has_linked_pair(goal: Statement) -> bool:
    """Whether f holds both a variable and one on which its span depends."""
    used = symbols_of(function_of(goal))
    return any(span.variable in used and span.depends_on & used for span in goal.domain)


def _is_tight(goal: Statement, x: sp.Symbol, point: sp.Expr) -> bool:
    """Whether samples say that f is 0 at x = point, whatever the other variables are."""
    f = function_of(goal)
    there = put(f, {x: point})
    if x not in symbols_of(f) or is_undefined(there) or (x.is_positive and point == 0):
        return False
    found = grid_of(goal.domain)(there)
    return bool(np.isfinite(found.value).any() and not found.signs().any())


def _cut_where_tight(search: Search, goal: Statement) -> Result:
    """Cuts a span at 0, at 1 or at another variable, if f is 0 there."""
    if is_strict(relation_of(goal)):  # it would be false at the cut
        return Open()
    for span in _free_spans(goal):
        x = span.variable
        before = [other.variable for other in goal.domain[: goal.domain.index(span)]]
        for point in (*reversed(before), ZERO, ONE):
            is_inside = point not in (span.lo, span.hi) and subgoals.side_of(goal, x - point) is None
            if is_inside and _is_tight(goal, x, point) and search.spend(_STEP):
                halves = (replace(span, hi=point, hi_closed=True), replace(span, lo=point, lo_closed=True))
                if found := search.split(goal, halves):
                    return found
    return Open()


def _without_zero_base(search: Search, goal: Statement) -> Result:
    """Cuts off a closed end at which the base of a power is 0. Elsewhere the power is an exponential."""
    powers = (o.arguments for o in in_turn(operations(function_of(goal))) if o.name == "Pow")
    bases = [base for base, exponent in powers if not exponent.is_Rational]
    for span in reversed(goal.domain):
        x = span.variable
        for end in filter(span.is_closed_at, span.ends):
            if any(put(base, {x: end.point}) == 0 for base in bases):
                if end.inward > 0:
                    return search.split(goal, (Span.at(x, span.lo), replace(span, lo_closed=False)))
                return search.split(goal, (replace(span, hi_closed=False), Span.at(x, span.hi)))
    return Open()


def _by_bases(search: Search, goal: Statement) -> Result:
    """Proves c·aᵉ - c·bᵉ ≥ 0 by comparing a with b."""
    f, strict = function_of(goal), is_strict(relation_of(goal))
    powers = [g for g in sorted(generators(f), key=spelling) if g.is_Pow]
    if len(powers) != 2 or powers[0].exp != powers[1].exp:
        return Open()
    small, large = powers if subgoals.side_of(goal, powers[1] - powers[0]) == 1 else powers[::-1]
    c, e = f.xreplace({large: ONE, small: ZERO}), small.exp
    if is_undefined(c) or not is_zero(f - c * (large - small)):
        return Open()
    compared = Relation(small, "<" if strict else "<=", large)
    if subgoals.side_of(goal, e) == 1:
        function, bases = "Pow", (small.base, large.base)
    else:
        function, bases = "reciprocal", (large.base, small.base)
    found = search.by("monotone", goal.that(compared), function=function, pairs=(bases, (e, e)))
    parts = (positive(c, strict), compared)
    return found and search.by("combination", goal, shape=part(0) * part(1), parts=parts)


def _without_abs(search: Search, goal: Statement) -> Result:
    """Puts u for |u| where u ≥ 0 is evident. SymPy writes √((t - 1)²) as |t - 1|, whatever the span."""
    f = function_of(goal)
    plain = {g: g.args[0] for g in f.atoms(sp.Abs) if is_evident(positive(g.args[0], False), goal.domain)}
    if not plain:
        return Open()
    simpler = replace(relation_of(goal), lhs=f.xreplace(plain))
    return search.by("combination", goal, shape=part(0), parts=(simpler,))


def _powers_of_zero(f: sp.Expr) -> Iterator[sp.Expr]:
    """Each 0ᵖ in which f is rational. SymPy leaves it so, as it does not know that p > 0."""
    return (g for g in sorted(generators(f), key=spelling) if g.is_Pow and g.base == 0)


def _without_power_of_zero(search: Search, goal: Statement, zero: sp.Expr) -> Result:
    """Proves a goal that is linear in 0ᵖ by putting 0 for that."""
    f, u = function_of(goal), new_variable(goal)
    # The rules know that uᵖ ≥ 0 for 0 ≤ u ≤ 1. And 0ᵖ ≤ 0 is 0 ≤ 0^(1/p), raised to the power p.
    for exponent in (zero.exp, 1 / zero.exp):
        general = positive(u**exponent, strict=False)
        not_negative = goal.that(substituted(general, {u: ZERO}))
        if not (found := as_instance(search, not_negative, general, Span(u, ZERO, ONE, True, True), ZERO)):
            return replace(found, point=None)
    search.by("powers", goal.that(Relation(zero, "<=", ZERO)), k=1 / zero.exp)
    vanishes = Relation(zero, "==", ZERO)
    if not search.by("antisymmetry", goal.that(vanishes)):
        return Open()
    named = f.xreplace({zero: u})
    parts = (positive(put(named, {u: ZERO}), is_strict(relation_of(goal))), vanishes, differentiate(named, u))
    return search.by("combination", goal, shape=part(0) + part(1) * part(2), parts=parts)


def _in_one_argument(search: Search, goal: Statement) -> Result:
    """Proves a goal such as ψ″((s + t)/2) ≥ 0, where two variables enter only through one sum of them."""
    f, u = function_of(goal), new_variable(goal)
    for x, y, argument in _mixtures(goal):
        slope = differentiate(argument, y)
        general = replace(relation_of(goal), lhs=put(f, {y: (u - put(argument, {y: ZERO})) / slope}))
        if x in symbols_of(general.lhs):
            continue
        values = range_of(argument, ranges_of(goal.domain))
        lo, hi = (sp.S(edge) if isinstance(edge, float) else sp.Rational(edge) for edge, _ in values.edges)
        hull = Span(u, lo, hi, values.lo_closed and lo.is_finite, values.hi_closed and hi.is_finite)
        if lo < 0 and grid_of(goal.domain).side(argument) == 1:  # the ranges miss that s > -t gives s + t > 0
            hull = replace(hull, lo=ZERO, lo_closed=False)
        if search.prove(Statement(general, (*goal.domain, hull))):
            return as_instance(search, goal, general, hull, argument)
    return Open()


def _mixtures(goal: Statement) -> Iterator[tuple[sp.Symbol, sp.Symbol, sp.Expr]]:
    """Two variables x and y, with each ax + by that is part of a sum in f. It is scaled to |a| + |b| = 1."""
    sums = sorted(function_of(goal).atoms(sp.Add), key=spelling)
    for x, y in combinations((span.variable for span in goal.domain), 2):
        slopes = ((differentiate(g, x), differentiate(g, y)) for g in sums)
        linear = ((a, b) for a, b in slopes if a.is_Rational and b.is_Rational and a * b != 0)
        for argument in dict.fromkeys(sp.sign(b) * (a * x + b * y) / (abs(a) + abs(b)) for a, b in linear):
            yield x, y, argument
