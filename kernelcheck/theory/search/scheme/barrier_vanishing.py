"""Steps 1 and 2 for a barrier whose steepest term is 0 at t = 1, as tan(h(t))^(2p) is for a whole p.

`barrier.py` divides a term by its value at 1, and so cannot take this one. Here the term is a(t)·|u|^λ, where
|u| → ∞ as t → 0. Let y = -ψ′(t).

1. a(t) ≥ a₀ and the rest of -ψ′ is at least -c, so |u|^λ ≤ 1 + (c + y)/a₀. Call the λ-th root of that R.
2. If |u| is about t^-r, then t^-r ≤ C(1 + |u|) ≤ 2CR. That bounds 1/t, and is the *reach*.
3. Each term of ψ″ is a power of |u| times a function that is at most a power of 1/t.

For -ψ′ = 1/t - t + (1/t - 1)^(2p), that is R = (1 + y)^(1/(2p)), and ψ″ = O(p·R^(2p+1)).
"""

from functools import cached_property
from typing import NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import Relation, T
from kernelcheck.numeric.exact import differentiate, put
from kernelcheck.proof.asymptotics.expansion import ORIGIN
from kernelcheck.proof.statement import ONE, ZERO, Span, Statement, positive
from kernelcheck.proof.tactics.best_constant import supremum
from kernelcheck.proof.tactics.estimates import NoBound, raised, tidied
from kernelcheck.proof.tactics.even_powers import (
    as_instance,
    inside_of,
    joined_power,
    new_variable,
    powers_of_abs,
)
from kernelcheck.proof.tactics.samples import as_float
from kernelcheck.theory.search.scheme.barrier import Barrier
from kernelcheck.theory.search.scheme.barrier_curvature import bound_product, times
from kernelcheck.theory.search.scheme.groundwork import Groundwork, needed
from kernelcheck.theory.search.scheme.scaled import round_constant


class _Term(NamedTuple):
    """a(t)·|u|^power, where the kernel's formulas have |u|^power as `spelled`."""

    a: sp.Expr
    power: sp.Expr
    spelled: sp.Expr


def has_vanishing_barrier(groundwork: Groundwork) -> bool:
    """Whether -ψ′ has just one power of an |u|, and that grows like a power of 1/t."""
    powers = powers_of_abs(groundwork.kernel.dpsi)
    pole = groundwork.power_of(powers[0].base, ORIGIN) if len(powers) == 1 else None
    return pole is not None and bool(pole.exponent.is_Rational and pole.exponent > 0)


