"""What a result says of a statement. `read/verdicts.py` computes it from the proofs."""

from dataclasses import dataclass, field, replace
from typing import Literal

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.proof.theorem import Proof
from kernelcheck.results.reasons import Reason
from kernelcheck.support.frozen import FrozenMap

Status = Literal["proved", "refuted", "sampled", "unknown"]


@dataclass(frozen=True)
class Step:
    """One line of a proof: a sentence, and the formulas that it introduces."""

    text: str
    formulas: tuple[Relation, ...] = ()
    depth: int = 0  # the steps of a sub-proof are one deeper than the step that they support


@dataclass(frozen=True)
class Verdict:
    """`proved` and `refuted` are rigorous. `sampled` means that no violation and no proof was found."""

    status: Status
    method: str
    witness: FrozenMap[str, sp.Expr] | None = None  # exact numbers at which the statement fails
    steps: tuple[Step, ...] = ()
    unsettled: tuple[str, ...] = ()  # the parts of the domain that are still open
    proofs: tuple[Proof, ...] = field(default=(), compare=False, repr=False)
    reason: Reason | None = None  # if it has no proof: why not

    @property
    def proved(self) -> bool:
        return self.status == "proved"

    @property
    def refuted(self) -> bool:
        return self.status == "refuted"

    def __bool__(self) -> bool:
        raise TypeError("A verdict may be undecided: test .proved or .refuted.")

    def under(self, text: str, *formulas: Relation) -> "Verdict":
        """The same verdict, with its steps as the sub-proof of a new first step."""
        inner = (replace(step, depth=step.depth + 1) for step in self.steps)
        return replace(self, steps=(Step(text, formulas), *inner))

    def assuming(self, premise: "Verdict | None", what: str) -> "Verdict":
        """A proof is no better than its premise."""
        if premise is None or premise.proved or not self.proved:
            return self
        return replace(
            self, status="sampled", method=f"{self.method}, if {what}", unsettled=premise.unsettled
        )
