"""The result of one run of the solver. This module is light to import."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from kernelcheck.support.display import Displayed
from kernelcheck.support.frozen import FrozenMap

Array = NDArray[np.float64]
Index = NDArray[np.intp]
StepRule = Literal["default", "search", "corrector", "boundary"]
Status = Literal[
    "optimal", "primal_infeasible", "dual_infeasible",
    "iteration_limit", "time_limit", "stopped", "inaccurate", "stalled", "no_default_step", "failed",
]  # fmt: skip

STEPS: Mapping[str, str] = FrozenMap(
    {
        "default": "the default step 1/ψ″(ρ(2δ))",
        "search": "a line search on Ψ that is never worse than the default step",
        "corrector": "a line search on Ψ along corrected directions too, never worse than the default step",
        "boundary": "0.95 of the step to the boundary, at most 1, which the bound does not cover",
    }
)


@dataclass(frozen=True)
class Iteration:
    """One inner iteration."""

    inner: int  # its number in the whole run, from 1
    outer: int
    mu: float
    psi: float  # Ψ before the step
    delta: float
    alpha: float
    guaranteed: float  # D(Ψ); nan where ρ does not exist
    actual: float  # by how much Ψ fell


_COLUMNS = tuple(f.name for f in fields(Iteration))


class Trace:
    """The inner iterations: a sequence of `Iteration`, whose fields are also read-only columns."""

    def __init__(self, rows: Any = ()) -> None:
        self._rows: Array = np.array(rows, dtype=np.float64).reshape(-1, len(_COLUMNS))

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: int) -> Iteration:
        inner, outer, *rest = self._rows[index].tolist()
        return Iteration(int(inner), int(outer), *rest)

    def __iter__(self) -> Iterator[Iteration]:
        return map(self.__getitem__, range(len(self)))

    def __repr__(self) -> str:
        return f"<Trace of {len(self)} iterations>"

    def column(self, name: str) -> Array:
        """One field of every iteration, such as `trace.column("psi")`."""
        view = self._rows[:, _COLUMNS.index(name)]
        view.flags.writeable = False
        return view

    def thinned(self, limit: int) -> "Trace":
        """At most `limit` iterations. Those on either side of a μ-update are kept first."""
        if len(self) <= limit:
            return self
        updates = np.flatnonzero(np.diff(self.column("outer")))
        corners = np.unique(np.r_[0, updates, updates + 1, len(self) - 1])
        if len(corners) > limit:
            corners = corners[:0]
        even = np.linspace(0, len(self) - 1, limit - len(corners)).astype(int)
        return Trace(self._rows[np.union1d(corners, even)])


@dataclass(frozen=True)
class Residuals:
    """Relative errors in the problem as the user gave it."""

    primal: float
    dual: float
    gap: float

    @property
    def worst(self) -> float:
        errors = (self.primal, self.dual, self.gap)
        return math.inf if any(map(math.isnan, errors)) else max(errors)


@dataclass(frozen=True, eq=False)
class Solution:
    """The primal x, the multipliers y and the slack s. A matrix variable is a tuple of blocks."""

    x: Any
    y: Any
    s: Any


@dataclass(frozen=True, eq=False)
class Certificate:
    """A ray that shows infeasibility, scaled to improve its objective by 1."""

    ray: Any  # like y if the primal is infeasible, like x if the dual is
    residual: float  # the most by which it breaks a constraint


@dataclass(frozen=True, kw_only=True)
class Run(Displayed):
    """What the solver did, and whether it kept to the theory."""

    problem: str
    kernel: str
    n: int  # of the embedding, if there is one
    theta: float
    tau: float
    epsilon: float  # with an embedding, the ε that was reached
    step: StepRule
    status: Status
    objective: float | None
    inner: int  # in all
    outer: int
    predicted: int | None = None  # the certified bound on `inner` for a covered step, if there is one
    seconds: float
    covered: bool  # whether the bound speaks of this run: see `outside`
    message: str = ""  # why it stopped, if the status does not say all
    notes: tuple[str, ...] = ()  # how the problem was read, and what else its user should know
    parameters: FrozenMap[str, str] = field(default_factory=FrozenMap)
    embedded: bool = False
    outside: str = ""  # why the bound does not speak of this problem, whatever the step rule
    handicap: float | None = None  # of an LCP, as given
    needed_handicap: float | None = None  # if that was disproved by a finite value: M needs at least this
    centring: int = 0  # steps that brought a far start to Ψ ≤ τ; not part of `inner`
    max_inner: int = 0  # in one outer iteration
    max_psi: float | None = None  # after a μ-update
    psi0: float | None = None  # Ψ₀, in floating point
    missed_decrease: int = 0  # inner iterations in which Ψ fell by less than D(Ψ)
    exceeded_psi0: int = 0  # μ-updates after which Ψ > Ψ₀
    two_sided_step: bool = False  # ψ″ rises again: the default step is 1/L(δ), and δ²/L(δ) stands for D(Ψ)
    tolerance: float | None = None  # what `optimal` asks of the residuals
    residuals: Residuals | None = None
    objective_error: float | None = None  # an estimate from above of |objective - optimum|
    solution: Solution | None = field(default=None, compare=False, repr=False)
    certificate: Certificate | None = field(default=None, compare=False, repr=False)
    trace: Trace = field(default_factory=Trace, compare=False, repr=False)

    @property
    def solved(self) -> bool:
        """Whether it ended with an optimum or a certificate of infeasibility."""
        return self.status in ("optimal", "primal_infeasible", "dual_infeasible")

    @property
    def exceeds_bound(self) -> bool:
        """Whether it took more iterations than a certified bound allows."""
        return self.covered and self.predicted is not None and self.inner > self.predicted

    def to_json(self, trace: int = 200) -> dict[str, Any]:
        """Plain data: the scalars, and at most `trace` iterations. What is not finite is None."""
        data = {f.name: _plain(getattr(self, f.name)) for f in fields(self) if f.compare}
        data["parameters"], data["notes"] = dict(self.parameters), list(self.notes)
        if self.residuals is not None:
            data["residuals"] = {key: _plain(value) for key, value in asdict(self.residuals).items()}
        rows = list(self.trace.thinned(trace))
        data["trace"] = {name: [_plain(getattr(row, name)) for row in rows] for name in _COLUMNS}
        return data

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Run":
        """The run that `to_json` wrote, without its solution or certificate."""
        values = {f.name: data[f.name] for f in fields(cls) if f.compare and f.name in data}
        values["parameters"] = FrozenMap(data.get("parameters", {}))
        values["notes"] = tuple(data.get("notes", ()))
        if errors := data.get("residuals"):
            values["residuals"] = Residuals(**{k: math.inf if v is None else v for k, v in errors.items()})
        if columns := data.get("trace"):
            values["trace"] = Trace(np.array([columns[name] for name in _COLUMNS], dtype=np.float64).T)
        return cls(**values)


def _plain(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value
