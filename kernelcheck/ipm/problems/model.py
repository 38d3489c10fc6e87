"""The classes of problem, as checked data."""

from dataclasses import dataclass
from typing import Any

from numpy.typing import ArrayLike
from scipy import sparse

from kernelcheck.ipm.cones import Cone
from kernelcheck.ipm.result import Array


@dataclass(frozen=True, eq=False)
class Start:
    """A strictly feasible x and y, written like the problem's c and b. They fix the slack s."""

    x: Any
    y: ArrayLike = ()  # an LCP has none
    s: Any = None  # if given, it is checked


@dataclass(frozen=True, eq=False, repr=False)
class LinearProblem:
    """min cᵀx + ½xᵀQx + offset with bounds on Ax and on x. See `lo_problem` and `cqp_problem`."""

    name: str
    c: Array
    A: sparse.csr_array
    row_lower: Array
    row_upper: Array
    lower: Array
    upper: Array
    offset: float = 0.0
    maximize: bool = False
    start: Start | None = None
    tau: float | None = None  # the threshold that its source uses, if not n
    notes: tuple[str, ...] = ()  # how its file was read; a run repeats them
    Q: sparse.csr_array | None = None

    @property
    def n(self) -> int:
        return len(self.c)

    def __repr__(self) -> str:
        kind = "LO" if self.Q is None else "CQP"
        return f"<{kind} problem {self.name}: {self.A.shape[0]} rows, {self.A.shape[1]} columns>"


@dataclass(frozen=True, eq=False, repr=False)
class SemidefiniteProblem:
    """min C•X + ½X•Ω(X) with Aᵢ•X = bᵢ and X ⪰ 0, flat as in `Cone`. See `sdo_problem`."""

    name: str
    cone: Cone
    c: Array
    A: sparse.csr_array
    b: Array
    H: tuple[Array, ...] = ()
    start: Start | None = None
    sdpa: bool = False  # report in terms of SDPA's pair, whose primal is our dual
    tau: float | None = None  # the threshold that its source uses, if not n
    notes: tuple[str, ...] = ()  # how its file was read; a run repeats them

    @property
    def n(self) -> int:
        return self.cone.n

    def __repr__(self) -> str:
        kind = "CQSDO" if self.H else "SDO"
        return f"<{kind} problem {self.name}: {len(self.b)} constraints, order {self.cone.n}>"


@dataclass(frozen=True, eq=False, repr=False)
class ConicProblem:
    """min cᵀx with Ax = b and x in a product of cones. See `conic_problem`."""

    name: str
    c: Array
    A: sparse.csr_array
    b: Array
    free: int
    nonnegative: int
    second_order: tuple[int, ...]
    rotated: tuple[int, ...]
    semidefinite: tuple[int, ...]
    start: Start | None = None
    tau: float | None = None
    notes: tuple[str, ...] = ()

    @property
    def n(self) -> int:
        """The rank of the cone, in which a free variable is the difference of two."""
        cones = sum(min(k, 2) for k in self.second_order + self.rotated)
        return 2 * self.free + self.nonnegative + cones + sum(self.semidefinite)

    def __repr__(self) -> str:
        return f"<conic problem {self.name}: {self.A.shape[0]} rows, {self.A.shape[1]} columns>"


@dataclass(frozen=True, eq=False, repr=False)
class ComplementarityProblem:
    """x ≥ 0, s = Mx + q ≥ 0 and xᵀs = 0. See `lcp_problem`."""

    name: str
    M: sparse.csr_array
    q: Array
    handicap: float = 0.0
    start: Start | None = None
    tau: float | None = None
    notes: tuple[str, ...] = ()

    @property
    def n(self) -> int:
        return len(self.q)

    def __repr__(self) -> str:
        return f"<LCP {self.name}: order {self.n}, handicap {self.handicap:g}>"


Problem = LinearProblem | SemidefiniteProblem | ConicProblem | ComplementarityProblem
