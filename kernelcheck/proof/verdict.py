"""What a proof attempt returns, and what it may spend."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.frozen import FrozenMap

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


def conjunction(verdicts: Iterable[Verdict]) -> Verdict:
    """The verdict on all the statements together. It stops at the first refutation."""
    parts: list[Verdict] = []
    for verdict in verdicts:
        if verdict.refuted:
            return verdict
        parts.append(verdict)
    statuses = {part.status for part in parts}
    status: Status = "unknown" if "unknown" in statuses else "sampled" if "sampled" in statuses else "proved"
    methods = dict.fromkeys(m for part in parts if part.status == status for m in part.method.split("; "))
    return Verdict(
        status,
        "; ".join(methods) or "nothing to prove",
        steps=tuple(step for part in parts for step in part.steps),
        unsettled=tuple(dict.fromkeys(text for part in parts for text in part.unsettled)),
    )


class Budget:
    """Work left for one question, counted in boxes so that every machine gives the same verdict."""

    BOXES = 3000

    def __init__(self, effort: float = 1) -> None:
        self.effort = effort
        self._left = self.BOXES * effort

    def spend(self, boxes: float = 1) -> bool:
        """Whether that much work may still be done."""
        self._left -= boxes
        return self._left >= 0
