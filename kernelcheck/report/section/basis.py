"""The theorems on which a section rests, picked out of an analysis.

A section has one standing assumption on the parameters: the domain of the most general order that was
proved. Every theorem that it uses holds on all of that domain.
"""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from kernelcheck.formula.symbols import N, Relation
from kernelcheck.proof.statement import Domain, Fact, Span, Statement, positive
from kernelcheck.proof.theorem import Proof, in_order
from kernelcheck.report.arguments.orders import source_of
from kernelcheck.report.section.sizes import Sizes
from kernelcheck.results.analysis import Analysis
from kernelcheck.results.parts import Complexity, Family, Scheme, proofs_of_steps
from kernelcheck.theory.goals.conditions import subject_of
from kernelcheck.theory.lemmas.subject import Subject


class Basis:
    """`subject` is the kernel under the standing assumption, and `free` has the spans of its parameters."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis = analysis
        member, scheme = analysis.complexity, analysis.scheme
        self.orders: Family | Complexity | None = member and (member.family or member)
        sources = [source_of(proof) for proof in self.orders.verdict.proofs] if self.orders else []
        first = next(iter(sources or proofs_of_steps(scheme)), None)
        whole = self._of_conditions() if first is None else Subject(first.statement)
        self.subject = Subject(Statement(Fact("smooth"), whole.parameters, (), whole.definition))
        self.free: Domain = self.subject.explicit(positive(sp.S.One)).domain
        self.sizes = Sizes(self.free)

        schemes = (scheme.family, scheme) if scheme else ()
        self.scheme = next((s for s in schemes if s is not None and self._is_ours(s)), None)
        self._used = in_order([*sources, *proofs_of_steps(self.scheme)], guards=False)
        self.assumed = frozenset().union(*(proof.assumptions for proof in (*sources, *self._used)))
        self.theorems = list(dict.fromkeys([*self._used, *in_order(self._conditions(), guards=False)]))

    def _of_conditions(self) -> Subject:
        """Without any bound: the family, unless more conditions are proved at the parameters' values."""
        conditions = self.analysis.conditions.values()
        is_general = all(c.family is not None and c.family.proved for c in conditions if c.verdict.proved)
        return subject_of(self.analysis.kernel, self.analysis.settings.n, ranged=is_general)

    def _is_ours(self, scheme: Scheme) -> bool:
        proofs = proofs_of_steps(scheme)
        return bool(proofs) and all(map(self.covers, proofs))

    def _conditions(self) -> Iterator[Proof]:
        for c in self.analysis.conditions.values():
            for verdict in (c.family, c.family_part, c.verdict):
                yield from verdict.proofs if verdict is not None and verdict.proved else ()

    def narrower(self, statement: Statement) -> list[Span]:
        """The spans of parameters in which the statement asks for more than the standing assumption."""
        goal = self.subject.goal
        ours = {span.variable for span in goal.domain}
        spans = (span for span in statement.domain if span.variable in ours)
        return [span for span in spans if not replace(goal, domain=(span,)).implies(goal)]

    def covers(self, proof: Proof) -> bool:
        """Whether the theorem holds for all the parameters of the section."""
        return not self.narrower(proof.statement)

    def further_hypotheses(self, statement: Statement) -> list[Relation]:
        return [r for span in self.narrower(statement) for r in span.relations()]

    def own_spans(self, statement: Statement) -> Domain:
        """The spans of its variables that are no parameters, such as t."""
        ours = {span.variable for span in self.subject.goal.domain} | {N}
        return tuple(s.substitute(self.subject.values) for s in statement.domain if s.variable not in ours)

    def by_rule(self, *rules: str) -> list[Proof]:
        """The steps of the bound that these rules made, in the order of the proof."""
        return [proof for proof in self._used if proof.rule in rules and self.covers(proof)]

    def facts(self, name: str) -> list[Proof]:
        """The steps of the bound that state a fact of this name."""
        found = (p for p in self._used if isinstance(c := p.statement.claim, Fact) and c.name == name)
        return [proof for proof in found if self.covers(proof)]

    def condition(self, name: str) -> Proof | None:
        """A proof of the condition that assumes nothing, if there is one."""
        found = (p for p in self.theorems if p.statement.claim == Fact(name) and not p.assumptions)
        proof = next(filter(self.covers, found), None)
        while proof is not None and proof.rule in ("split", "widen") and len(proof.premises) == 1:
            if not self.covers(proof.premises[0]):
                break
            proof = proof.premises[0]
        return proof

    def step(self, number: int) -> list[Proof]:
        """The theorems of one of the eight steps, if the result has them on our domain."""
        lemmas = self.scheme.lemmas if self.scheme else ()
        return [proof for lemma in lemmas if lemma.step == number for proof in lemma.verdict.proofs]
