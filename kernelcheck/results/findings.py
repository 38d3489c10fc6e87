"""What a search hands to the reader: named slots, each with its theorems or the reason why it is open.

Nothing here is trusted. The reader checks that each theorem says what its slot is for. A slot that is None
was not reached, or does not arise.
"""

from dataclasses import dataclass, field
from typing import Literal

import sympy as sp

from kernelcheck.ipm.result import Run
from kernelcheck.kernel.model import Kernel
from kernelcheck.proof.statement import Values
from kernelcheck.proof.theorem import Theorem
from kernelcheck.results.analysis import Request
from kernelcheck.results.parts import Obstacle, Repair
from kernelcheck.results.reasons import Reason
from kernelcheck.support.frozen import FrozenMap


@dataclass(frozen=True)
class Finding:
    """The answer to one question: a theorem for each of its goals, or one that refutes a goal, or none."""

    theorems: tuple[Theorem, ...] = ()
    reason: Reason = field(default_factory=lambda: Reason("no_proof"))  # counts only without theorems
    unsettled: tuple[str, ...] = ()  # the parts of the domain that are still open


@dataclass(frozen=True)
class ConditionFindings:
    at_values: Finding
    part: Theorem | None = None  # if it is refuted: its inequality, on a part of its span
    family: Finding | None = None
    family_part: Theorem | None = None  # if only the family is refuted: the condition on narrower ranges


@dataclass(frozen=True)
class StepFindings:
    """The theorems of steps 1 to 7, by the number of the step."""

    theorems: FrozenMap[int, tuple[Theorem, ...]]
    finished: bool = True  # False if the time ran out among them


@dataclass(frozen=True)
class BarrierFindings:
    step: Theorem  # the fact `step(cap, t*)`
    remedies: tuple[Theorem, ...] = ()  # counts, each with one parameter changed so that the cap is enough


@dataclass(frozen=True)
class Outgrown:
    """The scheme's count outgrows a claimed order. That rests on dominant terms, and so is only sampled."""

    order: sp.Expr  # of the scheme's count
    at: FrozenMap[str, sp.Expr] | None = None  # the values at which they were compared, if any


@dataclass(frozen=True)
class Judgement:
    """On a claim, either at the parameters' values or for all that it allows."""

    finding: Finding
    read_rightly: Theorem | None = None  # of a refutation: that at its witness the claim is as it was read
    positive: Theorem | None = None  # of a confirmed order: that it is defined and positive for large n
    loose: bool = False  # of an order that is confirmed: ours is better
    outgrown: Outgrown | None = None  # of one that is not


@dataclass(frozen=True)
class ClaimFindings:
    family: Judgement  # for all that the claim allows
    at_values: Judgement | None = None  # None if its assumptions exclude the parameters' values
    example: Values | None = None  # a point that it allows: a claim about none is not confirmed
    defined: Theorem | None = None  # of an order: that what cancelled in it has a value
    lower_orders: tuple[Theorem, ...] = ()  # of an order: at values that it allows, and above it
    correction: Theorem | None = None  # of a false inequality: the same with a better constant
    crossing: str | None = None  # and about where its sides change places


@dataclass(frozen=True)
class RunFindings:
    run: Run  # a measurement, and reported as such
    count: Theorem | None = None  # at the run's own setting


@dataclass(frozen=True)
class Findings:
    """The question as it was put, and all that was found."""

    command: Literal["check", "analyze"]
    kernel: Kernel
    request: Request
    versions: FrozenMap[str, str]
    smooth: Finding | None = None
    conditions: FrozenMap[str, ConditionFindings] = field(default_factory=FrozenMap)
    repairs: tuple[Repair, ...] | None = None
    scheme_applies: bool | None = None
    barrier: BarrierFindings | None = None
    counts: tuple[Theorem, ...] | None = None  # the count, and perhaps the coarser one by κ and γ
    worst_case: tuple[Theorem, ...] | None = None  # the lower count and the sharp one; either may be missing
    steps: StepFindings | None = None
    family_steps: StepFindings | None = None
    orders: Finding | None = None  # for large updates and for small ones; either may be missing
    family_orders: Finding | None = None
    obstacle: Obstacle | None = None
    best_order: Theorem | None = None
    lower_orders: tuple[Theorem, ...] = ()  # each of these three is for the parameters of its upper orders
    family_lower_orders: tuple[Theorem, ...] = ()
    best_lower_orders: tuple[Theorem, ...] = ()
    claims: tuple[ClaimFindings, ...] = ()
    runs: tuple[RunFindings, ...] | None = None
    runs_wanted: bool = True
    stopped_at: str | None = None  # the stage at which the time ran out
