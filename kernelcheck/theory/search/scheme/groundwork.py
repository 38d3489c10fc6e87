"""What the steps share: the kernel on a domain of parameters, and the constants of its growth term."""

from functools import cached_property
from typing import Any, NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import D2PSI, DPSI, Relation, T
from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.exact import put, symbols_of
from kernelcheck.numeric.intervals import precision
from kernelcheck.numeric.rounding import round_down, round_up
from kernelcheck.proof.asymptotics.comparison import trend
from kernelcheck.proof.asymptotics.expansion import INFINITY, ORIGIN, Dominant, End, dominant_term
from kernelcheck.proof.exact.polynomials import distribute, is_zero
from kernelcheck.proof.exact.signs import plainest
from kernelcheck.proof.statement import ONE, ZERO, Claim, Definition, Domain, Fact, Span, Statement
from kernelcheck.proof.tactics.abstraction import exponent_of, exponential
from kernelcheck.proof.tactics.best_constant import simple_constant, supremum
from kernelcheck.proof.tactics.estimates import Chain, NoBound
from kernelcheck.proof.tactics.samples import Point, as_float, middle
from kernelcheck.proof.tactics.search import Result
from kernelcheck.proof.theorem import Theorem
from kernelcheck.theory.lemmas.inverses import slope_at_least, slope_at_most
from kernelcheck.theory.lemmas.steep import curvature_grows
from kernelcheck.theory.lemmas.steps import Cap
from kernelcheck.theory.lemmas.subject import FROM_ONE, POSITIVE, Subject, unused
from kernelcheck.theory.search.prover import KernelProver
from kernelcheck.theory.search.scheme.growth import Growth


class GrowthTerm(NamedTuple):
    """m(t - 1)t^(p-1) ≤ ψ′ ≤ Mtᵖ for t ≥ 1. `convex` says that ψ″ ≥ m for all t > 0."""

    m: sp.Expr
    M: sp.Expr
    p: sp.Expr
    convex: bool


class SteepGrowth(NamedTuple):
    """ψ″ ≤ bt^(p-1) and ψ′ ≥ m(t - 1)t^(p-1) for t ≥ 1, where p ≥ 1."""

    b: sp.Expr
    m: sp.Expr
    p: sp.Expr


class Power(NamedTuple):
    """coefficient·y^exponent, where y is t at ∞, and 1/t at 0."""

    coefficient: sp.Expr
    exponent: sp.Expr

    @property
    def in_parameters(self) -> sp.Expr:
        """The coefficient without its numerical factor."""
        parameters = symbols_of(self.coefficient)
        if not parameters:
            return ONE
        _, varying = self.coefficient.as_independent(*parameters, as_Add=False)
        return varying


