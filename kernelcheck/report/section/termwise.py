"""Steps 1 and 2 by hand, for a kernel without free parameters.

The result bounds ψ″ for such a kernel with a fitted constant, which only a computer can check. A section
takes a larger constant that a reader can follow. On (0, 1], term by term,

    -ψ′(t) ≥ a/tᵏ - b  and  ψ″(t) ≤ A/tᵐ.

So at t = ρ(s) we have 1/tᵏ ≤ w = (2s + b)/a, and ψ″(t) ≤ A·w^(m/k). If the leading terms have a factor
E = exp(g), then E/tᵏ ≤ w, and the bound on 1/t comes from g ≤ log w. If the barrier is finite, E
is bounded, and ψ″(t) ≤ A·E + A′ needs no bound on 1/t.

These bounds are not in the result, so the prover proves them here.
"""

from contextlib import suppress
from typing import NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import D2PSI, DPSI, RHO, Relation, T
from kernelcheck.numeric.exact import put, symbols_of
from kernelcheck.proof.statement import ONE, ZERO, Statement
from kernelcheck.proof.tactics.prover import Prover
from kernelcheck.report.notation.tree import Node
from kernelcheck.report.section.powers import (
    ABOVE,
    BELOW,
    Monomial,
    Powers,
    leading_above,
    leading_below,
    rounded,
    total,
)
from kernelcheck.report.section.shapes import degrees
from kernelcheck.report.section.sheet import listed
from kernelcheck.report.section.writing import Untold, Writing
from kernelcheck.theory.lemmas.subject import UP_TO_ONE


class _Estimate(NamedTuple):
    """f is on one side of `middle` by the comparisons, and that is on the same side of `end`."""

    comparisons: dict[Relation, str]
    middle: sp.Expr
    end: sp.Expr
    up_to: sp.Expr = ONE  # the largest t for which the comparisons hold


def _slope(dpsi: sp.Expr, E: sp.Expr) -> tuple[Monomial, sp.Expr, _Estimate]:
    """A leading term and a number b with -ψ′(t) ≥ term - b on (0, 1], and why.

    A barrier term that vanishes at 1 is bounded on (0, 1/2] only. With a large b the rest is trivial.
    """
    for end in (ONE, ONE / 2) if E == 1 else (ONE,):
        with suppress(Untold):
            powers = Powers(end)
            terms = powers.termwise(-dpsi, BELOW, E)
            if end == 1 and E == 1:
                near_zero = Powers(ONE / 2).termwise(-dpsi, BELOW)
                if max(x.k for x in near_zero) > max(x.k for x in terms):
                    continue
            main, b = leading_below(terms)
            b = max(b, rounded(main.c / end**main.k, ABOVE, 2))  # this also makes w ≥ 1
            return main, b, _Estimate(powers.used, total(terms), main.formula - b, end)
    raise Untold


