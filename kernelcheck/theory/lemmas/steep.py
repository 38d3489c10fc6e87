"""Kernels whose ψ″ rises again, as it does where ψ grows faster than t². Our own.

The step 1/ψ″(ρ(2δ)) heeds only the barrier. In general the default step is the two-sided

    α = 1/L(δ),    L(δ) = the largest ψ″(t) among the t with |ψ′(t)| ≤ 4δ.

Those t start at ρ(2δ), so with the fact A it is the usual step. The growth term has the degree k = p + 1 ≥ 2:

    m(t - 1)t^(p-1) ≤ ψ′(t) ≤ Mtᵖ    and    ψ″(t) ≤ bt^(p-1)    for t ≥ 1.

Let h(t) = t^(k/2) - 1. For t ≥ 1, h ≤ (k/2)(t - 1)t^(k/2-1) as h is convex, and (h²)″ ≥ (k²/2)t^(p-1). So

    (2m/k²)h² ≤ ψ ≤ (2b/k²)h².                                                          (*)

| fact | meaning |
| --- | --- |
| `gain(K, Ψ)` | if Ψ(v) ≥ Ψ, then ρ(2δ) exists, and the default step lowers Ψ by δ²/L(δ) ≥ K |
| `update(a, b, j, p)` | as `update(a, b, j)`, with (1 - θ)^(k/2) in the denominator |
"""

from collections.abc import Iterator

import sympy as sp

from kernelcheck.formula.symbols import D2PSI, VARRHO, Relation, T
from kernelcheck.numeric.exact import differentiate, symbols_of
from kernelcheck.proof.guards import Need, Shown, calls_in
from kernelcheck.proof.rules.algebra import relation_of
from kernelcheck.proof.statement import ONE, ZERO, Fact, Span, Statement, positive
from kernelcheck.proof.theorem import require, rule
from kernelcheck.theory.lemmas.inverses import slope_at_least, slope_at_most, varrho_below
from kernelcheck.theory.lemmas.steps import descent
from kernelcheck.theory.lemmas.subject import FROM_ONE, Subject, fact_of, parameters_of


def curvature_grows(b: sp.Expr, p: sp.Expr) -> Relation:
    return Relation(D2PSI(T), "<=", b * T ** (p - 1))


def curvature_beyond_one(delta: sp.Expr, b: sp.Expr, m: sp.Expr, p: sp.Expr) -> sp.Expr:
    """A bound on ψ″(t) for the t ≥ 1 with ψ′(t) ≤ 4δ, as t^(p-1) ≤ 1 + (p - 1)(t - 1)t^(p-1)."""
    return b * (1 + 4 * (p - 1) * delta / m)


def steep_varrho_above(s: sp.Expr, m: sp.Expr, p: sp.Expr) -> Relation:
    return Relation(VARRHO(s), "<=", (1 + (p + 1) * sp.sqrt(s / (2 * m))) ** (2 / (p + 1)))


def least_a(b: sp.Expr, j: sp.Expr, m: sp.Expr, p: sp.Expr) -> sp.Expr:
    """The a of `steep_update`."""
    return b * (p + 1) ** 2 / (4 * m) if j == 1 else b / m


def _grows(subject: Subject, p: sp.Expr, c: sp.Expr, bound: Relation) -> Iterator[Statement]:
    """That ψ is a convex kernel, and that this bound with the constant c > 0 holds for t ≥ 1."""
    require(symbols_of(p) | symbols_of(c) <= parameters_of(subject.definition), "a constant is not one")
    yield from subject.facts("11-a", "11-b")
    yield subject.about(Relation(p, ">=", ONE))
    yield subject.about(positive(c))
    yield subject.on_t(bound, FROM_ONE, c, p)


@rule
def two_sided_step(
    goal: Statement, G: sp.Expr, d: sp.Expr, b: sp.Expr, m: sp.Expr, p: sp.Expr
) -> Iterator[Statement]:
    """Let ψ′(t₀) = -4δ and ψ′(t₁) = 4δ. Exponential convexity gives t₀, and the growth term t₁.

    As |ψ′(vᵢ)| ≤ 2δ and ψ″ ≤ L between them, every vᵢ is at least 2δ/L away from both. As ‖dₓ‖, ‖dₛ‖ ≤ 2δ,
    the entries of v + αdₓ and v + αdₛ stay in [t₀, t₁] up to α = 1/L. So f₁″ ≤ 2δ²L, and Ψ falls by δ²/L.

    L ≤ G(δ), for a G that rises and meets the needs of `descent`: for t ≤ 1, ψ″(t) ≤ G(-ψ′(t)/4) ≤ G(δ), and
    for t ≥ 1 see `curvature_beyond_one`.
    """
    (K, Psi), subject = fact_of(goal, "gain").terms, Subject(goal)
    delta = subject.delta
    yield from descent(goal.that(Fact("descent", (K, Psi))), G, d)
    yield from subject.facts("e-convex")
    yield from _grows(subject, p, m, slope_at_least(m, p))
    yield from _grows(subject, p, b, curvature_grows(b, p))
    own = Subject(subject.about(Fact("gain", (G.xreplace({delta: ONE}),))))
    yield own.explicit(positive(differentiate(G, delta), False), Span(delta, ZERO))
    beyond = Relation(curvature_beyond_one(delta, b, m, p), "<=", G)
    yield own.explicit(beyond, Span(delta, ZERO, sp.oo, True))


@rule
def steep_varrho(goal: Statement, s: sp.Expr, c: sp.Expr, p: sp.Expr, upper: bool) -> Iterator[Need]:
    """The upper bound solves the left half of (*) for t, with m = c. The lower one is `varrho_lower`."""
    bound, slope = (steep_varrho_above, slope_at_least) if upper else (varrho_below, slope_at_most)
    require(relation_of(goal) == bound(s, c, p), "the claim is not that of the lemma")
    yield from _grows(Subject(goal), p, c, slope(c, p))
    yield Shown(calls_in(goal))  # ψ rises from 0 to ∞ on t ≥ 1, so ϱ takes every s ≥ 0
    yield goal.that(positive(s, False))


@rule
def steep_update(goal: Statement, m: sp.Expr) -> Iterator[Statement]:
    """Let β = 1/√(1 - θ), so that βᵏ - 1 ≤ kθβᵏ/2. For t < 1, ψ(βt) is at most the larger of ψ(t) and ψ(β).

    For j = 1 let ψ′ ≤ btᵖ. With u = max(t, 1), ψ(βt) ≤ ψ(t) + bθβᵏuᵏ/2. By (*) and Minkowski's inequality,
    Σuᵏ ≤ (√n + k√(τ/(2m)))². Add up, with τ ≤ βᵏ(1 - θ)τ and a ≥ bk²/(4m).

    For j = 2 let ψ″ ≤ bt^(p-1). As h(βt) = β^(k/2)h(t) + h(β) and h(β) ≤ kθβ^(k/2)/2, (*) gives
    √ψ(βt) ≤ β^(k/2)(√(aψ(t)) + θ√(b/2)) for a ≥ b/m. Use Minkowski's inequality.
    """
    (a, b, j, p), subject = fact_of(goal, "update").terms, Subject(goal)
    require(j in (1, 2), "the power of θ is neither 1 nor 2")
    yield from _grows(subject, p, m, slope_at_least(m, p))
    yield from _grows(subject, p, b, (slope_at_most if j == 1 else curvature_grows)(b, p))
    yield subject.about(Relation(a, ">=", least_a(b, j, m, p)))
    yield subject.about(Relation(a, ">=", ONE))
