"""The one immutable result that every report is made from."""

from dataclasses import dataclass, field
from typing import Literal

import sympy as sp

from kernelcheck.ipm.result import Run
from kernelcheck.kernel.model import Kernel
from kernelcheck.results.parts import (
    Audit,
    Bound,
    Complexity,
    Condition,
    FiniteBarrier,
    NearMiss,
    Scheme,
    Stated,
)
from kernelcheck.results.verdict import Verdict
from kernelcheck.support.display import Displayed
from kernelcheck.support.frozen import FrozenMap


@dataclass(frozen=True)
class Request:
    """What was asked for, as exact numbers."""

    n: int
    theta: sp.Expr
    tau: sp.Expr
    epsilon: sp.Expr
    effort: float = 1
    timeout: float | None = None
    handicap: sp.Expr = sp.S.Zero  # K, a number or a symbol: counts and orders have the factor 1 + 2K


@dataclass(frozen=True)
class Analysis(Displayed):
    """The result of `check`, which stops after the conditions, or of `analyze`."""

    command: Literal["check", "analyze"]
    kernel: Kernel  # as it was read, with its parameters free
    psi: sp.Expr  # with their values put in
    parameters: FrozenMap[str, sp.Expr]  # those values, at settings.n
    settings: Request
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
    route: str | None = None  # the hypotheses that gave the bounds, if the kernel is not eligible
    theorems: tuple[Stated, ...] = ()
    two_sided_step: bool = False  # the default step is 1/max ψ″(t), over the t with |ψ′(t)| ≤ 4δ

    @property
    def false_claims(self) -> tuple[Audit, ...]:
        """The claims that are false as stated, and the unsupported orders."""
        return tuple(audit for audit in self.claims if audit.outcome in ("false", "unsupported"))

    @property
    def outdated(self) -> bool:
        """Made by 0.1.0, which could call a false claim, or a false statement on a family, proved."""
        verdicts = [self.smooth, *(condition.verdict for condition in self.conditions.values())]
        saved_since = any(verdict is not None and (verdict.proofs or verdict.reason) for verdict in verdicts)
        return self.versions.get("kernelcheck", "").startswith("0.1.") and not saved_since

    @property
    def runs_over_bound(self) -> tuple[Run, ...]:
        return tuple(run for run in self.runs if run.predicted is not None and run.inner > run.predicted)
