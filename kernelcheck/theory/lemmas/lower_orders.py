"""Orders that the default step takes at least. Our own. docs/lower-bounds.md tells the proofs at length.

All use the problem min eᵀx, x ≥ 0, with s = e. There dₛ = 0, so a step α multiplies each vᵢ² by 1 - rᵢ, where

    rᵢ = αψ′(vᵢ)/vᵢ,    α = 1/ψ″(ρ(2δ)).

Call wᵢ = log vᵢ² the height. A μ-update adds ℓ = -log(1 - θ) to it, and the L updates add Lℓ ≥ log(n/ε). The
steps must take nearly all of that off again, and each takes off only -log(1 - rᵢ).

The fact A gives two things. First, αψ′(vᵢ) ≤ vᵢ - 1, so no vᵢ ≥ 1 falls below 1. Second, with t = ρ(2δ),
4δ = -ψ′(t) ≤ (1 - t)ψ″(t) < 1/α. If all vᵢ are equal then 2δ = √n·ψ′(v), so rᵢ < 1/(2√n).

| fact | meaning, as n → ∞ with ε ≤ 1, for a run with the default step that ends |
| --- | --- |
| `lower_for_all` | from x = e it takes Ω(√n log(n/ε)) steps, for every θ and τ = O(n) |
| `lower_uniform(a, b, …)` | from x = e it takes Ω(nᵃ(log n)ᵇ… log(n/ε)), for θ = Θ(1) and τ = O(n) |
| `lower_lopsided(a, b, …)` | the same from some start with Ψ ≤ τ, for θ = Θ(1) and τ = Θ(n) |
| `lower_tied(F)` | from x = e it takes Ω(F log(n/ε)), for every θ and τ = O(n) |
| `lower_tied(F, 1)` | the same, and every default step exists, which a finite barrier's need not |
| `curvature(a, b, …)` | ψ″(t) = Ω(yᵃ(log y)ᵇ…) as t → 0, where y = -ψ′(t) → ∞ |

θ = Θ(1) means that θ keeps away from 0 and from 1. The constant in `lower_tied` depends on no variable of the
domain, so a parameter may be tied to n there. The other facts speak of one kernel, with its own constant.

The proofs carry over to the step 1/(k·ψ″(ρ(cδ))) of a fixed handicap, where k ≥ 1, c ≤ 2 and kc ≥ 2: they use
only that cδ = Θ(δ), and the bound 1/α > 2kcδ ≥ 4δ.
"""

from collections.abc import Iterator

import sympy as sp

from kernelcheck.formula.symbols import D2PSI, DPSI, N, Relation, T
from kernelcheck.numeric.exact import symbols_of
from kernelcheck.proof.asymptotics.expansion import ORIGIN
from kernelcheck.proof.asymptotics.fixed import FixedGrowth, Powers
from kernelcheck.proof.asymptotics.scales import LEVELS
from kernelcheck.proof.definedness import is_defined
from kernelcheck.proof.exact.polynomials import is_zero
from kernelcheck.proof.exact.signs import sign
from kernelcheck.proof.statement import ONE, ZERO, Fact, Span, Statement, positive
from kernelcheck.proof.theorem import require, rule
from kernelcheck.theory.lemmas.inverses import slope_at_least, slope_at_most
from kernelcheck.theory.lemmas.subject import FROM_ONE, UP_TO_ONE, Subject, fact_of

LOWER_ORDERS = ("lower_for_all", "lower_uniform", "lower_lopsided", "lower_tied")


def _powers(goal: Statement, name: str) -> Powers:
    powers = fact_of(goal, name).terms
    require(len(powers) == LEVELS and not any(T in symbols_of(p) for p in powers), "they are no exponents")
    return powers


def _is_same(powers: Powers, others: Powers) -> bool:
    return all(is_zero(a - b) for a, b in zip(powers, others, strict=True))


