"""Steps 1 to 7: what the theorem of each must state, and the formulas that are read off it."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import (
    D2PSI,
    DECREASE,
    DPSI,
    EPSILON,
    KERNEL_FUNCTIONS,
    RHO,
    TAU,
    THETA,
    VARRHO,
    N,
    Relation,
    T,
)
from kernelcheck.numeric.balls import constant, program
from kernelcheck.numeric.exact import has, symbols_of
from kernelcheck.numeric.intervals import Interval, NotEnclosed, precision
from kernelcheck.proof.exact.signs import sign
from kernelcheck.proof.rules.algebra import relation_of
from kernelcheck.proof.statement import ONE, ZERO, Domain, Span, Statement
from kernelcheck.proof.theorem import Theorem, require
from kernelcheck.results.findings import StepFindings
from kernelcheck.results.parts import Lemma, Scheme
from kernelcheck.results.read.reading import Reading, terms_of
from kernelcheck.results.read.verdicts import hypotheses, status_of
from kernelcheck.support.frozen import FrozenMap
from kernelcheck.theory.lemmas.counts import decrease_of
from kernelcheck.theory.lemmas.steps import AFTER_UPDATE, SETTINGS, Cap, read_update
from kernelcheck.theory.lemmas.subject import Branch, Subject

FORMULAS_OF_STEP = {
    1: ("rho_lower",), 2: ("decrease_lower",), 3: ("varrho_lower", "varrho_upper"), 4: ("delta_lower",),
    5: ("gamma", "kappa"), 6: ("psi0",), 7: ("total",),
}  # fmt: skip
ITERATIONS = sp.Symbol("iterations", real=True)
_ROUNDED = sp.Rational(998, 1000)  # the end of a finite barrier's step is rounded down to four digits


class _Read(NamedTuple):
    """One theorem of a step."""

    title: str
    spans: Domain  # of the step's own variables: it must hold on all of these
    formulas: Mapping[str, sp.Expr]  # by the name of their field in `Scheme`
    relation: Relation | None = None  # what is printed, if that is not the theorem's own claim
    further: tuple[Relation, ...] = ()  # and the further hypotheses of that


def read_steps(reading: Reading, found: StepFindings, cap: Cap) -> Scheme:
    """At the parameters' values. `cap` is a finite barrier's, and otherwise empty."""
    least = sp.Min(ONE, reading.setting.tau)
    return _Steps(reading, reading.member, least, cap, bool(cap)).scheme(found)


def read_family_steps(reading: Reading, found: StepFindings, finite_barrier: bool) -> Scheme:
    """On the ranges that the first theorem has. A finite barrier's cap is that of step 7."""
    first = next((theorem for theorems in found.theorems.values() for theorem in theorems), None)
    subject = reading.family if first is None else reading.ranges_in(first)
    totals = found.theorems.get(7, ())
    cap = totals[0].data["cap"] if totals and finite_barrier else ()
    return _Steps(reading, subject, ONE, cap, finite_barrier).scheme(found)


