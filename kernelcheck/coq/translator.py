"""Turns the proofs about one kernel into lemmas, one for each step, by the translation of its rule."""

from collections.abc import Iterable
from contextlib import suppress

import sympy as sp

from kernelcheck.coq import conditions, explicit, facts, from_n, sharpened, steps
from kernelcheck.coq.derivatives import has_slope, slope
from kernelcheck.coq.detours import DETOURS
from kernelcheck.coq.reasoning import Reasoner
from kernelcheck.coq.script import Book, Lemma
from kernelcheck.coq.terms import Term, Untranslatable, call, from_sympy, function, variable
from kernelcheck.formula.symbols import Relation, T
from kernelcheck.proof.statement import Domain, Fact, Span, Statement
from kernelcheck.proof.tactics.resupply import Resupply
from kernelcheck.proof.theorem import Proof, Theorem, replay
from kernelcheck.theory.lemmas.relaxed import RelaxedKernel
from kernelcheck.theory.lemmas.subject import POSITIVE, Subject
from kernelcheck.theory.search.prover import KernelProver
from kernelcheck.theory.search.scheme.groundwork import Groundwork

TRANSLATIONS = explicit.TRANSLATIONS | conditions.TRANSLATIONS | steps.TRANSLATIONS
FACTS = (
    facts.TRANSLATIONS | sharpened.TRANSLATIONS | from_n.TRANSLATIONS
)  # by the name of the fact, and of its rule


class Translator:
    """For a kernel whose parameters are free, or have their values put in. `name` is that of ψ in Coq."""

    def __init__(self, book: Book, subject: Subject, name: str) -> None:
        if isinstance(subject.kernel, RelaxedKernel):  # its formulas have |u|ᵉ, and Rpower 0 e is 1
            raise Untranslatable("an even power with a whole-number parameter has no translation")
        self.book, self.subject, self.definition = book, subject, subject.definition
        free = (variable(span.variable) for span in subject.parameters if span.variable not in subject.values)
        self.kernel = call(name, *free)
        kernel = subject.kernel
        self._formulas = {name: kernel.psi, "D1": kernel.dpsi, "D2": kernel.d2psi, "D3": kernel.d3psi}
        self._prover = KernelProver()
        self._lemmas: dict[Proof, Lemma] = {}
        self._pending: set[Statement] = set()
        self._derivatives: Lemma | None = None

    def learn(self, proofs: Iterable[Proof]) -> list[Theorem]:
        """Replays the proofs, so that a side condition among their steps is not sought again."""
        wanted = list(proofs)
        theorems = replay(wanted, Resupply(KernelProver()))
        self._prover.remember(theorem for theorem in theorems.values() if not theorem.assumptions)
        return [theorems[proof] for proof in wanted]

    def scope(self) -> Reasoner:
        return Reasoner(self)

    def parameters(self, domain: Domain) -> Domain:
        """Their spans in the domain. One that is tied to n gets the family's span, which must hold it."""
        own = {span.variable: span for span in self.subject.parameters}
        return tuple(s if s.depends_on <= set(own) else own[s.variable] for s in domain if s.variable in own)

    def formula_of(self, call: Term) -> Term | None:
        if call.label not in self._formulas or not call.args:
            return None
        return from_sympy(self._formulas[str(call.label)]).put({variable(T): call.args[-1]})

    def formulas(self) -> Lemma:
        """That ψ is smooth, and that D1, D2 and D3 have the formulas that the tree uses."""
        if self._derivatives is None:
            t, chain = variable(T), [from_sympy(f) for f in self._formulas.values()]
            scope, reasons = self.scope().enter(self.subject.parameters), []
            for f, following in zip(chain, chain[1:], strict=False):
                case = scope.case().enter((*scope.domain, POSITIVE))
                reasons.append(
                    scope.discharge(case, slope(f, t, following), has_slope(case, f, t, following))
                )
            equations = " /\\ ".join(f"D{k} {self.kernel} t = {chain[k].text}" for k in (1, 2, 3))
            functions = " ".join(str(function(t, f)) for f in chain[1:])
            self._derivatives = scope.lemma(
                f"smooth {self.kernel} /\\ forall t, 0 < t -> {equations}",
                f"(@formulas {self.kernel} {functions} {' '.join(reasons)})",
                "the derivatives",
            )
        return self._derivatives

    def ask(self, statement: Statement) -> Lemma:
        return self.cite(self.proved(statement))

    def proved(self, statement: Statement) -> Proof:
        found = self._prover.fresh().prove(statement)
        if not isinstance(found, Theorem) or found.assumptions:
            name = f"({statement.claim.name})" if isinstance(statement.claim, Fact) else statement.claim
            raise Untranslatable(f"the side condition {name} is not proved")
        return found

    def groundwork(self, least: sp.Expr) -> Groundwork:
        """For a step of the scheme that the result lacks. It knows the proofs that were learnt."""
        return Groundwork(self._prover, self.definition, self.subject.parameters, least=least)

    def cite(self, proof: Proof) -> Lemma:
        if proof.statement in self._pending:
            raise Untranslatable("a side condition needs the step itself")
        if proof not in self._lemmas:
            self._pending.add(proof.statement)
            try:
                self._lemmas[proof] = self._translated(proof)
            except (ArithmeticError, RecursionError) as error:
                failure = Untranslatable("a formula is too large, or could not be evaluated")
                failure.step = proof
                raise failure from error
            except Untranslatable as error:
                error.step = error.step or proof
                raise
            finally:
                self._pending.remove(proof.statement)
        return self._lemmas[proof]

    def _translated(self, proof: Proof) -> Lemma:
        statement, claim, values = proof.statement, proof.statement.claim, self.subject.values
        domain = statement.domain
        if statement.kernel is not None:  # a proof for the family may serve a member
            domain = tuple(
                Span.at(s.variable, values[s.variable]) if s.variable in values else s for s in domain
            )
        scope = self.scope().enter(domain, statement.given)
        if isinstance(claim, Relation) and proof.rule in TRANSLATIONS:
            goal = scope.claim(claim)
            try:
                return scope.lemma(goal, TRANSLATIONS[proof.rule](scope, goal, proof), proof.rule)
            except Untranslatable as failure:
                if proof.rule not in DETOURS:
                    raise
                with suppress(Untranslatable):
                    scope = self.scope().enter(domain, statement.given)
                    if (found := DETOURS[proof.rule](scope, goal, proof)) is not None:
                        return scope.lemma(goal, found, proof.rule)
                raise failure from None
        if isinstance(claim, Fact) and (claim.name, proof.rule) in FACTS:
            stated = facts.stated(scope, claim)
            return scope.lemma(stated, FACTS[claim.name, proof.rule](scope, proof), proof.rule)
        if isinstance(claim, Fact) and not claim.terms and proof.rule in conditions.FACTS:
            name = claim.name if claim.name == "smooth" else f"c{claim.name.replace('-', '')}"
            return scope.lemma(
                f"{name} {self.kernel}", conditions.FACTS[proof.rule](scope, proof), proof.rule
            )
        raise Untranslatable("the rule has no translation")