@rule
def no_kernel_is_faster(goal: Statement) -> Iterator[Statement]:
    """Each step takes less than 1/√n off the height, as r < 1/(2√n) ≤ 1/2.

    The height ends at most at 2 log ϱ(τ/n) = O(1). So there are √n·(log(n/ε) - O(1)) steps or more. By the
    fact `step` they all exist.
    """
    require(not fact_of(goal, "lower_for_all").terms, "it has terms")
    yield from Subject(goal).facts("11-a", "11-b", "A", "step")


@rule
def steep_for_all(goal: Statement, B: sp.Expr, c: sp.Expr) -> Iterator[Statement]:
    """If ψ″ ≥ B·(-ψ′) on (0, 1], then 1/α ≥ 4Bδ, and so r ≤ 1/(2B√n). The fact A gives that for B = 1.

    ψ′(2) ≥ c > 0 gives ϱ(τ/n) ≤ 2 + τ/(cn), so the final height is O(1) for all the parameters at once.
    """
    (F, *all_exist), subject = fact_of(goal, "lower_tied").terms, Subject(goal)
    require(all_exist in ([], [ONE]), "it has other terms")
    if all_exist:
        yield from subject.facts("step")
    require(is_zero(F - B * sp.sqrt(N)) and goal.span(N).hi == sp.oo, "the order is not B√n")
    require(not symbols_of(c) and sign(c) == 1, "the constant is not a positive number")
    yield from subject.facts("11-a", "11-b", "A")
    yield subject.about(Relation(DPSI(2), ">=", c))
    if B != 1:
        yield subject.about(positive(B))
        yield subject.on_t(Relation(D2PSI(T), ">=", -B * DPSI(T)), UP_TO_ONE, B)
    yield goal.that(positive(F))


def in_powers_and_logarithms(y: sp.Expr, powers: Powers) -> sp.Expr:
    """yᵃ·log(1 + y)ᵇ·log(1 + log(1 + y))ᶜ…, which has a value for every y > 0."""
    result = ONE
    for power in powers:
        result, y = result * y**power, sp.log(1 + y)
    return result


@rule
def curvature_near_zero(goal: Statement, c: sp.Expr, edge: sp.Expr) -> Iterator[Statement]:
    """The fact `curvature`, as an inequality on (0, edge]. By (11-c), -ψ′ → ∞ there."""
    powers, subject = _powers(goal, "curvature"), Subject(goal)
    require(not symbols_of(c * edge) and sign(c) == sign(edge) == 1, "the constants are not positive numbers")
    yield from subject.facts("11-b", "11-c")
    least = c * in_powers_and_logarithms(-DPSI(T), powers)
    yield subject.on_t(Relation(D2PSI(T), ">=", least), Span(T, ZERO, edge, False, True))


@rule
def curvature_by_growth(
    goal: Statement, k: sp.Expr, c: sp.Expr, e: sp.Expr, exponential: bool
) -> Iterator[Statement]:
    """The fact `curvature`, from ψ″ ≥ c·y/tᵏ and from how fast y = -ψ′ grows as t → 0.

    If y = O(t⁻ᵉ), then 1/t = Ω(y^(1/e)), so ψ″ = Ω(y^(1 + k/e)). If the barrier is `exponential`, with
    log y = O(t⁻ᵉ), then ψ″ = Ω(y·(log y)^(k/e)) in the same way.
    """
    powers, subject = _powers(goal, "curvature"), Subject(goal)
    wanted = (ONE, k / e, ZERO, ZERO) if exponential else (1 + k / e, ZERO, ZERO, ZERO)
    require(_is_same(powers, wanted), "the exponents are not those of the lemma")
    yield from subject.facts("11-b", "11-c")
    yield from (subject.about(positive(constant)) for constant in (k, c, e))
    yield subject.on_t(Relation(T**k * D2PSI(T), ">=", -c * DPSI(T)), UP_TO_ONE, k, c, e)
    slope = subject.explicit(positive(-DPSI(T)), UP_TO_ONE)
    yield slope.that(is_defined(subject.kernel.dpsi))
    growth = FixedGrowth(T, ORIGIN, slope.domain)
    for power, *logarithms in (growth.of_logarithm if exponential else growth.of)(subject.kernel.dpsi):
        has_logarithms = any(exponent != 0 for exponent in logarithms)
        yield subject.about(positive(e - power, strict=has_logarithms))


