"""Side conditions: that a divisor is not 0, that a premise applies here, that two spellings agree.

The tree holds such facts as claims of definedness, or takes them for granted. Each is read off the ranges,
or is a known fact in another spelling. Failing that, it is put to the prover, and that proof is translated.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Protocol, Self

import sympy as sp

from kernelcheck.coq import intervals
from kernelcheck.coq.identities import equal
from kernelcheck.coq.ranges import FINE, ROUGH, SIGNS, Ranges, on_constant_integrals
from kernelcheck.coq.samples import is_nil, simple_ratio
from kernelcheck.coq.script import Book, Claim, Lemma, Scope, conjunction, less, toward
from kernelcheck.coq.terms import ONE, ZERO, Term, Untranslatable, difference, number, to_sympy
from kernelcheck.formula.symbols import KERNEL_FUNCTIONS, Relation
from kernelcheck.proof.statement import Definition, Domain, Fact, Span, Statement, positive
from kernelcheck.proof.theorem import Proof


class Source(Protocol):
    """The proofs about one kernel."""

    book: Book
    kernel: Term
    definition: Definition

    def cite(self, proof: Proof) -> Lemma: ...

    def proved(self, statement: Statement) -> Proof: ...

    def ask(self, statement: Statement) -> Lemma: ...

    def formula_of(self, call: Term) -> Term | None: ...

    def formulas(self) -> Lemma: ...

    def parameters(self, domain: Domain) -> Domain: ...


class Reasoner(Scope):
    def __init__(self, source: Source) -> None:
        self.source = source
        self.explicit = False  # whether identities may put in the formulas of ψ and its derivatives
        self._pending: set[Claim] = set()
        super().__init__(source.book, source.kernel)

    def blank(self) -> Self:
        return type(self)(self.source)

    def formula_of(self, call: Term) -> Term | None:
        return self.source.formula_of(call)

    def unfold(self, call: Term) -> Term | None:
        if not self.explicit or (formula := self.formula_of(call)) is None:
            return None
        proof, u = f"eq_refl {call}", call.args[-1]
        if call.label in ("D1", "D2", "D3"):
            three = f"(proj2 {self.applied(self.source.formulas())} {u} {self.show(less(ZERO, u))})"
            proof = {"D1": f"proj1 {three}", "D2": f"proj1 (proj2 {three})", "D3": f"proj2 (proj2 {three})"}[
                str(call.label)
            ]
        self.have(Claim(call, "=", formula), proof)
        return formula

    def premise(self, proof: Proof) -> Claim:
        return self.use(self.source.cite(proof))

    def holds(self, name: str) -> str:
        """A proof of a condition on the kernel."""
        fact = Statement(Fact(name), self.source.parameters(self.domain), (), self.source.definition)
        return self.applied(self.source.ask(fact))

    def solve_for(self, x: sp.Symbol, point: sp.Expr, equation: Claim, k: sp.Expr) -> None:
        """From here on x is the point: their difference is k times that of the sides of a known equation."""
        given = Relation(x, "==", point)
        claim, (a, _, b) = self.claim(given), equation
        same = equal(self, claim.large - claim.small, self.term(k) * (b - a))
        self.have(claim, f"in_proportion _ _ _ _ _ {same} {self.show(equation)}")
        self.values[claim.small], self.given = claim.large, (*self.given, given)
        self.enter(self.domain, self.given)

    def by_cases(self, goal: Claim, parts: Sequence[Span], prove: Callable[[Self, Span], str]) -> str:
        """The spans cover that of their variable."""
        if len(parts) == 1:
            return prove(self, parts[0])
        whole = next(span for span in self.domain if span.variable == parts[0].variable)
        implications = []
        for part in parts:
            case = self.case().enter(
                tuple(part if span == whole else span for span in self.domain), self.given
            )
            if not case.hypotheses:
                return prove(self, part)
            implications.append(
                f"(excluded{len(case.hypotheses)} No {self.discharge(case, goal, prove(case, part))})"
            )
        bounds = [self.show(self.claim(relation)) for relation in whole.relations()]
        facts = conjunction([*bounds, *implications])
        return self.state(goal, f"apply Classical_Prop.NNPP; intros No. generalize {facts}; clear; lra.")

    def show(self, claim: Claim) -> str:
        if (known := self.known(claim)) is not None:
            return known
        if claim.op == "=":
            return self._squeezed(claim) or equal(self, claim.small, claim.large)
        if claim in self._pending:
            raise Untranslatable(f"there is no proof that {claim}")
        self._pending.add(claim)
        try:
            return self.note(claim, self.evident(claim) or self._by_factors(claim) or self._asked(claim))
        finally:
            self._pending.remove(claim)

    def _squeezed(self, claim: Claim) -> str | None:
        """A variable is equal to a term if both ends of its span are, though they are spelled differently."""
        span = next((span for span in self.domain if self.term(span.variable) == claim.small), None)
        if span is None or span.is_point or not (span.lo_closed and span.hi_closed):
            return None
        with suppress(Untranslatable):
            ends = [equal(self, self.term(end.point), claim.large) for end in span.ends]
            between = [self.show(self.claim(relation)) for relation in span.relations()]
            return self.state(claim, f"generalize {conjunction([*ends, *between])}; clear; lra.")
        return None

    def evident(self, claim: Claim) -> str | None:
        """The cheaper ways first."""
        if proof := Ranges(self, SIGNS).show(claim) or self._from_known(claim):
            return proof
        if is_nil(self.sample(claim.large - claim.small)) and not claim.strict:
            with suppress(Untranslatable):
                return self.have(claim, f"Req_le _ _ {equal(self, claim.small, claim.large)}")
        if proof := on_constant_integrals(self, claim):
            return proof
        if proof := Ranges(self, ROUGH).show(claim) or Ranges(self, FINE).show(claim):
            return proof
        if not (claim.large - claim.small).variables:
            with suppress(Untranslatable):
                return self.have(claim, intervals.ball(self.book, claim))
        return None

    def follows(self, claim: Claim, fact: Claim, ratio: Fraction = Fraction(1)) -> str:
        """The two have the same difference of sides, or the claim has a positive multiple of it."""
        if (known := self.known(claim)) is not None:
            return known
        (a, _, b), (c, _, d) = claim, fact
        if claim.op == "=":
            try:
                same = equal(self, b - a, ONE * (d - c))
            except Untranslatable:
                same = equal(self, b - a, -ONE * (d - c))
            return self.have(claim, f"in_proportion _ _ _ _ _ {same} {self.show(fact)}")
        if claim.strict and not fact.strict:
            raise Untranslatable("a premise is not strict")
        k, reason = number(ratio), self.show(less(c, d, claim.strict))
        same = equal(self, b - a, k * (d - c))
        return self.have(claim, f"scaled {claim.flag} _ _ _ _ _ {self.show(less(ZERO, k))} {same} {reason}")

    def by_form(self, claim: Claim, form: Term) -> str:
        """The difference of the sides is identical to a form whose sign is evident."""
        signed = less(ZERO, form, claim.strict)
        if (proof := self.evident(signed)) is None:
            raise Untranslatable("the sign of a form is not evident")
        self.note(signed, proof)
        return self.follows(claim, signed)

    def _from_known(self, claim: Claim) -> str | None:
        """A fact in another spelling, or two facts in a row."""
        for first in self.about.get(claim.small, ()) or list(self.facts):
            for strict in (True, False):
                second = less(first.large, claim.large, strict)
                enough = first.strict or strict or not claim.strict
                if enough and first.small == claim.small and self.known(second):
                    self.chain(less(first.small, first.large, first.strict), second)
                    return self.known(claim)
        size = self.sample(claim.large - claim.small)
        for fact in reversed(list(self.facts)):
            enough = fact.op != "=" and fact.strict >= claim.strict
            if enough and (ratio := simple_ratio(size, self.sample(fact.large - fact.small))):
                with suppress(Untranslatable):
                    return self.follows(claim, fact, ratio)
        return None

    def _by_factors(self, claim: Claim) -> str | None:
        f = claim.large if claim.small == ZERO else claim.small if claim.large == ZERO else ZERO
        if f.op not in ("*", "/", "^", "neg"):
            return None
        with suppress(Untranslatable):
            for factor in f.args:
                if claim.strict:
                    self.sign(factor)
                elif not (f.op == "^" and int(f.label) % 2 == 0):
                    self.show(toward(-1 if self.sample(factor) < 0 else 1, ZERO, factor, False))
        return Ranges(self).show(claim)

    def _asked(self, claim: Claim) -> str:
        gap = difference(claim.small, claim.large)
        if self.sample(gap) < 0:
            raise Untranslatable(f"it seems false that {claim}")
        f = to_sympy(gap, (span.variable for span in self.domain))
        kernel = self.source.definition if f.has(*KERNEL_FUNCTIONS) else None
        lemma = self.source.ask(Statement(positive(f, claim.strict), self.domain, self.given, kernel))
        return self.follows(claim, self.use(lemma))
