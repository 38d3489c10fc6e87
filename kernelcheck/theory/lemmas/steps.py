"""What one μ-update and one inner iteration do to Ψ. v is any positive vector, of any dimension.

| fact | meaning |
| --- | --- |
| `A` | ψ″(u) ≤ ψ″(t) for t ≤ 1 and u ≥ t |
| `step` | the default step 1/ψ″(ρ(2δ)) lowers Ψ by at least δ²/ψ″(ρ(2δ)) |
| `step(cap, t*)` | the same while Ψ(v) ≤ cap, and then ρ(2δ) ≥ t* |
| `proximity(d, Ψ)` | δ(v) ≥ d if Ψ(v) ≥ Ψ |
| `descent(K, Ψ)` | δ²/ψ″(ρ(2δ)) ≥ K if Ψ(v) ≥ Ψ and ρ(2δ) exists |
| `descent(K, Ψ, t*)` | the same if also ρ(2δ) ≥ t* |
| `update(a, b, j)` | Ψ(v/√(1 - θ)) ≤ (√(aτ) + √(bθʲn/2))²/(1 - θ) if Ψ(v) ≤ τ, for j = 1 or 2 |
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import D2PSI, D3PSI, DECREASE, DPSI, PSI, TAU, THETA, VARRHO, N, Relation, T
from kernelcheck.numeric.exact import differentiate, put
from kernelcheck.proof.definedness import is_defined
from kernelcheck.proof.guards import Need, Shown, calls_in
from kernelcheck.proof.rules.algebra import relation_of
from kernelcheck.proof.statement import ONE, ZERO, Fact, Span, Statement, positive
from kernelcheck.proof.theorem import require, rule
from kernelcheck.theory.lemmas.conditions import INEQUALITIES
from kernelcheck.theory.lemmas.subject import FROM_ONE, POSITIVE, UP_TO_ONE, Subject, fact_of

# The terms of `step`, as rules take them and saved proofs hold them. Read one with `read_cap`.
Cap = tuple[sp.Expr, ...]


class Capped(NamedTuple):
    """The step is known to be good only while Ψ ≤ most, and then ρ(2δ) ≥ threshold, which is t*."""

    most: sp.Expr
    threshold: sp.Expr


def read_cap(cap: Cap) -> Capped | None:
    """The parts of a cap. None for the empty one, with which the step is good for every Ψ."""
    require(len(cap) in (0, 2), "a cap has a bound and a threshold")
    return Capped(*cap) if cap else None


def below_cap(goal: Statement, Psi: sp.Expr, cap: Cap) -> Iterator[Statement]:
    """That Ψ is at most the cap, if there is one."""
    if (capped := read_cap(cap)) is not None:
        yield goal.that(Relation(Psi, "<=", capped.most))


class UpdateBound(NamedTuple):
    """The terms of `update`."""

    a: sp.Expr
    b: sp.Expr
    j: sp.Expr
    p: sp.Expr = ONE  # more than 1 only in `steep.py`

    @property
    def A(self) -> sp.Expr:
        return self.a + self.b


def read_update(terms: tuple[sp.Expr, ...]) -> UpdateBound:
    require(len(terms) in (3, 4), "a bound on Ψ₀ has three or four terms")
    return UpdateBound(*terms)


@rule
def curvature_falls(goal: Statement, everywhere: bool) -> Iterator[Statement]:
    """A follows from (14-c), or from ψ‴ ≤ 0 up to 1 with ψ″ ≤ ψ″(1) beyond."""
    subject = Subject(goal)
    require(not fact_of(goal, "A").terms, "it has terms")
    if everywhere:
        yield from subject.facts("14-c")
    else:
        yield subject.about(Relation(D3PSI(T), "<=", ZERO), UP_TO_ONE)
        yield subject.about(Relation(D2PSI(T), "<=", D2PSI(1)), FROM_ONE)


@rule
def default_step(goal: Statement) -> Iterator[Statement]:
    """Theorem 4.6, whose proof needs (14-c) only as A.

    Every vᵢ ≥ ρ(δ), and ρ(δ) - ρ(2δ) ≥ 2δ/ψ″(ρ(2δ)) by (27) and A. So up to the default step no entry of
    v + αdₓ or v + αdₛ is below ρ(2δ), and f₁″ ≤ 2δ²ψ″(ρ(2δ)) by (20) and A. Integrate twice from (19).
    Exponential convexity gives f ≤ f₁, and makes -ψ′ unbounded, so that ρ(2δ) exists.
    """
    require(not fact_of(goal, "step").terms, "it has terms")
    yield from Subject(goal).facts("11-a", "11-b", "e-convex", "A")


@rule
def finite_barrier(goal: Statement, t0: sp.Expr, t1: sp.Expr | None = None) -> Iterator[Statement]:
    """Our own. The same argument needs exponential convexity only from t* on, if ρ(2δ) ≥ t*.

    By (14-c), ψ′²/ψ falls (Remark 4.11). Ψ(v) ≤ ψ(t₀) with t₀ ≤ 1 puts every vᵢ at or above t₀, so
    4δ² ≤ ψ′(t₀)². Then 4δ ≤ -2ψ′(t₀) ≤ -ψ′(t*).

    ψ(t₀) may be a hard integral. If t₁ is given, the tangent there serves: ψ(t₀) ≥ -ψ′(t₁)(t₁ - t₀), as ψ is
    convex and ψ(t₁) ≥ 0.
    """
    (cap, threshold), subject = fact_of(goal, "step").terms, Subject(goal)
    yield from subject.facts("11-a", "11-b", "14-c")
    yield subject.on_t(INEQUALITIES["e-convex"].relation, down_to(threshold), threshold)
    yield subject.about(Relation(threshold, "<=", t0))
    yield subject.about(Relation(t0, "<", ONE))
    yield subject.about(Relation(cap, "<=", PSI(t0) if t1 is None else -DPSI(t1) * (t1 - t0)))
    yield subject.about(Relation(-2 * DPSI(t0), "<=", -DPSI(threshold)))


@rule
def theorem_4_9(goal: Statement) -> Iterator[Statement]:
    """δ(v) ≥ ψ′(ϱ(Ψ(v)))/2, which rises with Ψ(v). It needs (14-c)."""
    (d, Psi), subject = fact_of(goal, "proximity").terms, Subject(goal)
    yield from subject.facts("11-a", "11-b", "14-c")
    least = DPSI(VARRHO(Psi)) / 2
    yield goal.that(positive(Psi, False) if d == least else Relation(least, ">=", d))


@rule
def strong_convexity(goal: Statement, m: sp.Expr) -> Iterator[Statement]:
    """Our own. ψ″ ≥ m gives ψ ≤ ψ′²/(2m), as ψ′² - 2mψ is least at 1. Add up: δ ≥ √(mΨ/2)."""
    (d, Psi), subject = fact_of(goal, "proximity").terms, Subject(goal)
    require(d == root_bound(m, Psi), "the bound is not √(mΨ/2)")
    yield from _convex_with(subject, m)
    yield goal.that(positive(Psi, strict=False))


def root_bound(m: sp.Expr, Psi: sp.Expr) -> sp.Expr:
    return sp.sqrt(m / 2) * sp.sqrt(Psi)


def _convex_with(subject: Subject, m: sp.Expr) -> Iterator[Statement]:
    """That ψ is a kernel with ψ″ ≥ m > 0."""
    yield from subject.facts("11-a")
    yield subject.about(positive(m))
    yield subject.on_t(Relation(D2PSI(T), ">=", m), POSITIVE, m)


@rule
def descent(goal: Statement, G: sp.Expr, d: sp.Expr) -> Iterator[Statement]:
    """If ψ″(ρ(2δ)) ≤ G(δ), and δ²/G(δ) rises, then δ ≥ d gives a decrease of d²/G(d). It needs no (14-d)."""
    (K, Psi, *threshold), subject = fact_of(goal, "descent").terms, Subject(goal)
    delta = subject.delta
    # The subject with only the variables that G and t* use.
    own = Subject(subject.about(Fact("descent", (G.xreplace({delta: ONE}), *threshold))))
    yield from subject.facts("11-a", "11-b")
    yield curvature_at_most(own, G, *threshold)
    rises = own.explicit(positive(2 * G - delta * differentiate(G, delta), False), Span(delta, ZERO))
    yield rises  # (δ²/G)′ has the sign of 2G - δG′
    yield rises.that(is_defined(own.meaning(G), smooth_in=delta))
    yield rises.that(positive(own.meaning(G)))
    yield goal.that(Fact("proximity", (d, Psi)))
    yield goal.that(positive(d))
    yield goal.that(Relation(K, "<=", d**2 / put(G, {delta: d})))


def curvature_at_most(subject: Subject, G: sp.Expr, threshold: sp.Expr | None = None) -> Statement:
    """ψ″(ρ(2δ)) ≤ G(δ) wherever ρ(2δ) exists, or is at least t*, as a statement on t = ρ(2δ)."""
    given = (Relation(subject.delta, "==", -DPSI(T) / 4),)
    deltas = Span(subject.delta, ZERO, sp.oo, True)
    return subject.explicit(Relation(D2PSI(T), "<=", G), deltas, down_to(threshold), given=given)


def down_to(threshold: sp.Expr | None = None) -> Span:
    """The span [t*, 1] of t, or (0, 1] if there is no threshold."""
    return UP_TO_ONE if threshold is None else Span(T, threshold, ONE, True, True)


@rule
def lemma_4_7(goal: Statement) -> Iterator[Statement]:
    """By (14-d), δ²/ψ″(ρ(2δ)) rises with δ. With Theorem 4.9, it is at least D(Ψ): equation (33)."""
    K, Psi = fact_of(goal, "descent").terms
    yield from Subject(goal).facts("11-a", "11-b", "14-c", "14-d")
    yield goal.that(Relation(DECREASE(Psi), ">=", K))


@rule
def at_least(goal: Statement, better: sp.Expr) -> Iterator[Statement]:
    """A lower bound may be replaced by a smaller one."""
    fact = fact_of(goal, "proximity", "descent", "gain")
    bound, *rest = fact.terms
    yield goal.that(replace(fact, terms=(better, *rest)))
    yield goal.that(Relation(bound, "<=", better))


@rule
def update(goal: Statement, m: sp.Expr | None) -> Iterator[Statement]:
    """Our own bounds on Ψ₀, which need no (14-e). Let β = 1/√(1 - θ), so that β - 1 ≤ θβ by (37).

    For j = 1 let ψ′ ≤ bt, and for j = 2 let ψ″ ≤ b, on t ≥ 1. Either gives ψ(β) ≤ bθʲβ²/2.

    Without m: by (14-c), √ψ(1 + x)/x falls, so √ψ(βt) ≤ β√ψ(t) + √ψ(β) for t ≥ 1. For t < 1, ψ(βt) is at
    most the larger of ψ(t) and ψ(β). Minkowski's inequality gives the bound with a = 1.

    With ψ″ ≥ m: ‖v - e‖² ≤ 2τ/m, and a = b/m ≥ 1. For j = 1, ψ(βt) ≤ ψ(t) + bθβ²t²/2; add up. For j = 2,
    √ψ(βt) ≤ √(b/2)·(β(t - 1) + β - 1) for t ≥ 1, and Minkowski's inequality again.
    """
    (a, b, j), subject = fact_of(goal, "update").terms, Subject(goal)
    require(j in (1, 2), "the power of θ is neither 1 nor 2")
    yield from subject.facts("11-a", "11-b", "14-c") if m is None else _convex_with(subject, m)
    yield subject.about(Relation(a, ">=", ONE if m is None else b / m))
    if j == 2 and m is None:
        yield subject.about(Relation(D2PSI(1), "<=", b))
    elif j == 1:
        yield subject.on_t(Relation(DPSI(T), "<=", b * T), FROM_ONE, b)
    else:
        yield subject.on_t(Relation(D2PSI(T), "<=", b), FROM_ONE, b)


def psi0_of(a: sp.Expr, b: sp.Expr, j: sp.Expr, p: sp.Expr = ONE) -> sp.Expr:
    """The bound on Ψ after a μ-update that the fact `update` states."""
    root = sp.sqrt(a) * sp.sqrt(TAU) + sp.sqrt(b / 2) * sp.sqrt(THETA**j * N)
    return root**2 * (1 - THETA) ** (-(p + 1) / 2)


AFTER_UPDATE = N * PSI(VARRHO(TAU / N) / sp.sqrt(1 - THETA))  # L(n, θ, τ), equation (17)
SETTINGS = (Span(N, ZERO), Span(THETA, ZERO, ONE), Span(TAU, ZERO))


@rule
def worst_vector(goal: Statement, name: str, terms: tuple[sp.Expr, ...], cap: Cap) -> Iterator[Need]:
    """A fact on all v, at v = (ϱ(Ψ), 1, …, 1) or at v = ϱ(τ/n)e, where it is an inequality in numbers.

    The proof of `update` holds for such a v with any n > 0, whole or not.
    """
    claim, subject = relation_of(goal), Subject(goal)
    yield from subject.facts("11-a", "11-b")
    yield subject.about(Fact(name, terms))
    yield Shown(calls_in(goal))  # ϱ takes every number ≥ 0, and for ρ see the last lines
    if name == "update":
        require(claim == Relation(AFTER_UPDATE, "<=", psi0_of(*terms)), "the claim is not that bound")
        yield goal.that(Relation(THETA, "<", ONE))
        return
    bound, Psi, *threshold = terms
    if threshold:
        capped = read_cap(cap)
        agrees = name == "descent" and capped is not None and threshold == [capped.threshold]
        require(agrees, "the cap has another threshold")
    left = {"proximity": DPSI(VARRHO(Psi)) / 2, "descent": DECREASE(Psi), "gain": DECREASE(Psi)}[name]
    require(claim == Relation(left, ">=", bound), "the claim is not that bound")
    yield goal.that(positive(Psi, False))
    if name == "descent":  # ρ must exist there, which a `gain` says itself
        yield subject.about(Fact("step", cap))
        yield from below_cap(goal, Psi, cap)
