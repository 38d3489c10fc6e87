"""How close to 0 can t be, if the slope y = -ψ′(t) is given? Steps 1 and 2 both rest on the answer.

The equation -ψ′(t) = y can seldom be solved for t ≤ 1. As in Lemma 6.1 of the paper, we solve an
inequality instead, and keep the parameters as symbols:

1. -ψ′ is a sum of positive terms that grow as t → 0, the barrier, and of a rest that is at least -c.
   So each term of the barrier is at most c + y.
2. The steepest term is g·exp(rate·(key - key(1))). The *key* is the part of its exponent that rises as
   t → 0: it is 1/t in exp(1/t - 1), and -log t in t^(-q). Dividing by a lower bound on g leaves a bound on
   the exponential. We call that inequality a *level*.
3. If the key is about a·log(1/t), a root of the level bounds 1/t. Otherwise a logarithm bounds the key,
   which is then taken apart as the term was. The levels met on the way are the term's *tower*, and the bound
   on 1/t at its end is the *reach*.

Take ψ(t) = (t² - 1)/2 + (t^(1-q) - 1)/(q - 1) with q > 1, so that -ψ′(t) = t^(-q) - t. Step 1 has y = 2s.

>>> q, s = sp.symbols("q s", real=True)
>>> psi = (T**2 - 1) / 2 + (T ** (1 - q) - 1) / (q - 1)
>>> barrier = Barrier(Groundwork.of(psi, Span(q, ONE)), s, 2)

The barrier has one term, t^(-q) = exp(q·(-log t)). The rest is -t ≥ -1, so the term is at most 1 + 2s.

>>> (term,) = barrier.terms
>>> term.exponent
{-log(t): q}
>>> barrier.total
2*s + 1

The key is a logarithm, so the tower has one level, t^(-q) ≤ 1 + 2s. Its q-th root bounds 1/t, and so ρ(s).

>>> barrier.tower(term)
{-log(t): Level(rate=q, bound=2*s + 1)}
>>> barrier.reach
(2*s + 1)**(1/q)
>>> barrier.lower()
(2*s + 1)**(-1/q)

An exponential has one level more. For -ψ′(t) = exp(1/t - 1) - t, the key 1/t is itself exp(-log t):

>>> from kernelcheck.formula.symbols import X
>>> barrier = Barrier(Groundwork.of((T**2 - 1) / 2 - sp.Integral(sp.exp(1 / X - 1), (X, 1, T))), s, 2)
>>> barrier.tower(barrier.terms[0])
{1/t: Level(rate=1, bound=2*s + 1), -log(t): Level(rate=1, bound=log(2*s + 1) + 1)}

Each method returns a formula, and leaves the theorem that it is a bound with the search, where the step
finds it. `barrier_terms.py` finds the terms, and `barrier_curvature.py` goes on to bound ψ″(t).
"""

from functools import cached_property
from typing import NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import Relation, T
from kernelcheck.numeric.exact import is_undefined, value_at
from kernelcheck.proof.asymptotics.expansion import ORIGIN
from kernelcheck.proof.exact.polynomials import expanded_log
from kernelcheck.proof.statement import ONE, ZERO, Span, positive
from kernelcheck.proof.tactics.best_constant import simple_constant, supremum
from kernelcheck.proof.tactics.estimates import NoBound, raised, tidied
from kernelcheck.theory.lemmas.subject import UP_TO_ONE
from kernelcheck.theory.search.scheme.barrier_terms import (
    Term,
    barrier_terms,
    exp_of,
    grows,
    pole_order,
    rise_of,
    steepest,
    taken_apart,
)
from kernelcheck.theory.search.scheme.groundwork import Groundwork
from kernelcheck.theory.search.scheme.scaled import round_constant


class Level(NamedTuple):
    """The inequality exp(rate·(key - key(1))) ≤ bound, for some key."""

    rate: sp.Expr
    bound: sp.Expr


Tower = dict[sp.Expr, Level]  # the level of each key, the innermost last


