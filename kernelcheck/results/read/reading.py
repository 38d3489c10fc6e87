"""What the parts of the reader share: the kernel, the setting, and the faults that were met."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import sympy as sp

from kernelcheck.kernel.model import Kernel
from kernelcheck.proof.statement import ZERO, Claim, Fact, Statement
from kernelcheck.proof.theorem import MISFITS, Rejected, Theorem, require
from kernelcheck.results.findings import Finding
from kernelcheck.results.read.verdicts import verdict_on
from kernelcheck.results.verdict import Verdict
from kernelcheck.support.errors import InputError
from kernelcheck.theory.goals.conditions import subject_of
from kernelcheck.theory.goals.whole import is_whole, point_of
from kernelcheck.theory.lemmas.counts import Setting
from kernelcheck.theory.lemmas.subject import Subject

Part = TypeVar("Part")


class Reading:
    """One kernel at one setting. `member` has the parameters at their values, `family` on their ranges."""

    def __init__(self, kernel: Kernel, setting: Setting, handicap: sp.Expr = ZERO) -> None:
        self.kernel, self.setting, self.handicap = kernel, setting, handicap
        self.member = subject_of(kernel, setting.n)
        self.family = subject_of(kernel, setting.n, ranged=True)
        self.faults: list[str] = []
        self._assumable: set[Statement] = set()

    def may_assume(self, condition: str) -> None:
        """A condition that is only sampled, at the values. Nothing else may ever be assumed."""
        self._assumable.add(self.member.goal.that(Fact(condition)))

    def verdict(self, finding: Finding, goals: Sequence[Statement], with_parameters: bool = True) -> Verdict:
        verdict = verdict_on(finding, goals, self._assumable, with_parameters)
        require(
            not verdict.refuted or is_whole(self.kernel, point_of(verdict.proofs[0])),
            "its witness is not whole",
        )
        return verdict

    def proof(self, theorems: Sequence[Theorem], goals: Sequence[Statement]) -> Verdict:
        """The verdict on goals that must be shown, each by its theorem. Raises Rejected."""
        verdict = self.verdict(Finding(tuple(theorems)), goals)
        require(verdict.proofs and not verdict.refuted, "it has no proof")
        return verdict

    def slot(self, place: str, read: Callable[[], Part], otherwise: Part) -> Part:
        """What `read` gives. If it rejects a finding, that is noted as a fault, and costs only this slot."""
        try:
            return read()
        except (Rejected, InputError) as error:
            self.faults.append(f"{place}: {error}")
        except MISFITS:
            self.faults.append(f"{place}: a proof is not of the statement that it is reported for")
        return otherwise

    def ranges_in(self, theorem: Theorem) -> Subject:
        """The kernel with its parameters on the spans that this theorem gives them."""
        spans = tuple(theorem.statement.span(span.variable) for span in self.family.goal.domain)
        for i, span in enumerate(spans):
            require(span.depends_on <= {s.variable for s in spans[:i]}, "a range has ends that move")
        return Subject(replace(self.family.goal, domain=spans))


def terms_of(theorem: Theorem, name: str) -> tuple[sp.Expr, ...]:
    """The terms of a theorem that must be this fact."""
    claim: Claim = theorem.statement.claim
    require(isinstance(claim, Fact) and claim.name == name, f"a proof is not of the fact {name}")
    assert isinstance(claim, Fact)
    return claim.terms