class _Steps:
    """The steps hold for Ψ ≥ `least`. Only a finite barrier's may stop short of ∞, and then at its cap."""

    def __init__(self, reading: Reading, subject: Subject, least: sp.Expr, cap: Cap, finite: bool) -> None:
        self.reading, self.subject, self.least, self.cap, self.finite = reading, subject, least, cap, finite
        self.formulas: dict[str, Any] = {name: None for names in FORMULAS_OF_STEP.values() for name in names}
        self.descents: list[Theorem] = []  # of step 5

    def scheme(self, found: StepFindings) -> Scheme:
        readers = {1: self._rho, 2: self._curvature, 3: self._varrho, 4: self._delta}
        readers |= {5: self._descent, 6: self._psi0, 7: self._total}
        lemmas: list[Lemma] = []
        ends: dict[int, Relation] = {}
        for number, reader in readers.items():
            theorems = found.theorems.get(number, ())
            require(len(theorems) <= {3: 2, 5: 3, 6: 2}.get(number, 1), f"step {number} has too many lemmas")
            for theorem in theorems:
                read = reader(theorem)
                lemmas.append(self._lemma(number, theorem, read))
                self.formulas |= read.formulas
                if read.spans[0].hi != sp.oo:
                    ends[number] = Relation(read.spans[0].variable, "<=", read.spans[0].hi)
        why = "no closed form was proved" if found.finished else "the time limit was reached first"
        if self.cap and not lemmas and self.cap[0].is_Rational and self.cap[0] <= self.least:
            why = "the finite barrier is too low at these values"
        missing = FrozenMap((name, why) for name, formula in self.formulas.items() if formula is None)
        return Scheme(
            **self.formulas,
            kappa_delta=self._kappa_delta(),
            psi_min=self.least,
            lemmas=tuple(lemmas),
            reasons=missing,
            status="unknown" if missing else status_of(p for lemma in lemmas for p in lemma.verdict.proofs),
            given=(*hypotheses(self.subject.goal), *self._reach(ends)),
        )

    def _lemma(self, number: int, theorem: Theorem, read: _Read) -> Lemma:
        domain = (*self.subject.goal.domain, *read.spans)
        wanted = Statement(theorem.statement.claim, domain, (), self.subject.definition)
        require(theorem.statement.implies(wanted), f"step {number} has other hypotheses")
        verdict = self.reading.proof([theorem], [wanted])
        relation = read.relation or relation_of(wanted)
        return Lemma(number, read.title, (relation,), (*hypotheses(wanted), *read.further), verdict)

    def _reach(self, ends: Mapping[int, Relation]) -> Sequence[Relation]:
        """How far a finite barrier's formulas hold. The bound on Ψ₀ says it, and so does a numerical cap."""
        if 7 in ends:
            return [ends[7]]
        at_values = all(span.is_point for span in self.subject.goal.domain)
        return [] if at_values else list(ends.values())

    def _bound(self, theorem: Theorem, term: sp.Expr, *operators: str) -> Relation:
        """The theorem's claim, which must bound this term by an explicit formula."""
        claim = relation_of(theorem.statement)
        is_explicit = not has(claim.rhs, *KERNEL_FUNCTIONS)
        require(claim.lhs == term and claim.op in operators and is_explicit, f"it is no bound on {term}")
        return claim

    def _span(self, theorem: Theorem, variable: sp.Symbol, lo: sp.Expr, end: sp.Expr | None) -> Domain:
        """From lo on. A finite barrier's step may stop at `end`, if that is known, and else anywhere."""
        hi = theorem.statement.span(variable).hi if self.finite else sp.oo
        if hi != sp.oo and end is not None:
            require(hi == end or sign(hi - end * _ROUNDED) == 1, "a step stops short of the barrier's cap")
        return (Span(variable, lo, hi, True, hi != sp.oo),)

    def _slope_at_threshold(self, divisor: int) -> sp.Expr | None:
        """-ψ′(t*)/divisor: the s or the δ at which ρ reaches the threshold."""
        return self.subject.meaning(-DPSI(self.cap[1]) / divisor) if self.cap else None

    @property
    def _most_psi(self) -> sp.Expr | None:
        return self.cap[0] if self.cap else None

    def _rho(self, theorem: Theorem) -> _Read:
        """Step 1: ρ(s) ≥ R(s), for s ≥ 0."""
        s = self.subject.s
        claim = self._bound(theorem, RHO(s), ">=", "==")
        spans = self._span(theorem, s, ZERO, self._slope_at_threshold(2))
        return _Read("The inverse of -ψ′/2", spans, {"rho_lower": claim.rhs})

    def _curvature(self, theorem: Theorem) -> _Read:
        """Step 2: ψ″(ρ(2δ)) ≤ G(δ), for δ ≥ 0. The decrease is then at least δ²/G(δ)."""
        delta = self.subject.delta
        claim = self._bound(theorem, D2PSI(RHO(2 * delta)), "<=")
        spans = self._span(theorem, delta, ZERO, self._slope_at_threshold(4))
        return _Read("The decrease at the default step", spans, {"decrease_lower": delta**2 / claim.rhs})

    def _varrho(self, theorem: Theorem) -> _Read:
        """Step 3: a lower bound on ϱ(s), an upper one, or both in one equation, for s ≥ 0."""
        s = self.subject.s
        claim = self._bound(theorem, VARRHO(s), ">=", "<=", "==")
        names = {">=": ("varrho_lower",), "<=": ("varrho_upper",), "==": FORMULAS_OF_STEP[3]}[claim.op]
        return _Read("The inverse of ψ", (Span(s, ZERO, sp.oo, True),), dict.fromkeys(names, claim.rhs))

    def _delta(self, theorem: Theorem) -> _Read:
        """Step 4: ψ′(ϱ(Ψ))/2 ≥ d(Ψ), for Ψ ≥ least."""
        Psi = self.subject.Psi
        claim = self._bound(theorem, DPSI(VARRHO(Psi)) / 2, ">=")
        return _Read("δ in terms of Ψ", (Span(Psi, self.least, sp.oo, True),), {"delta_lower": claim.rhs})

    def _descent(self, theorem: Theorem) -> _Read:
        """Step 5: D(Ψ) ≥ K(Ψ), from some Ψ on. κ and γ themselves are read off step 7, which uses them."""
        Psi = self.subject.Psi
        self._bound(theorem, DECREASE(Psi), ">=")
        start = theorem.statement.span(Psi).lo
        require(not symbols_of(start), "step 5 starts at no number")
        self.descents.append(theorem)
        if len(self.descents) == 1:
            title = "κ and γ"
        elif start == self.descents[0].statement.span(Psi).lo:
            title = "κ, sharpened"
        else:
            title = "κ where Ψ ensures δ ≥ 1"
        return _Read(title, self._span(theorem, Psi, start, self._most_psi), {})

    def _psi0(self, theorem: Theorem) -> _Read:
        """Step 6: a bound on Ψ after a μ-update. It must come from the fact `update`, which is on all v."""
        claim = self._bound(theorem, AFTER_UPDATE, "<=")
        require(theorem.rule == "worst_vector", "step 6 does not speak of every vector")
        power_of_theta = read_update(theorem.data["terms"]).j
        title = f"Ψ₀, after a μ-update (for {'large' if power_of_theta == 1 else 'small'} updates)"
        earlier = self.formulas["psi0"]
        psi0 = claim.rhs if earlier is None else sp.Min(earlier, claim.rhs, evaluate=False)
        return _Read(title, SETTINGS, {"psi0": psi0})

    def _total(self, theorem: Theorem) -> _Read:
        """Step 7: Ψ₀^γ/(κγ) inner iterations in each of at most 1 + log(n/ε)/θ outer ones."""
        inner, Psi0, least_tau = terms_of(theorem, "inner")
        require(theorem.rule == "lemma_5_1", "step 7 has no κ and γ")
        require((Psi0, least_tau) == (self.subject.Psi0, self.least), "κ holds elsewhere")
        require(theorem.data["cap"] == self.cap, "the steps rest on another cap")
        total = (1 + 2 * self.reading.handicap) * inner * (1 + sp.log(N / EPSILON) / THETA)
        return _Read(
            "The total",
            self._span(theorem, Psi0, self.least, self._most_psi),
            {"total": total, "kappa": theorem.data["kappa"], "gamma": theorem.data["gamma"]},
            Relation(ITERATIONS, "<=", total),
            (Relation(TAU, ">=", self.least), Relation(EPSILON, "<=", N)),
        )

    def _kappa_delta(self) -> sp.Expr | None:
        """κ for those of its Ψ that ensure δ ≥ 1. The last bound on D gives it, if that starts later."""
        kappa, gamma, Psi = self.formulas["kappa"], self.formulas["gamma"], self.subject.Psi
        starts = [theorem.statement.span(Psi).lo for theorem in self.descents]
        if not starts or starts[-1] == starts[0]:
            return kappa
        bound = relation_of(self.descents[-1].statement).rhs
        require(self._holds_from_delta_one(bound, starts[-1]), "the last κ is not for all δ ≥ 1")
        if kappa is None:
            return None
        better, shape = bound.as_independent(Psi, as_Add=False)
        base, power = (Psi, ZERO) if shape == 1 else shape.as_base_exp()
        require(base == Psi and sign(power + gamma - 1) == 0, "the last κ is for another γ")
        return better

    def _holds_from_delta_one(self, bound: sp.Expr, start: sp.Expr) -> bool:
        """Whether D ≥ bound, which is proved from `start` on, also holds from the Ψ₁ with ψ′(ϱ(Ψ₁)) = 2."""
        kernel, Psi = self.subject.kernel, self.subject.Psi
        try:
            with precision():
                decrease = decrease_of(kernel)
                first = Branch(kernel.dpsi / 2, 1).at(ONE)  # ϱ(Ψ₁)
                if constant(start) <= decrease.psi.ball(first.lo):
                    return True
                # The start was rounded up. On the sliver below it, hold D against the bound in balls.
                sliver = first._replace(hi=decrease.varrho.at(start).hi)
                excess = self.subject.meaning(_DECREASE_AT_T - bound.xreplace({Psi: kernel.psi}))
                return all(program(excess, T).range(box).sign > 0 for box in _sixteenths(sliver))
        except NotEnclosed:
            return False


_DECREASE_AT_T = DPSI(T) ** 2 / (4 * D2PSI(RHO(DPSI(T))))  # D(Ψ), where t = ϱ(Ψ)


def _sixteenths(whole: Interval) -> list[Interval]:
    cuts = [whole.lo + (whole.hi - whole.lo) * k / 16 for k in range(17)]
    return [Interval.around(a, b) for a, b in pairwise(cuts)]
