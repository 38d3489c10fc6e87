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
from kernelcheck.proof.tactics.samples import Point, middle
from kernelcheck.proof.tactics.search import Result
from kernelcheck.proof.theorem import Theorem
from kernelcheck.theory.lemmas.inverses import slope_at_least, slope_at_most
from kernelcheck.theory.lemmas.steps import Cap
from kernelcheck.theory.lemmas.subject import FROM_ONE, POSITIVE, Subject
from kernelcheck.theory.search.prover import KernelProver
from kernelcheck.theory.search.scheme.growth import Growth


class GrowthTerm(NamedTuple):
    """m(t - 1)t^(p-1) ≤ ψ′ ≤ Mtᵖ for t ≥ 1. `convex` says that ψ″ ≥ m for all t > 0."""

    m: sp.Expr
    M: sp.Expr
    p: sp.Expr
    convex: bool


class Groundwork:
    """A kernel without free parameters is the simplest family. `cap` is for a finite barrier."""

    def __init__(
        self,
        search: KernelProver,
        definition: Definition,
        domain: Domain,
        cap: Cap = (),
        least: sp.Expr = ONE,
    ) -> None:
        self.search, self.cap, self.least = search, cap, least  # the bounds are for Ψ ≥ least
        self.subject = Subject(Statement(Fact("smooth"), domain, (), definition))
        self.kernel = self.subject.kernel
        self.free = tuple(
            s.substitute(self.subject.values) for s in domain if s.variable not in self.subject.values
        )

    def goal(self, claim: Claim, *spans: Span) -> Statement:
        return Statement(claim, (*self.subject.goal.domain, *spans), (), self.subject.definition)

    def by(self, rule: str, claim: Claim, /, *spans: Span, **data: Any) -> Theorem:
        """The claim by that rule. Raises NoBound."""
        return needed(self.search.fresh().by(rule, self.goal(claim, *spans), **data))

    def within(self, *spans: Span) -> Subject:
        return Subject(self.goal(Fact("smooth"), *spans))

    def chain(self, *spans: Span, given: tuple[Relation, ...] = (), on_kernel: bool = False) -> Chain:
        """For inequalities in the free parameters and on these spans: explicit ones, unless `on_kernel`."""
        trivial = Relation(ONE, "<=", ONE)
        return Chain(
            self.search,
            self.goal(trivial, *spans) if on_kernel else Statement(trivial, (*self.free, *spans), given),
        )

    def holds(self, *names: str) -> bool:
        """Proved, or assumed on the strength of samples."""
        return all(self.search.prove(fact) for fact in self.subject.facts(*names))

    def up_to_cap(self, variable: sp.Symbol, least: sp.Expr) -> Span:
        return Span(variable, least, self.cap[0] if self.cap else sp.oo, True, bool(self.cap))

    def up_to_threshold(self, variable: sp.Symbol, multiple: int) -> Span:
        """The x ≥ 0 for which ρ(multiple·x/2) is of use: for a finite barrier, down to t*."""
        if not self.cap:
            return Span(variable, ZERO, sp.oo, True)
        most = self.subject.meaning(-DPSI(self.cap[1]) / multiple)
        if not self.free:
            with precision():
                most = round_down(constant(most), 4)
        return Span(variable, ZERO, most, True, True)

    @cached_property
    def local(self) -> Cap:
        """A finite barrier's t*, if ψ″ is unbounded below it: the bounds on ψ″ then stop there."""
        found = self.dominant(self.kernel.d2psi, ORIGIN) if self.cap and not self.free else None
        return self.cap[1:] if found is not None and trend(found) > 0 else ()

    def descent(self, K: sp.Expr) -> Fact:
        return Fact("descent", (K, self.subject.Psi, *self.local))

    @cached_property
    def asymptotics(self) -> Growth:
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

    def power_of(self, f: sp.Expr, end: End) -> tuple[sp.Expr, sp.Expr] | None:
        """c and a, if f is about c·yᵃ at that end."""
        found = self.dominant(f, end)
        if (
            found is None
            or found.lead.scale.exponents
            or any(power != 0 for power in found.lead.scale.powers[1:])
        ):
            return None
        return self.plain(found.lead.coefficient or sp.S(found.lead.size.sign)), found.lead.scale.powers[0]

    def plain(self, c: sp.Expr) -> sp.Expr:
        """A constant, as the rational number that it may be in disguise."""
        if c.is_Rational:
            return c
        if any(symbols_of(power.exp) for power in c.atoms(sp.Pow)):  # such as tanh(1)^p·coth(1)^p
            parts = (exponent_of(term, symbols_of(c)) for term in sp.Add.make_args(distribute(c)))
            c = sp.Add(*(exponential(z) * sp.Mul(*others) for z, others in parts))
        guess = plainest(put(c, self.generic))
        return (
            guess
            if guess.is_Rational and is_zero(c - guess)
            else sp.factor(c)
            if c.is_rational_function() and symbols_of(c)
            else c
        )

    @cached_property
    def growth(self) -> GrowthTerm | None:
        """None unless ψ′ grows as a power tᵖ with 0 ≤ p ≤ 1."""
        found = self.power_of(self.kernel.dpsi, INFINITY)
        if found is None or not 0 <= supremum(self.free, found[1], ONE) <= 1:
            return None
        (c, p), subject = found, self.subject
        M = self._multiple(slope_at_most(c, p), FROM_ONE, c)
        m = self._multiple(Relation(D2PSI(T), ">=", c), POSITIVE, c) if p == 1 else None
        convex, m = m is not None, m or self._multiple(slope_at_least(c, p), FROM_ONE, c)
        if (
            M is None
            and (M := subject.meaning(D2PSI(1)))
            and not self.search.fresh(0.3).prove(self.goal(slope_at_most(M, p), FROM_ONE))
        ):
            return None
        return None if m is None else GrowthTerm(m, M, p, convex)

    def _multiple(self, claim: Relation, span: Span, c: sp.Expr) -> sp.Expr | None:
        """A constant in place of c, a multiple of it, with which the claim on ψ holds."""
        upper, f, bound = claim.op == "<=", self.subject.meaning(claim.lhs), claim.rhs
        if not symbols_of(c) and not c.is_Rational:
            with precision():
                short = (round_up if upper else round_down)(constant(c), 3)
            bound, c = bound * short / c, short
        if self.search.fresh(0.3).prove(Statement(Relation(f, claim.op, bound), (*self.free, span))):
            return c
        pair = (f, bound) if upper else (bound, f)
        fit = simple_constant(self.search, (*self.free, span), *pair, 1 if upper else -1)
        return None if fit is None else c * fit.constant ** (1 if upper else -1)


def needed(found: Result) -> Theorem:
    if not isinstance(found, Theorem):
        raise NoBound(found.why)
    return found