def uniform_powers(curvature: Powers) -> Powers:
    """Those of y put for y = √n."""
    a, *logarithms = curvature
    return (a / 2, *logarithms)


@rule
def uniform_run_order(goal: Statement, curvature: tuple[sp.Expr, ...]) -> Iterator[Statement]:
    """From x = e all vᵢ stay equal, and an outer iteration ends with the height at most w₀ = O(1).

    A step takes less than 1/√n off, so all but O(1) of the outer iterations start above w₀ + 3ℓ/4. On the
    way down to w₀ + ℓ/4, both v and ψ′(v) are Θ(1). So there y = 4δ = Θ(√n), and each step takes only
    O(1/ψ″(ρ(2δ))) off the height. There are Ω(log(n/ε)) outer iterations.
    """
    powers, subject = _powers(goal, "lower_uniform"), Subject(goal)
    require(
        len(curvature) == LEVELS and _is_same(powers, uniform_powers(curvature)), "it has other exponents"
    )
    yield from subject.facts("11-a", "11-b", "A")
    yield subject.about(Fact("curvature", curvature))
    yield goal.that(is_defined(*powers))


def lopsided_powers(curvature: Powers, p: sp.Expr) -> Powers:
    """Those of V·ψ″(ρ(ψ′(V)))/ψ′(V), for V = n^(1/(p+1)) and ψ′(V) = Vᵖ."""
    a, *logarithms = curvature
    return ((1 - p + a * p) / (p + 1), *logarithms)


@rule
def lopsided_run_order(
    goal: Statement, curvature: tuple[sp.Expr, ...], m: sp.Expr, M: sp.Expr, p: sp.Expr
) -> Iterator[Statement]:
    """For ψ′ = Θ(tᵖ) at ∞, with 0 ≤ p < 1. Start with one entry V = ϱ(τ) = Θ(n^(1/(p+1))), and the others 1.

    Those others stay equal, at some u = O(1). A step is needed only while ψ(v₁) + (n - 1)ψ(u) > τ.

    - If ψ(v₁) < τ/2, then u - 1 = Ω(1), and the step takes Ω(α) off the height of u. So in one outer
      iteration these α add up to O(1), and together take only O(Vᵖ) = o(V) off v₁.
    - Otherwise v₁ = Θ(V) and 2δ ≥ ψ′(v₁). The step takes O(1/F) off the height of v₁, where F is the order
      that is claimed.

    One step of the second kind changes v₁ by at most a constant factor, as 2δ ≥ ψ′(v₁) gives r₁ < 1/2. Those
    of the first kind take off less than the next μ-update adds. So v₁ stays Θ(V), and the steps of the second
    kind take off Lℓ - o(L).

    For p = 1 the order is that of `uniform_run_order`. For p = 0, δ is bounded, so only α ≤ 1/ψ″(1) is known,
    and no logarithm is gained.
    """
    powers, subject = _powers(goal, "lower_lopsided"), Subject(goal)
    require(
        len(curvature) == LEVELS and _is_same(powers, lopsided_powers(curvature, p)), "it has other exponents"
    )
    has_logarithms = any(exponent != 0 for exponent in curvature[1:])
    yield from subject.facts("11-a", "11-b", "A")
    yield subject.about(Fact("curvature", curvature))
    bounds = (positive(p, strict=has_logarithms), Relation(p, "<=", ONE), positive(m), positive(M))
    yield from map(subject.about, bounds)
    yield subject.on_t(slope_at_least(m, p), FROM_ONE, m, p)
    yield subject.on_t(slope_at_most(M, p), FROM_ONE, M, p)
    yield goal.that(is_defined(*powers))