class VanishingBarrier(Barrier):
    """For a kernel that `has_vanishing_barrier`."""

    @cached_property
    def _size(self) -> sp.Expr:
        return powers_of_abs(self.slope)[0].base

    @cached_property
    def _u(self) -> sp.Expr:
        """The u or -u that is positive for t < 1, in the spelling that ψ′ has outside |u|."""
        u = inside_of(self._size, self.groundwork.kernel.d2psi)
        return u if as_float(put(u, {**self.groundwork.generic, T: sp.S.Half})) > 0 else -u

    def _taken_apart(self, f: sp.Expr) -> tuple[sp.Expr, list[_Term]]:
        """The part of f without |u|, and its other terms, the steepest first."""
        b, w, u = sp.Dummy(), sp.Dummy(), self._u
        (W,) = powers_of_abs(f)
        line = f.xreplace({W: w})
        factor = differentiate(line, w).xreplace({u: b, -u: -b})
        if factor.has(w) or not factor.is_polynomial(b):
            raise NoBound("the barrier is no polynomial in its base")
        terms = [_Term(sp.factor(a), W.exp + k, u**k * W) for (k,), a in sp.Poly(factor, b).terms()]
        return line.xreplace({w: ZERO}), terms

    def _as_power(self, term: _Term) -> Relation:
        """Proves that the term's spelling is |u|^power."""
        (W,), search = powers_of_abs(term.spelled), self.groundwork.search.fresh(0.3)
        needed(joined_power(search, self.plain.context, self._u, term.power - W.exp, W))
        return Relation(term.spelled, "==", self._size**term.power)

    def _by_powers(self, small: sp.Expr, large: sp.Expr, k: sp.Expr) -> None:
        """Proves small ≤ large from their k-th powers. Unlike `Chain.power`, it takes the base 0."""
        goal = self.chain.context.that(Relation(small, "<=", large))
        needed(self.groundwork.search.fresh(0.3).by("powers", goal, k=k))

    @cached_property
    def _root(self) -> sp.Pow:
        """R, with |u| ≤ R and 1 ≤ R."""
        rest, (top, *_) = self._taken_apart(self.slope)
        factor, varying = top.a.as_independent(T, as_Add=False)
        side = 1 if supremum(self.domain, factor, ONE) > 0 else -1
        a0 = side * factor / round_constant(self.groundwork, self.span, ONE, side * varying, -1)
        c = ZERO if self.proves(ZERO, rest) else self._constant_above(-rest)
        steepest = Relation(a0 * top.spelled, "<=", c + self.slope)
        self.plain.prove(steepest.lhs, steepest.rhs)
        base, (multiple, known) = 1 + c / a0 + self.y / a0, self._slope_at_most_y()
        power, one = self._size**top.power, Relation(ZERO, "<=", ONE)
        self.chain.combine(
            power, base, [(1 / a0, steepest), (multiple / a0, known), (ONE, self._as_power(top)), (ONE, one)]
        )
        R = base ** tidied(1 / top.power)
        self._by_powers(self._size, R, top.power)
        self.chain.prove(ONE, R)
        return R

    @cached_property
    def reach(self) -> sp.Expr:
        R, pole = self._root, self.groundwork.power_of(self._size, ORIGIN)
        assert pole is not None
        steep, signed = T**-pole.exponent, Relation(self._u, "<=", self._size)
        C = round_constant(self.groundwork, self.span, steep, 1 + self._u)
        span = Span(b := new_variable(self.plain.context, "b"), ZERO, sp.oo, True)
        search, general = self.groundwork.search.fresh(0.3), Relation(b, "<=", sp.Abs(b))
        search.by("combination", Statement(general, (span,)), shape=ZERO, parts=())
        needed(as_instance(search, self.plain.context.that(signed), general, span, self._u))
        links = (signed, Relation(self._size, "<=", R), Relation(ONE, "<=", R))
        known = [(ONE, Relation(steep, "<=", C * (1 + self._u))), *((C, link) for link in links)]
        self.chain.combine(steep, 2 * C * R, known)
        return self.chain.power(1 / T, steep, 2 * C * R, 1 / pole.exponent)

    def curvature(self) -> sp.Expr:
        """An upper bound G on ψ″(t), whose theorem is left with the search."""
        rest, terms = self._taken_apart(d2psi := self.groundwork.kernel.d2psi)
        bounds = [bound_product(self, piece, None) for piece in sp.Add.make_args(rest)]
        known = [
            (ONE, Relation(piece, "<=", bound))
            for piece, bound in zip(sp.Add.make_args(rest), bounds, strict=True)
        ]
        products = []
        for term in terms:
            A, power = bound_product(self, term.a, None), self._size**term.power
            above, same = raised(self._root, term.power), self._as_power(term)
            self._by_powers(power, above, 1 / term.power)
            self.chain.combine(term.spelled, above, [(ONE, Relation(power, "<=", above)), (-ONE, same)])
            self.plain.combine(ZERO, term.spelled, [(ONE, positive(power, False)), (ONE, same)])
            known += [(term.spelled, Relation(term.a, "<=", A)), (A, Relation(term.spelled, "<=", above))]
            products.append((A, above))
        # In two steps, since joining powers is a law that the rules do not grant beside a base that may be 0.
        apart = sp.Add(*bounds, *(A * above for A, above in products))
        self.chain.combine(d2psi, apart, known)
        G = self._as_one_power(apart, [*map(times, bounds), *(times(*pair) for pair in products)])
        self.chain.through(d2psi, apart, G)
        return G

    def _as_one_power(self, total: sp.Expr, terms: list[sp.Expr]) -> sp.Expr:
        """A bound C·baseᵉ on a total whose terms are such powers, as base ≥ 1."""
        base = self._root.base
        exponents = [term.as_powers_dict().get(base, ZERO) for term in terms]
        top = max(exponents, key=lambda e: as_float(put(e, self.groundwork.generic)))
        factors = [
            sp.Mul(*(g for g in sp.Mul.make_args(term) if g.as_base_exp()[0] != base)) for term in terms
        ]
        for e in exponents:
            self.chain.monotone(base**e, base**top, "Pow", (base, base), (e, top))
        G = sp.Mul(sp.factor_terms(sp.Add(*factors)), base**top)
        self.chain.combine(
            total,
            G,
            [(c, Relation(base**e, "<=", base**top)) for c, e in zip(factors, exponents, strict=True)],
        )
        return G