class Barrier:
    """Bounds at the t ≤ 1 with -ψ′(t) = y, where y = multiple·variable: 2s in step 1, and 4δ in step 2.

    A method that cannot prove its bound raises NoBound.
    """

    def __init__(
        self, groundwork: Groundwork, variable: sp.Symbol, multiple: int, span: Span = UP_TO_ONE
    ) -> None:
        self.groundwork, self.span = groundwork, span  # of t
        self.slope, self.y = -groundwork.kernel.dpsi, multiple * variable
        self.domain = (*groundwork.free, span)
        self.given = Relation(variable, "==", self.slope / multiple)
        self.plain = groundwork.chain(span)  # for inequalities in t alone
        self.chain = groundwork.chain(Span(variable, ZERO, sp.oo, True), span, given=(self.given,))
        self._towers: dict[sp.Expr, Tower] = {}

    @cached_property
    def terms(self) -> list[Term]:
        """The terms of the barrier, the steepest first."""
        return barrier_terms(self.groundwork)

    @cached_property
    def total(self) -> sp.Expr:
        """A bound c + y on the sum of the terms, and so on each of them."""
        whole = sp.Add(*(term.whole for term in self.terms))
        excess = whole - self.slope
        c = self._constant_above(excess)
        total = c + self.y
        self.chain.combine(whole, total, [(ONE, Relation(excess, "<=", c)), self._slope_at_most_y()])
        if len(self.terms) > 1:
            for term in self.terms:
                others = [(ONE, positive(other.whole, False)) for other in self.terms if other is not term]
                self.chain.combine(term.whole, total, [(ONE, Relation(whole, "<=", total)), *others])
        return total

    def _constant_above(self, f: sp.Expr) -> sp.Expr:
        """A c with f ≤ c for t ≤ 1: the value f(1) if that will do, and else a round multiple of it."""
        at_one = self.groundwork.plain(value_at(f, T, ONE))
        seen_above = supremum(self.domain, f, at_one) > 1 + 1e-9
        if not seen_above and self.proves(f, at_one):
            return at_one
        fit = simple_constant(self.groundwork.search, self.domain, f, at_one)
        if fit is None:
            wanted = Relation(f, "<=", self.groundwork.letter("C") * at_one)
            raise NoBound("the barrier is not a sum of positive terms", wanted)
        return at_one * fit.constant

    def _slope_at_most_y(self) -> tuple[sp.Expr, Relation]:
        """A factor and a half of the given equation, whose product is -ψ′(t) ≤ y."""
        known = Relation(self.given.lhs, ">=", self.given.rhs)
        self.groundwork.search.by("hypothesis", self.chain.context.that(known))
        return self.y / self.given.lhs, known

    def proves(self, small: sp.Expr, large: sp.Expr) -> bool:
        """Whether small ≤ large can be proved for all t ≤ 1."""
        try:
            self.plain.prove(small, large)
        except NoBound:
            return False
        return True

    def tower(self, term: Term) -> Tower:
        """The levels that follow from term ≤ c + y."""
        if term.whole not in self._towers:
            self._towers[term.whole] = self._climb(term, self.total)
        return self._towers[term.whole]

    def _climb(self, term: Term, bound: sp.Expr) -> Tower:
        """The levels that follow from term ≤ bound: that of its steepest key, then those inside the key."""
        if not term.exponent:
            term = Term(term.whole, ONE, {expanded_log(term.whole): ONE})
        key = steepest(self.groundwork, list(term.exponent))
        order = pole_order(self.groundwork, key)
        level = self._level(term, bound, key, order)
        if order is not None and not self.groundwork.cap:  # the level bounds a power of 1/t
            return {key: level}
        height = self._bound_key(key, level)
        if not grows(self.groundwork, key) or self.groundwork.cap:
            return {key: level}
        return {key: level} | self._climb(*self._as_a_term(key, height))

    def _as_a_term(self, key: sp.Expr, height: sp.Expr) -> tuple[Term, sp.Expr]:
        """The key and its bound, both moved up if need be, since a term must be positive at t = 1."""
        at_one = value_at(key, T, ONE)
        shift = ZERO if supremum(self.groundwork.free, at_one, ONE) > 0 else 1 - at_one
        if shift != 0:
            self.chain.combine(key + shift, height + shift, [(ONE, Relation(key, "<=", height))])
        return taken_apart(self.groundwork, key + shift), height + shift

    def _level(self, term: Term, bound: sp.Expr, key: sp.Expr, order: sp.Expr | None) -> Level:
        """The level of this key, from term ≤ bound. `order` is the key's `pole_order`.

        Write term = term(1)·steep·rest, with steep = exp(rate·(key - key(1))). If rest ≥ 1/C, then
        steep ≤ C·bound/term(1).
        """
        extra = ZERO if order is None else self._rate_of_pole(term.g, order)
        rate, rise = term.exponent[key] + extra, rise_of(key)
        others = sp.Add(*(c * rise_of(other) for other, c in term.exponent.items() if other != key))
        _, g = term.g.as_independent(T, as_Add=False)
        rest = g / value_at(g, T, ONE) * sp.exp(others) * exp_of(-extra, rise)
        if is_undefined(rest):
            raise NoBound("the steepest term has a factor that vanishes")
        C, steep = round_constant(self.groundwork, self.span, ONE, rest, -1), exp_of(rate, rise)
        at_one = self.groundwork.plain(value_at(term.whole, T, ONE))
        level = Level(rate, _scaled(self.groundwork, bound, C / at_one))
        known = [(C / at_one, Relation(term.whole, "<=", bound)), (C * steep, Relation(1 / C, "<=", rest))]
        self.chain.combine(steep, level.bound, known)
        return level

    def _rate_of_pole(self, g: sp.Expr, order: sp.Expr) -> sp.Expr:
        """What g adds to the rate of a key: if g is about t^-r and exp(key) about t^-order, r/order."""
        pole = self.groundwork.power_of(g, ORIGIN)
        extra = ZERO if pole is None else pole.exponent / order
        return extra if extra.is_Rational else ZERO

    def _bound_key(self, key: sp.Expr, level: Level) -> sp.Expr:
        """The upper bound key(1) + log(bound)/rate on a key, by taking logarithms in its level."""
        at_one, logarithm = value_at(key, T, ONE), sp.log(level.bound)
        exponent, height = level.rate * (key - at_one), at_one + logarithm / level.rate
        self.chain.monotone(exponent, logarithm, "log", (exp_of(level.rate, key - at_one), level.bound))
        self.chain.combine(key, height, [(1 / level.rate, Relation(exponent, "<=", logarithm))])
        return height

    def bound_exponential(self, key: sp.Expr, c: sp.Expr, level: Level) -> sp.Expr:
        """An upper bound on exp(c·(key - key(1))), by raising the key's level to the power c/rate."""
        rise = rise_of(key)
        return self.chain.power(
            exp_of(c, rise), exp_of(level.rate, rise), level.bound, tidied(c / level.rate)
        )

    def _innermost(self) -> tuple[sp.Expr, Level]:
        """The last key in the tower of the steepest term, and its level."""
        return list(self.tower(self.terms[0]).items())[-1]

    def lower(self) -> sp.Expr:
        """A lower bound on t."""
        if self.groundwork.cap:
            return self._lower_if_finite()
        least = raised(self.reach, -ONE)
        self.chain.monotone(least, T, "reciprocal", (1 / T, self.reach), (-ONE, -ONE))
        return least

    def _lower_if_finite(self) -> sp.Expr:
        """A lower bound on t for a finite barrier, from 1 - t ≤ C·(key - key(1))."""
        if not self.terms:
            raise NoBound("the finite barrier has no term that rises as t → 0")
        key, level = self._innermost()
        height, rise = self._bound_key(key, level), rise_of(key)
        C = round_constant(self.groundwork, self.span, 1 - T, rise)
        least = 1 - C * (height - value_at(key, T, ONE))
        self.chain.combine(
            least, T, [(C, Relation(key, "<=", height)), (ONE, Relation(1 - T, "<=", C * rise))]
        )
        return least

    @cached_property
    def reach(self) -> sp.Expr:
        """An upper bound on 1/t. If the innermost key is about a·log(1/t), then 1/t ≤ C·exp(key/a)."""
        if not self.terms or not self.terms[0].exponent:
            return self._reach_by_dominant_term()
        key, level = self._innermost()
        order = pole_order(self.groundwork, key)
        if order is None:
            raise NoBound("the barrier has no bound in powers and logarithms")
        root = exp_of(1 / order, rise_of(key))
        C = round_constant(self.groundwork, self.span, 1 / T, root)
        above = self.bound_exponential(key, 1 / order, level)
        bound = sp.Mul(C, above, evaluate=C == 1 or not above.is_Add)  # C stays outside a sum
        self.chain.combine(
            1 / T, bound, [(ONE, Relation(1 / T, "<=", C * root)), (C, Relation(root, "<=", above))]
        )
        return bound

    def _reach_by_dominant_term(self) -> sp.Expr:
        """An upper bound on 1/t, for a barrier whose exponents are all numbers.

        Let ψ″ ≥ a·c·t^(-a-1)/C for t ≤ edge. Integrating gives y ≥ (c/C)(t^-a - edge^-a), which is then
        solved for 1/t.
        """
        groundwork, d2psi = self.groundwork, self.groundwork.kernel.d2psi
        pole = groundwork.power_of(d2psi, ORIGIN)
        if pole is None or not (pole.exponent.is_Rational and pole.exponent > 1):
            raise NoBound("the barrier has no dominant power")
        a, c = pole.exponent - 1, pole.in_parameters
        for edge in (ONE, ONE / 2, ONE / 8):
            near = Span(T, ZERO, edge, False, True)
            fit = simple_constant(
                groundwork.search, (*groundwork.free, near), a * c * T ** (-a - 1), d2psi, -1
            )
            if fit is None:
                continue
            C = fit.constant
            integrated = Relation(c / C * (T**-a - edge**-a), "<=", self.slope)
            if supremum(self.domain, integrated.lhs, self.slope) > 1 + 1e-6:
                continue
            self.plain.in_parts(integrated, (near,) if edge == 1 else (near, Span(T, edge, ONE, True, True)))
            height = edge**-a + C * self.y / c
            multiple, known = self._slope_at_most_y()
            self.chain.combine(T**-a, height, [(C / c, integrated), (C / c * multiple, known)])
            return self.chain.power(1 / T, T**-a, height, 1 / a)
        raise NoBound("the barrier's dominant power bounds it nowhere")


def _scaled(groundwork: Groundwork, bound: sp.Expr, k: sp.Expr) -> sp.Expr:
    """k·bound term by term, with common factors cancelled."""
    terms = []
    for part in sp.Add.make_args(bound):
        rational = part.is_rational_function() and k.is_rational_function()
        terms.append(groundwork.signed(sp.cancel(k * part)) if rational else k * part)
    return sp.Add(*terms)
