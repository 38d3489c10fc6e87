"""Reads every part of a saved analysis that rests on proofs off its theorems, once more."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from kernelcheck.experiments.runs import with_prediction
from kernelcheck.formula.symbols import N
from kernelcheck.proof.statement import ONE, Fact, Fails, Span, Statement
from kernelcheck.proof.theorem import Proof, Theorem, require
from kernelcheck.results.analysis import Analysis
from kernelcheck.results.parts import Audit, Complexity, Condition, Scheme, proofs_of_steps
from kernelcheck.results.read.steps import (
    bound_of,
    family_of,
    is_for_large_n,
    requirement_of,
    scheme_of,
    terms_of,
)
from kernelcheck.results.read.summary import stated, summary
from kernelcheck.results.read.verdicts import eligibility, hypotheses, verdict_of
from kernelcheck.results.settings import handicap_of, setting_of
from kernelcheck.results.verdict import Verdict
from kernelcheck.support.frozen import FrozenMap
from kernelcheck.theory.goals.claims import goals, is_refutable, scope
from kernelcheck.theory.lemmas.conditions import INEQUALITIES
from kernelcheck.theory.lemmas.steps import Cap
from kernelcheck.theory.lemmas.subject import Subject
from kernelcheck.theory.search.audit.claims import audit_of, is_inhabited
from kernelcheck.theory.search.audit.orders import confirms, is_defined_as_typed, order_audit_of
from kernelcheck.theory.search.complexity import choice_of, complexity_of
from kernelcheck.theory.search.conditions import says, subject_of
from kernelcheck.theory.search.prover import KernelProver
from kernelcheck.theory.search.repairs import near_miss


class Rereading:
    """The analysis with every part that rests on proofs read off the theorems. Raises Rejected."""

    def __init__(self, analysis: Analysis, theorems: Mapping[Proof, Theorem]) -> None:
        self.saved, self.theorems = analysis, theorems
        self.kernel, self.settings = analysis.kernel, analysis.settings
        self.setting = setting_of(
            self.settings.n, self.settings.theta, self.settings.tau, self.settings.epsilon
        )
        handicap_of(self.settings.handicap)
        self.search = KernelProver()  # for the little that is reported without a saved proof
        self.search.remember(theorems.values())
        self.member, self.whole = (
            subject_of(self.kernel, self.settings.n, ranged) for ranged in (False, True)
        )

    def analysis(self) -> Analysis:
        saved = self.saved
        require(all(name == c.name for name, c in saved.conditions.items()), "a condition has two names")
        conditions = {name: self._condition(c) for name, c in saved.conditions.items()}
        complete = saved.command == "check" or saved.timed_out or len(saved.claims) == len(self.kernel.claims)
        require(complete, "a claim has no verdict")
        found = replace(
            saved,
            psi=self.member.kernel.psi,
            parameters=FrozenMap((p.name, value) for p, value in self.kernel.values(self.settings.n).items()),
            smooth=self._verdict(saved.smooth, [self.member.goal.that(Fact("smooth"))], "smooth"),
            conditions=FrozenMap(conditions),
            eligible=eligibility({name: c.verdict for name, c in conditions.items()}),
            near_miss=saved.near_miss and near_miss(self.member.kernel),
            scheme=saved.scheme and self._scheme(saved.scheme),
            complexity=saved.complexity and self._complexity(saved.complexity),
            claims=tuple(self._audit(audit, i) for i, audit in enumerate(saved.claims)),
        )
        if saved.bound is not None:
            counts = self._of(saved.bound.proofs, self.member, "bound")
            require(
                terms_of(counts[0], "count")[:4] == tuple(self.setting),
                "bound: the count is for another setting",
            )
            found = replace(found, bound=bound_of(counts, self.settings.handicap))
        if (barrier := saved.finite_barrier) is not None:
            require(conditions["11-c"].verdict.refuted, "the barrier is not shown to be finite")
            (step,) = self._of(barrier.verdict.proofs, self.member, "finite_barrier")
            lemmas = proofs_of_steps(saved.scheme)
            used = {p.data.get("cap") for p in (*lemmas, *(saved.bound.proofs if saved.bound else ()))}
            require(not step.assumptions, "the finite barrier's requirement is only assumed")
            require(used <= {None, (), self._cap()}, "the steps or the count rest on another cap")
            found = replace(
                found,
                finite_barrier=requirement_of(step, self.setting, [self.theorems[p] for p in barrier.proofs]),
            )
        runs = (
            run
            if run.predicted is None
            else with_prediction(replace(run, predicted=None), self.kernel, self.search)
            for run in saved.runs
        )
        return replace(found, theorems=stated(found), runs=tuple(runs), **summary(found))

    def _of(self, proofs: Sequence[Proof], subject: Subject, place: str) -> list[Theorem]:
        """Theorems on this kernel that hold for all the subject's parameters."""
        found = [self.theorems[proof] for proof in proofs]
        require(found, f"{place} has no proof")
        for theorem in found:
            require(
                theorem.statement.implies(subject.goal.that(theorem.statement.claim)),
                f"{place}: its proof is for another kernel",
            )
        return found

    def _verdict(
        self, verdict: Any, wanted: Sequence[Statement], place: str, with_parameters: bool = False
    ) -> Any:
        """It proves each statement that is wanted, or refutes one, or else is neither proved nor refuted."""
        if verdict is None:
            return None
        if not verdict.proofs:
            require(
                verdict.status in ("sampled", "unknown"), f"{place} is {verdict.status}, but has no proof"
            )
            return verdict
        found = [self.theorems[proof] for proof in verdict.proofs]
        reread = verdict_of(*found, with_parameters=with_parameters)
        if reread.refuted:
            refutations = [
                Statement(Fails(goal.claim, goal.domain, goal.given), kernel=goal.kernel)
                for goal in wanted
                if is_refutable(goal)
            ]
            require(
                reread.proofs[0].statement in refutations, f"{place}: the witness is for another statement"
            )
        else:
            met = all(any(theorem.statement.implies(goal) for theorem in found) for goal in wanted)
            require(met, f"{place}: its proof is of another statement, or under other hypotheses")
        return reread

    def _condition(self, c: Condition) -> Condition:
        place, claim = f"conditions.{c.name}", Fact(c.name)
        found = Condition(
            c.name, *says(c.name), self._verdict(c.verdict, [self.member.goal.that(claim)], place)
        )
        found = replace(
            found, family=self._verdict(c.family, [self.whole.goal.that(claim)], f"{place}.family", True)
        )
        if c.part is not None:
            span = c.part.proofs[0].statement.span(INEQUALITIES[c.name][1].variable)
            part = self._verdict(c.part, [self.member.about(INEQUALITIES[c.name][0], span)], f"{place}.part")
            found = replace(found, part=part, holds_for=span.relations() if part.proved else ())
        if c.family_part is not None:
            narrow = self._ranges_of(c.family_part.proofs[0]).that(claim)
            part = self._verdict(c.family_part, [narrow], f"{place}.family_part")
            found = replace(
                found,
                family_part=part,
                family_holds_for=tuple(r for s in narrow.domain for r in s.relations() if part.proved),
            )
        return found

    def _cap(self) -> Cap:
        barrier = self.saved.finite_barrier
        return () if barrier is None else terms_of(self.theorems[barrier.verdict.proofs[0]], "step")

    def _scheme(self, scheme: Scheme) -> Scheme:
        def reread(saved: Scheme, subject: Subject, least: Any) -> Scheme:
            theorems = [self.theorems[proof] for proof in proofs_of_steps(saved)]
            own = (theorem.data["cap"] for theorem in theorems if theorem.rule == "lemma_5_1")
            cap = self._cap() if subject is self.member or not self._cap() else next(own, None)
            why = next(iter(saved.reasons.values()), "")
            return scheme_of(theorems, subject, least, self.settings.handicap, why, cap)

        found, family = reread(scheme, self.member, min(ONE, self.settings.tau)), scheme.family
        if family is None or self.member.goal == self.whole.goal:
            return replace(found, family=family and replace(found, lemmas=()))
        subject = (
            Subject(self._ranges_of(family.lemmas[0].verdict.proofs[0])) if family.lemmas else self.whole
        )
        return replace(found, family=reread(family, subject, ONE))

    def _ranges_of(self, proof: Proof) -> Statement:
        """The parameters on the spans that this proof gives them, which the report then prints."""
        spans = tuple(proof.statement.span(span.variable) for span in self.whole.goal.domain)
        require(not any(span.depends_on for span in spans), "a range has ends that move")
        return replace(self.whole.goal, domain=spans)

    def _orders(self, verdict: Verdict, place: str) -> list[Theorem]:
        found = [self.theorems[proof] for proof in verdict.proofs]
        for statement in (theorem.statement for theorem in found):
            large = is_for_large_n(statement) and not statement.given
            own = {span.variable for span in statement.domain} <= {
                N,
                *(p.symbol for p in self.kernel.parameters),
            }
            require(
                statement.kernel == self.member.definition and large and own,
                f"{place}: its proof is for another kernel",
            )
        return found

    def _complexity(self, saved: Complexity) -> Complexity:
        theorems = self._orders(saved.verdict, "complexity")
        found = (
            Complexity(None, None, self._verdict(replace(saved.verdict, proofs=()), [], "complexity"))
            if not theorems
            else complexity_of(
                {theorem.statement.claim.name: theorem for theorem in theorems}  # type: ignore[union-attr]
            )
        )
        if theorems and self.saved.finite_barrier is None:  # else the report says how the parameters grow
            own = {p.symbol: p.value for p in self.kernel.parameters}
            ties = [Span.at(span.variable, own[span.variable]) for span in self.member.goal.domain]
            require(
                all(set(ties) <= set(theorem.statement.domain) for theorem in theorems),
                "complexity is for other values",
            )
        family = saved.family and family_of(*self._orders(saved.family.verdict, "complexity.family"))
        return replace(
            found,
            family=family,
            best=saved.best and choice_of(*self._orders(saved.best.verdict, "complexity.best")),
        )

    def _audit(self, audit: Audit, i: int) -> Audit:
        claim, n, place = self.kernel.claims[i], self.settings.n, f"claims[{i}]"
        at_values, whole = (scope(self.kernel, claim, n, ranged) for ranged in (False, True))
        family = audit.verdict if audit.family is None else audit.family
        if not (audit.verdict.proofs or family.proofs) and claim.order is None and not is_inhabited(whole):
            return Audit(claim, "unknown", self._verdict(audit.verdict, [], place), given=hypotheses(whole))
        require(not family.proofs or is_inhabited(whole), f"{place} speaks of no value")
        if claim.order is not None:
            return self._order_audit(audit, i, at_values, whole)
        member = (
            self._verdict(audit.verdict, goals(claim, at_values), place) if is_inhabited(at_values) else None
        )
        family = self._verdict(family, goals(claim, whole), place, audit.family is not None or member is None)
        wanted = (
            [at_values.that(p.statement.claim) for p in audit.correction.proofs]
            if audit.correction is not None
            else []
        )
        return audit_of(
            self.kernel,
            claim,
            n,
            member,
            family,
            self._verdict(audit.correction, wanted, f"{place}.corrected"),
        )

    def _order_audit(self, audit: Audit, i: int, at_values: Statement, whole: Statement) -> Audit:
        claim = self.kernel.claims[i]

        def finding(status: Any, verdict: Verdict, *asked: Statement) -> Any:
            if status not in ("matches", "loose"):
                return status if status == "unsupported" else "unknown", self._verdict(
                    replace(verdict, proofs=()), [], f"claims[{i}]"
                )
            (theorem,) = self._orders(verdict, f"claims[{i}]")
            require(is_defined_as_typed(self.search, claim, whole), f"claims[{i}] is not shown to be defined")
            require(
                any(confirms(theorem, claim, one) for one in asked),
                f"claims[{i}]: its proof is of another order",
            )
            return status, verdict_of(theorem)

        if audit.family is None and not audit.verdict.proofs and audit.status == "unknown":
            return Audit(
                claim,
                "unknown",
                self._verdict(audit.verdict, [], f"claims[{i}]"),
                given=audit.given,
                family_given=audit.family_given,
            )
        member = finding(audit.status, audit.verdict, at_values, whole)
        family = (
            finding(audit.family_status, audit.family, whole)
            if audit.family is not None
            else finding(audit.status, audit.verdict, whole)
        )
        return order_audit_of(self.kernel, claim, self.settings.n, member, family)