class Groundwork:
    """A kernel on a domain of parameters, with the search that proves the steps for it.

    `free` has the spans of the parameters that are not fixed at a value. `cap` is empty, or for a finite
    barrier it holds the most that Ψ may be and the threshold t*. `two_sided` says that ψ″ may rise again
    beyond ρ(2δ), so that the steps are those of `lemmas/steep.py`.
    """

    def __init__(
        self,
        search: KernelProver,
        definition: Definition,
        domain: Domain,
        cap: Cap = (),
        least: sp.Expr = ONE,
        two_sided: bool = False,
    ) -> None:
        self.two_sided = two_sided
        self.search, self.cap, self.least = search, cap, least  # the bounds are for Ψ ≥ least
        self.subject = Subject(Statement(Fact("smooth"), domain, (), definition))
        self.kernel = self.subject.kernel
        self.free = tuple(
            s.substitute(self.subject.values) for s in domain if s.variable not in self.subject.values
        )

    @staticmethod
    def of(psi: sp.Expr, *parameters: Span) -> "Groundwork":
        """The groundwork for a formula in t and the ranges of its parameters, with a new search."""
        return Groundwork(KernelProver(), Definition(psi), parameters)

    def goal(self, claim: Claim, *spans: Span) -> Statement:
        """The claim on this kernel, for all its parameters and on these further spans."""
        return Statement(claim, (*self.subject.goal.domain, *spans), (), self.subject.definition)

    def by(self, rule: str, claim: Claim, /, *spans: Span, **data: Any) -> Theorem:
        """Proves the claim on these spans by that rule, or raises NoBound."""
        return needed(self.search.fresh().by(rule, self.goal(claim, *spans), **data))

    def letter(self, name: str) -> sp.Symbol:
        """A symbol of this name, or of a like one that no parameter has."""
        return unused(sp.Symbol(name, real=True), frozenset(s.variable for s in self.subject.goal.domain))

    def within(self, *spans: Span) -> Subject:
        """The kernel, with these further spans in its domain."""
        return Subject(self.goal(Fact("smooth"), *spans))

    def chain(self, *spans: Span, given: tuple[Relation, ...] = (), on_kernel: bool = False) -> Chain:
        """A chain of inequalities in the free parameters, on these spans. `on_kernel` lets them name ψ."""
        trivial = Relation(ONE, "<=", ONE)  # only the hypotheses of the context count
        if on_kernel:
            return Chain(self.search, self.goal(trivial, *spans))
        return Chain(self.search, Statement(trivial, (*self.free, *spans), given))

    def holds(self, *names: str) -> bool:
        """Whether these conditions are proved, or assumed on the strength of samples."""
        return all(self.search.prove(fact) for fact in self.subject.facts(*names))

    def up_to_cap(self, variable: sp.Symbol, least: sp.Expr) -> Span:
        """The values of Ψ from `least` on: for a finite barrier, up to its cap."""
        if not self.cap:
            return Span(variable, least, sp.oo, True, False)
        most, _ = self.cap
        return Span(variable, least, most, True, True)

    def up_to_threshold(self, variable: sp.Symbol, multiple: int) -> Span:
        """The x ≥ 0 for which ρ(multiple·x/2) is of use: for a finite barrier, down to t*."""
        if not self.cap:
            return Span(variable, ZERO, sp.oo, True)
        _, threshold = self.cap
        most = self.subject.meaning(-DPSI(threshold) / multiple)
        if not self.free:
            with precision():
                most = round_down(constant(most), 4)
        return Span(variable, ZERO, most, True, True)

    @cached_property
    def local(self) -> tuple[sp.Expr, ...]:
        """(t*,) for a finite barrier whose ψ″ is unbounded near 0: its bounds stop at t*. Otherwise ()."""
        if not self.cap:
            return ()
        _, threshold = self.cap
        found = self.dominant(self.kernel.d2psi, ORIGIN)
        return (threshold,) if found is not None and trend(found) > 0 else ()

    def signed(self, f: sp.Expr) -> sp.Expr:
        """A product, with each sum in it turned so that it is positive: 1/(1 - w) for -1/(w - 1)."""
        factors = []
        for factor in sp.Mul.make_args(f):
            base, power = factor.as_base_exp()
            is_negative = base.is_Add and power.is_Integer and as_float(put(base, self.generic)) < 0
            factors += [(-ONE) ** power, (-base) ** power] if is_negative else [factor]
        return sp.Mul(*factors)

    def descent(self, K: sp.Expr) -> Fact:
        """The fact that the default step lowers Ψ by at least K, a formula in Ψ."""
        return Fact("gain" if self.two_sided else "descent", (K, self.subject.Psi, *self.local))

    def descent_rule(self, G: sp.Expr, d: sp.Expr) -> tuple[str, dict[str, sp.Expr]]:
        """The rule that gives that fact from G(δ) of step 2 and d(Ψ) of step 4, and its data."""
        if not self.two_sided:
            return "descent", {"G": G, "d": d}
        b, m, p = self.steep_growth
        return "two_sided_step", {"G": G, "d": d, "b": b, "m": m, "p": p}

    @property
    def step_data(self) -> dict[str, Any]:
        """What the rules on counts must be told of the step. Proofs hold only what is not the default."""
        flags = {"local": bool(self.local), "two_sided": self.two_sided}
        return {"cap": self.cap} | {name: True for name, is_set in flags.items() if is_set}

    @cached_property
    def asymptotics(self) -> Growth:
        """The orders of growth that give the fitted bounds their forms."""
        return Growth.of(self.kernel, bool(self.cap))

    @cached_property
    def generic(self) -> Point:
        """Values of the parameters at which no two exponents should coincide by accident."""
        point: Point = {}
        for i, span in enumerate(self.free):
            span = span.substitute(point)
            inside = middle(span)
            moved = inside + min(abs(inside) or 1, span.hi - inside) / (97 + 14 * i)
            point[span.variable] = moved if moved.is_Rational else inside
        return point

    def dominant(self, f: sp.Expr, end: End) -> Dominant | None:
        """A guess at the dominant term, with the parameters as symbols."""
        return dominant_term(f, T, end, values={x: v for x, v in self.generic.items() if x in symbols_of(f)})

    def power_of(self, f: sp.Expr, end: End) -> Power | None:
        """The power that f is close to at that end. None if it has an exponential or a logarithm there."""
        found = self.dominant(f, end)
        if found is None:
            return None
        lead = found.lead
        exponent, *of_logarithms = lead.scale.powers
        if lead.scale.exponents or any(power != 0 for power in of_logarithms):
            return None
        return Power(self.plain(lead.coefficient or sp.S(lead.size.sign)), exponent)

    def plain(self, c: sp.Expr) -> sp.Expr:
        """A constant in its plainest form: the rational number that it may be in disguise, or factored."""
        if c.is_Rational:
            return c
        if any(symbols_of(power.exp) for power in c.atoms(sp.Pow)):  # such as tanh(1)^p·coth(1)^p
            parts = (exponent_of(term, symbols_of(c)) for term in sp.Add.make_args(distribute(c)))
            c = sp.Add(*(exponential(z) * sp.Mul(*others) for z, others in parts))
        guess = plainest(put(c, self.generic))
        if guess.is_Rational and is_zero(c - guess):
            return guess
        if c.is_rational_function() and symbols_of(c):
            return self.signed(sp.factor(c))
        return c

    @cached_property
    def growth(self) -> GrowthTerm | None:
        """The proved constants of the growth term. None unless ψ′ grows as a power tᵖ.

        The usual step takes 0 ≤ p ≤ 1, and the two-sided one p ≥ 1.
        """
        found = self.power_of(self.kernel.dpsi, INFINITY)
        if found is None:
            return None
        c, p = found
        if self.two_sided:
            return self._from_quadratic_on(c, p) if supremum(self.free, 1 - p, ONE) <= 0 else None
        if not 0 <= supremum(self.free, p, ONE) <= 1:
            return None
        M = self._multiple(slope_at_most(c, p), FROM_ONE, c)
        m = self._multiple(Relation(D2PSI(T), ">=", c), POSITIVE, c) if p == 1 else None
        convex = m is not None
        if not m:
            m = self._multiple(slope_at_least(c, p), FROM_ONE, c)
        M = self._by_curvature(p) if M is None else M
        return None if m is None or M is None else GrowthTerm(m, M, p, convex)

    def _by_curvature(self, p: sp.Expr) -> sp.Expr | None:
        """ψ″(1) as the M of the growth term, where no multiple of its own coefficient serves."""
        M = self.subject.meaning(D2PSI(1))
        return M if self.search.fresh(0.3).prove(self.goal(slope_at_most(M, p), FROM_ONE)) else None

    def _from_quadratic_on(self, c: sp.Expr, p: sp.Expr) -> GrowthTerm | None:
        """For p ≥ 1 the one m must serve twice, in ψ″ ≥ m and in the lower bound on ψ′."""
        M = self._multiple(slope_at_most(c, p), FROM_ONE, c) or self._by_curvature(p)
        for_slope = self._multiple(slope_at_least(c, p), FROM_ONE, c)
        if M is None or for_slope is None:
            return None
        m = self._multiple(Relation(D2PSI(T), ">=", for_slope), POSITIVE, for_slope)
        if m is None or not self.search.fresh(0.3).prove(self.goal(slope_at_least(m, p), FROM_ONE)):
            return None
        return GrowthTerm(m, M, p, True)

    @cached_property
    def steep_growth(self) -> SteepGrowth:
        """The constants that the two-sided step needs. Raises NoBound."""
        if self.growth is None:
            raise NoBound("ψ′ is not shown to grow as a power of t, with ψ″ ≥ m > 0")
        m, M, p, _ = self.growth
        at_one = self.plain(self.subject.meaning(D2PSI(1)))
        for c in (at_one, at_one + p * M):  # ψ″/t^(p-1) starts at ψ″(1), and ends at pM or below
            if (b := self._multiple(curvature_grows(c, p), FROM_ONE, c)) is not None:
                return SteepGrowth(b, m, p)
        raise NoBound("no bound was proved", curvature_grows(self.letter("C"), p))

    def _multiple(self, claim: Relation, span: Span, c: sp.Expr) -> sp.Expr | None:
        """A multiple of c with which, in place of c, the claim on ψ is proved. None if there is none."""
        upper, f, bound = claim.op == "<=", self.subject.meaning(claim.lhs), claim.rhs
        if not symbols_of(c) and not c.is_Rational:
            with precision():
                short = (round_up if upper else round_down)(constant(c), 3)
            bound, c = bound * short / c, short
        if self.search.fresh(0.3).prove(Statement(Relation(f, claim.op, bound), (*self.free, span))):
            return c
        if upper:
            fit = simple_constant(self.search, (*self.free, span), f, bound)
            return None if fit is None else c * fit.constant
        fit = simple_constant(self.search, (*self.free, span), bound, f, -1)
        return None if fit is None else c / fit.constant


def needed(found: Result) -> Theorem:
    """The theorem that was found. Raises NoBound if there is none."""
    if not isinstance(found, Theorem):
        raise NoBound(found.why)
    return found
