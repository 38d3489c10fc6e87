"""The one immutable result that every report is made from."""

from dataclasses import dataclass, field
from typing import Literal

import sympy as sp

from kernelcheck.display import Displayed
from kernelcheck.frozen import FrozenMap
from kernelcheck.ipm.result import Run
from kernelcheck.kernel.model import Kernel
from kernelcheck.proof.verdict import Verdict
from kernelcheck.theory.results import Audit, Bound, Complexity, Condition, FiniteBarrier, NearMiss, Scheme


@dataclass(frozen=True)
class Settings:
    """What was asked for, as exact numbers."""

    n: int
    theta: sp.Expr
    tau: sp.Expr
    epsilon: sp.Expr
    effort: float = 1
    timeout: float | None = None


@dataclass(frozen=True)
class Analysis(Displayed):
    """The result of `check`, which stops after the conditions, or of `analyze`."""

    command: Literal["check", "analyze"]
    kernel: Kernel  # as it was read, with its parameters free
    psi: sp.Expr  # with their values put in
    parameters: FrozenMap[str, sp.Expr]  # those values, at settings.n
    settings: Settings
    versions: FrozenMap[str, str]
    smooth: Verdict | None = None  # ψ is defined, real and smooth on (0, ∞)
    conditions: FrozenMap[str, Condition] = field(default_factory=FrozenMap)
    eligible: bool | None = None
    near_miss: NearMiss | None = None
    finite_barrier: FiniteBarrier | None = None
    conditional: bool = False  # the later parts rest on conditions that are only sampled
    scheme: Scheme | None = None
    complexity: Complexity | None = None
    bound: Bound | None = None
    claims: tuple[Audit, ...] = ()
    runs: tuple[Run, ...] = ()
    reasons: FrozenMap[str, str] = field(default_factory=FrozenMap)  # why a part is missing, by field name
    timed_out: bool = False

    @property
    def false_claims(self) -> tuple[Audit, ...]:
        """The claims that are refuted, at the values or in the family, and the unsupported orders."""
        return tuple(
            a for a in self.claims if a.status in ("refuted", "unsupported") or a.family_status == "refuted"
        )

    @property
    def runs_over_bound(self) -> tuple[Run, ...]:
        return tuple(run for run in self.runs if run.predicted is not None and run.inner > run.predicted)