class Termwise:
    """`G` is the bound of step 2. `has_rho` says whether there is also a step 1."""

    def __init__(self, writing: Writing, fitted: sp.Expr, beyond: sp.Expr = ZERO) -> None:
        """G is at least `beyond`. Raises Untold unless it grows no faster than the `fitted` bound."""
        self._writing, self._sheet, subject = writing, writing.sheet, writing.basis.subject
        dpsi, d2psi = (
            writing.valued(writing.names.plain(writing.narrator.derivatives[f(T)][0])) for f in (DPSI, D2PSI)
        )
        if symbols_of(dpsi) != {T}:
            raise Untold
        self.has_rho = not writing.basis.by_rule("finite_barrier")
        steep = [g for g in dpsi.atoms(sp.exp) if g.has(T)]
        steep = [g for g in steep if not (self.has_rho and Powers().sizes.is_bounded(g))]
        if len(steep) > 1:
            raise Untold
        self._E = E = steep[0] if steep else ONE

        self._main, b, self._slope = _slope(dpsi, E)
        self._w = (2 * subject.s + b) / self._main.c

        powers = Powers()
        terms = powers.termwise(d2psi, ABOVE, E)
        with_E = leading_above(x for x in terms if x.steep != 1)
        without_E = leading_above(x for x in terms if x.steep == 1)

        claims = [Relation(-dpsi, ">=", self._slope.end)]
        if not self.has_rho:
            if self._main.steep == 1 or (self._main.k, with_E.k, without_E.k) != (0, 0, 0):
                raise Untold
            self._scale, self._base, self._r = ONE, ONE, ONE
        elif E == 1:
            self._scale, self._base, self._r = ONE, self._w, self._main.k
        else:
            claims.append(self._by_logarithm(with_E))
            # A higher power of 1/t would put more logarithms into Λ. The power r gives c·(1 + log w), which
            # SymPy multiplies out, and step 5 needs the bracket. Both join the term with E.
            if without_E.k > with_E.k - self._main.k or without_E.k == self._r:
                with_E, without_E = self._joined(with_E, without_E), Monomial(ZERO, ZERO)
                powers.used[Relation(E, ">=", ONE)] = ""
        self._curvature = _Estimate(powers.used, total(terms), total([with_E, without_E]))
        claims.append(Relation(d2psi, "<=", self._curvature.end))
        bound = self._above(without_E.c, without_E.k) + self._above(
            with_E.c, with_E.k - self._main.k, self._w
        )
        self.G = put(bound, {subject.s: 2 * subject.delta}) + beyond
        if degrees(self.G, subject.delta) > min(degrees(fitted, subject.delta), (2 * ONE, ZERO)):
            raise Untold
        if not all(Prover().prove(Statement(claim, (UP_TO_ONE,))) for claim in claims):
            raise Untold

    def _by_logarithm(self, with_E: Monomial) -> Relation:
        """From g ≥ κ/tʳ - d we get 1/tʳ ≤ (M/κ)(1 + log(w)/M) for any M ≥ d. Returns that bound on g."""
        if self._main.steep == 1 or with_E.k < self._main.k:
            raise Untold
        powers, g = Powers(), self._E.args[0]
        terms = powers.termwise(sp.expand_mul(g), BELOW)
        first, d = leading_below(terms)
        self._exponent = _Estimate(powers.used, total(terms), first.formula - d)
        # M is so large that δ²/G(δ) is seen to increase, as step 5 needs.
        M = max(ONE, d, (with_E.k - self._main.k) / first.k - 1)
        self._scale, self._base, self._r = M / first.c, 1 + sp.log(self._w) / M, first.k
        return Relation(g, ">=", self._exponent.end)

    def _joined(self, with_E: Monomial, without_E: Monomial) -> Monomial:
        """One term above both, if the bound on the exponent shows that E ≥ 1."""
        if put(self._exponent.end, {T: ONE}) < 0 or without_E.k > with_E.k:
            raise Untold
        return leading_above([with_E, without_E])

    def _above(self, c: sp.Expr, k: sp.Expr, factor: sp.Expr = ONE) -> sp.Expr:
        """A bound on c·factor/tᵏ at t = ρ(s), by 1/tʳ ≤ scale·base."""
        e = k / self._r
        return sp.Mul(rounded(c * self._scale**e, ABOVE, 3), factor, self._base**e) if c != 0 else c

    def _with_sign(self, r: Relation) -> Relation | Node:
        """0 ≤ tan z ≤ g for tan z ≤ g, since only then may the bound be raised to a power."""
        can_be_negative = r.op == "<=" and r.lhs.func in (sp.tan, sp.cot, sp.sin, sp.cos)
        return self._sheet.chain(ZERO, "<=", r.lhs, "<=", r.rhs) if can_be_negative else r

    def _told(self, f: sp.Expr, op: str, estimate: _Estimate, source: str) -> str:
        sheet = self._sheet
        on = [Relation(T, ">", ZERO), Relation(T, "<=", estimate.up_to)] * (estimate.up_to != 1)
        comparisons = listed(
            sheet.show(self._with_sign(relation), on, loose=True) + f" ({reason})" * bool(reason)
            for relation, reason in estimate.comparisons.items()
        )
        chain = sheet.show(sheet.chain(f, op, estimate.middle, op, estimate.end), on)
        text = "We have «comparisons». Bounding" if comparisons else "Bounding"
        return sheet.say(
            text + " each term of «source», we get «chain».",
            comparisons=comparisons,
            source=source,
            chain=chain,
        )

    def rho(self, local: dict[sp.Expr, sp.Expr]) -> str:
        """Step 1. `local` defines the letter for the logarithm."""
        sheet, s = self._sheet, self._writing.basis.subject.s
        least = (self._scale * self._base) ** (-1 / self._r)
        text = sheet.say(
            r"For $s \ge 0$, «bound».", bound=sheet.show(sheet.chain(RHO(s), ">=", least, local=local))
        )
        argument = sheet.say(r"Let $t = \rho(s)$, so that $0 < t \le 1$ and $-\psi'(t) = 2s$.")
        argument += self._told(-DPSI(T), ">=", self._slope, "[[e1]]")
        if self._slope.up_to != 1:
            argument += sheet.say(r"For $t > 1/2$ the last bound holds too, as it is negative there.")
        leading = self._main._replace(c=ONE).formula
        if self._E == 1:
            argument += sheet.say("So «bound», which is the claim.", bound=Relation(leading, "<=", self._w))
            return sheet.statement("lemma", "step1", text, argument)
        g, chain = self._E.args[0], sheet.chain(self._E, "<=", leading, "<=", self._w)
        argument += sheet.say("Hence «chain».", chain=sheet.show(chain, label="leading"))
        if sp.expand_mul(g) != self._exponent.end:
            argument += self._told(g, ">=", self._exponent, "the exponent")
        argument += sheet.say(
            "Taking logarithms in [[leading]] gives «logarithm». So «bound», which is the claim.",
            logarithm=Relation(self._exponent.end, "<=", sp.log(self._w)),
            bound=sheet.chain(T**-self._r, "<=", self._scale * self._base, local=local),
        )
        return sheet.statement("lemma", "step1", text, argument)

    def curvature(self) -> str:
        """The proof of step 2, for t = ρ(2δ)."""
        if not self.has_rho:
            w = put(self._w, {self._writing.basis.subject.s: 2 * self._writing.basis.subject.delta})
            return (
                self._told(-DPSI(T), ">=", self._slope, "[[e1]]")
                + self._sheet.say("So «bound».", bound=Relation(self._E, "<=", w))
                + self._told(D2PSI(T), "<=", self._curvature, "[[e2]]")
                + self._sheet.say(r"This is at most $G(\delta)$.")
            )
        places = "[[step1]]" if self._E == 1 else "[[leading]] and [[step1]]"
        return self._told(D2PSI(T), "<=", self._curvature, "[[e2]]") + self._sheet.say(
            rf"By {places} with $s = 2\delta$, this is at most $G(\delta)$."
        )
