"""What the theory returns. Formulas are SymPy expressions in the symbols of `formula.symbols`."""

from dataclasses import dataclass, field
from typing import Literal

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.kernel.model import Claim
from kernelcheck.proof.theorem import Proof
from kernelcheck.results.verdict import Status, Verdict
from kernelcheck.support.display import Displayed
from kernelcheck.support.frozen import FrozenMap
from kernelcheck.theory.goals.orders import Order

ClaimStatus = Status | Literal["matches", "loose", "unsupported"]
Outcome = Literal["confirmed", "false", "unsupported", "undecided"]


@dataclass(frozen=True)
class Stated:
    """An inequality or identity that the report prints as proved, with all its hypotheses."""

    label: str
    states: Relation
    given: tuple[Relation, ...]


@dataclass(frozen=True)
class Condition:
    """One of the conditions (11-a) to (14-e), or exponential convexity."""

    name: str
    relations: tuple[Relation, ...]  # what it says; empty for (11-c), which speaks of limits
    given: tuple[Relation, ...]
    verdict: Verdict  # at the parameters' values
    family: Verdict | None = None  # over their ranges
    holds_for: tuple[Relation, ...] = ()  # if refuted: bounds on t within which it is proved
    part: Verdict | None = None  # that proof
    family_holds_for: tuple[Relation, ...] = ()  # if only the family is refuted: ranges on which it is proved
    family_part: Verdict | None = None


@dataclass(frozen=True)
class Repair:
    """A nearby formula for ψ that is proved to satisfy (11-a). It is offered, never applied."""

    text: str
    psi: sp.Expr


@dataclass(frozen=True)
class NearMiss:
    """ψ(1) or ψ′(1) is not 0."""

    psi_at_one: sp.Expr
    dpsi_at_one: sp.Expr
    repairs: tuple[Repair, ...]


@dataclass(frozen=True)
class Lemma:
    """One inequality of the eight steps, with its proof."""

    step: int  # 1 to 7; a step may have several
    title: str
    relations: tuple[Relation, ...]
    given: tuple[Relation, ...]
    verdict: Verdict


@dataclass(frozen=True)
class Scheme:
    """Steps 1 to 7. A formula that was not found is None, with its reason."""

    rho_lower: sp.Expr | None  # in s
    decrease_lower: sp.Expr | None  # in delta: a lower bound on δ²/ψ″(ρ(2δ))
    varrho_lower: sp.Expr | None  # in s
    varrho_upper: sp.Expr | None  # in s
    delta_lower: sp.Expr | None  # in Psi
    gamma: sp.Expr | None
    kappa: sp.Expr | None  # a number, or a formula in Psi0; it holds for psi_min <= Ψ <= Psi0
    kappa_delta: sp.Expr | None  # the same for the Ψ that ensure δ >= 1, as the paper assumes
    psi0: sp.Expr | None  # in n, theta, tau
    total: sp.Expr | None  # in Psi0, n, theta, epsilon
    psi_min: sp.Expr
    lemmas: tuple[Lemma, ...]
    reasons: FrozenMap[str, str] = field(default_factory=FrozenMap)  # by field name
    status: Status = "proved"  # sampled if a condition is, and unknown if a formula is missing
    given: tuple[Relation, ...] = ()  # on the parameters, and for a finite barrier on Psi0
    family: "Scheme | None" = None  # the same steps with the ranged parameters free


@dataclass(frozen=True)
class Lower:
    """Orders that the default step takes at least, on some problem. A family's are for each fixed member."""

    large_update: Order
    small_update: Order
    verdict: Verdict
    given: tuple[Relation, ...] = ()  # the hypotheses of `large_update`
    small_update_given: tuple[Relation, ...] = ()  # and of the two other orders, which are from x = s = e
    start: Literal["centre", "off-centre"] = "centre"  # of `large_update`: x = s = e, or another with Ψ ≤ τ
    from_centre: Order | None = None  # if that is "off-centre": the large-update order from x = s = e

    def __post_init__(self) -> None:
        for name in ("large_update", "small_update", "from_centre"):
            if (order := getattr(self, name)) is not None:
                object.__setattr__(self, name, Order(order.exponents, is_lower=True))


@dataclass(frozen=True)
class Tight:
    """Whether the upper and the lower order are proved to meet. Θ then holds under the hypotheses of both."""

    large_update: bool
    small_update: bool


@dataclass(frozen=True)
class Family:
    """The two orders with the parameters free, with the dependence of the constant on them."""

    large_update: sp.Expr
    small_update: sp.Expr
    verdict: Verdict
    given: tuple[Relation, ...] = ()  # on the parameters, and perhaps on tau or Psi0
    lower: Lower | None = None
    tight: Tight | None = None  # for each fixed member


@dataclass(frozen=True)
class Choice:
    """Parameter values, which may depend on n, with the best large-update order that was found."""

    values: FrozenMap[str, sp.Expr]
    large_update: Order
    verdict: Verdict
    given: tuple[Relation, ...] = ()
    lower: Lower | None = None
    tight: Tight | None = None


@dataclass(frozen=True)
class Obstacle:
    """Where the search says that it stopped, on a family's whole ranges. It asserts nothing of the kernel."""

    step: int | None  # of the eight; None if the conditions that the scheme needs were not proved
    inequality: Relation | None = None  # that was not proved. A letter C stands for any constant


@dataclass(frozen=True)
class Complexity:
    """Step 8. With a parameter tied to n, the orders are those of the tied family."""

    large_update: Order | None
    small_update: Order | None
    verdict: Verdict  # its method also says why an order is None
    family: Family | None = None
    best: Choice | None = None
    given: tuple[Relation, ...] = ()  # the parameters' values or ties, and perhaps a bound on tau
    lower: Lower | None = None
    tight: Tight | None = None
    obstacle: Obstacle | None = None  # if `family` is missing, or covers only a part of the ranges


@dataclass(frozen=True)
class Bound:
    """The count at one n, θ, τ and ε. Every figure is rounded to the safe side."""

    n: int
    theta: float
    tau: float
    epsilon: float
    psi0: float
    inner: int  # per outer iteration, by the integral of 1/D
    outer: int
    total: int
    status: Status = "proved"  # sampled if a condition is
    inner_by_kappa: int | None = None  # Ψ₀^γ/(κγ)
    total_by_kappa: int | None = None
    proofs: tuple[Proof, ...] = field(default=(), compare=False, repr=False)
    lower: int | None = None  # default steps in all, that min eᵀx, x ≥ 0 takes at least
    sharp: int | None = None  # the best upper bound on the same, from the decrease E; at most `total`
    worst_case: Verdict | None = field(default=None, compare=False, repr=False)  # on those two


@dataclass(frozen=True)
class FiniteBarrier:
    """What the scheme requires of a kernel that stays finite at 0."""

    threshold: sp.Rational  # t*: no default step takes an eigenvalue below it
    psi_max: float  # the scheme applies if Ψ₀ <= psi_max
    psi0: float
    met: bool
    needs: FrozenMap[str, sp.Expr]  # if not met: a value of each parameter that meets it alone
    verdict: Verdict
    proofs: tuple[Proof, ...] = field(default=(), compare=False, repr=False)  # a count for each of `needs`


@dataclass(frozen=True)
class Audit:
    """The verdict on one claim. `status` is the verdict's, but for an order."""

    claim: Claim
    status: ClaimStatus
    verdict: Verdict
    family_status: ClaimStatus | None = None
    family: Verdict | None = None
    failed: Relation | None = None  # the false link of a chain
    sides: tuple[str, str] | None = None  # its two sides at the witness, to enough digits to tell them apart
    crossing: str | None = None  # about where the two sides change places, next to the witness
    corrected: Relation | None = None  # it again, proved, with the best constant that was found
    outcome: Outcome = "undecided"  # of the claim as stated, for all the values that it allows
    given: tuple[Relation, ...] = ()  # all the hypotheses of `verdict`, and of `corrected`
    family_given: tuple[Relation, ...] = ()  # and of `family`
    correction: Verdict | None = None  # the proof of `corrected`
    impossible: bool = False  # a claimed order is proved to be below one that the default step takes
    lower: Lower | None = None  # that one, with the values of the parameters


@dataclass(frozen=True)
class Tuned:
    """The best values that were found at one n, with their certified count."""

    values: FrozenMap[str, sp.Expr]
    bound: Bound


@dataclass(frozen=True)
class Tuning(Displayed):
    """The result of `tune`. A law is observed in the rows, not proved."""

    name: str
    psi: sp.Expr  # with the parameters free
    over: tuple[str, ...]  # the names tuned: parameters, and perhaps theta and tau
    rows: tuple[Tuned, ...]
    laws: FrozenMap[str, sp.Expr]  # by name, a fitted formula in n; empty with fewer than three rows
    notes: tuple[str, ...] = ()
    held: FrozenMap[str, sp.Expr] = field(default_factory=FrozenMap)  # the parameters that were not tuned


def proofs_of_steps(scheme: Scheme | None) -> list[Proof]:
    return [proof for lemma in scheme.lemmas for proof in lemma.verdict.proofs] if scheme else []
