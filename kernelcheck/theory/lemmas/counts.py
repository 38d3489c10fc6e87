"""How many iterations the algorithm takes, with the default step or any that lowers Ψ as much.

| fact | meaning |
| --- | --- |
| `inner(K, Ψ₀, τ₀)` | an outer iteration that starts with Ψ ≤ Ψ₀ has at most K inner ones, if τ ≥ τ₀ |
| `count(n, θ, τ, ε, Ψ₀, K, L)` | Ψ ≤ Ψ₀ throughout, and L outer iterations have at most K inner ones each |
| `large_update(F, τ₀)` | O(F log(n/ε)) iterations for θ = Θ(1) and τ₀ ≤ τ = O(n), as n → ∞ |
| `small_update(F, τ₀)` | the same for θ = Θ(1/√n) and τ₀ ≤ τ = O(1) |

F is positive. The constant in an order depends on those in θ and τ, and on no variable of the
domain. An order with a third term holds only while Ψ₀ is at most that.

The default step is 1/ψ″(ρ(2δ)), unless a rule is told that it is `two_sided`. Then it is that of `steep.py`,
which is the same step wherever the fact `step` holds.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import sympy as sp
from flint import arb, ctx

from kernelcheck.formula.symbols import RHO, TAU, THETA, VARRHO, N, Relation, T
from kernelcheck.kernel.model import Kernel
from kernelcheck.numeric.balls import constant, program
from kernelcheck.numeric.exact import put, symbols_of
from kernelcheck.numeric.intervals import Interval, finite, precision
from kernelcheck.proof.exact.ranges import range_of
from kernelcheck.proof.exact.signs import sign
from kernelcheck.proof.statement import ONE, Fact, Span, Statement, positive, ranges_of
from kernelcheck.proof.theorem import require, rule
from kernelcheck.support.memo import memo
from kernelcheck.theory.lemmas.conditions import INEQUALITIES
from kernelcheck.theory.lemmas.steps import Cap, below_cap, psi0_of, read_cap, read_update
from kernelcheck.theory.lemmas.subject import Subject, branch, fact_of, parameters_of

ORDERS = ("large_update", "small_update")


class Setting(NamedTuple):
    """The inputs of the algorithm, as exact numbers."""

    n: int
    theta: sp.Expr
    tau: sp.Expr
    epsilon: sp.Expr = sp.Rational(1, 10**8)

    @property
    def bits(self) -> int:
        """ψ(ϱ(τ/n)) cancels to about τ/n."""
        return 128 if self.n / self.tau < 10**15 else 512

    def outer(self) -> int:
        """⌊log(n/ε)/-log(1 - θ)⌋ + 1. A tie that the balls cannot settle counts upwards."""
        with precision(256):
            updates = finite(constant(self.n / self.epsilon).log() / -(-constant(self.theta)).log1p())
            return max(0, int(updates.upper().floor().unique_fmpz()) + 1)


@rule
def lemma_5_1(
    goal: Statement, kappa: sp.Expr, gamma: sp.Expr, cap: Cap, local: bool = False, two_sided: bool = False
) -> Iterator[Statement]:
    """If each step lowers Ψ by κΨ^(1-γ), there are at most Ψ₀^γ/(κγ) of them.

    Below a cap ρ(2δ) ≥ t*, so a `local` descent will do, which holds only there.
    """
    (K, Psi0, least), subject = fact_of(goal, "inner").terms, Subject(goal)
    require(inner_of(Psi0, kappa, gamma) == K, "the bound is not Ψ₀^γ/(κγ)")
    yield from _falls(subject, kappa, gamma, least, Psi0, cap, local, two_sided)
    yield from below_cap(goal, Psi0, cap)


def inner_of(Psi0: sp.Expr, kappa: sp.Expr, gamma: sp.Expr) -> sp.Expr:
    return Psi0**gamma / (kappa * gamma)


def _falls(
    subject: Subject,
    kappa: sp.Expr,
    gamma: sp.Expr,
    least: sp.Expr,
    Psi0: sp.Expr,
    cap: Cap,
    local: bool,
    two_sided: bool,
) -> Iterator[Statement]:
    """That each step lowers Ψ by κΨ^(1-γ), with κ > 0 and 0 < γ ≤ 1, while least ≤ Ψ ≤ Ψ₀."""
    Psi = subject.Psi
    require(all(span.variable != Psi for span in subject.goal.domain), "Ψ is taken")
    if two_sided:
        require(not cap, "the two-sided step has no cap")
    else:
        yield subject.about(Fact("step", cap))
    for number in (kappa, gamma, least):
        yield subject.goal.that(positive(number))
    yield subject.goal.that(Relation(gamma, "<=", ONE))
    terms: tuple[sp.Expr, ...] = (kappa * Psi ** (1 - gamma), Psi)
    if local and (capped := read_cap(cap)) is not None:
        terms = (*terms, capped.threshold)
    yield subject.about(Fact("gain" if two_sided else "descent", terms), Span(Psi, least, Psi0, True, True))


def _counted(goal: Statement) -> tuple[Setting, sp.Expr, sp.Expr]:
    """The setting, Ψ₀ and K of a `count`, once its numbers and its L are checked."""
    n, theta, tau, epsilon, Psi0, inner, outer = terms = fact_of(goal, "count").terms
    require(not any(map(symbols_of, terms)) and n.is_Integer and inner.is_Integer, "it is not in numbers")
    setting = Setting(int(n), theta, tau, epsilon)
    with precision(512):
        require(
            all(constant(x) > 0 for x in (n, theta, 1 - theta, tau, epsilon, inner)),
            "the setting is not valid",
        )
    require(outer >= setting.outer(), "there are more outer iterations")
    return setting, Psi0, inner


@rule
def count_by_kappa(
    goal: Statement, update: tuple[sp.Expr, ...], bound: sp.Expr, least: sp.Expr
) -> Iterator[Statement]:
    """Steps 6 and 7 at one setting. `bound` is the K of `inner`, as a formula in Ψ₀."""
    (setting, Psi0, inner), subject = _counted(goal), Subject(goal)
    own = parameters_of(subject.definition) - {N, THETA, TAU}
    require(all(symbols_of(term) <= own for term in (*update, least)), "a constant has other variables")
    yield subject.about(Fact("update", update))
    yield subject.about(Fact("inner", (bound, subject.Psi0, least)), Span.at(subject.Psi0, Psi0))
    after = put(psi0_of(*update), {N: sp.Integer(setting.n), THETA: setting.theta, TAU: setting.tau})
    yield goal.that(Relation(after, "<=", Psi0))
    yield goal.that(Relation(least, "<=", setting.tau))
    yield goal.that(Relation(put(bound, {subject.Psi0: Psi0}), "<=", inner))


@rule
def riemann_sum(goal: Statement, cuts: tuple[sp.Rational, ...], cap: Cap) -> Iterator[Statement]:
    """Ψ₀ is L(n, θ, τ) of Theorem 3.2, and K is at least the integral of 1/D from τ to Ψ₀.

    D rises, so each inner iteration but the last takes at least 1 off that integral. It is bounded by an
    upper sum, whose cuts are values of ϱ(Ψ).
    """
    (setting, Psi0, inner), subject = _counted(goal), Subject(goal)
    require(all(cut.is_Rational for cut in cuts), "the cuts are not numbers")
    with precision(setting.bits):
        decrease = decrease_of(subject.kernel)
        top = decrease.psi0(setting)
        require(top <= constant(Psi0), "Ψ₀ is larger")
        require(decrease.level(cuts[0]).psi <= constant(setting.tau), "the sum starts too late")
        levels = [constant(setting.tau), *(decrease.level(cut).psi for cut in cuts[1:]), top]
        widths = ((b - a).max(arb(0)) for a, b in pairwise(levels))
        total = sum(width * decrease.level(cut).cost for width, cut in zip(widths, cuts, strict=True))
        require(total <= constant(inner) and all(cut > 1 for cut in cuts), "the sum is larger")
    capped = read_cap(cap)
    yield from subject.facts("11-a", "11-b", "14-c", "14-e")
    if capped is None:
        yield from subject.facts("14-d")
    yield subject.about(Fact("step", cap))
    if capped is not None:  # below the cap, (14-d) is needed only from t* on
        yield from below_cap(goal, Psi0, cap)
        from_threshold = Span(T, capped.threshold, ONE, lo_closed=True)
        yield subject.on_t(INEQUALITIES["14-d"].relation, from_threshold, capped.threshold)


class Level(NamedTuple):
    """Upper bounds on Ψ and on 1/D(Ψ), at one value of ϱ(Ψ)."""

    psi: arb
    cost: arb


class Decrease:
    """D and Ψ as functions of v = ϱ(Ψ), in which both are explicit apart from ρ. Use inside `precision()`."""

    def __init__(self, kernel: Kernel) -> None:
        self.psi, self.dpsi, self.d2psi = (program(f, T) for f in (kernel.psi, kernel.dpsi, kernel.d2psi))
        self.rho, self.varrho = branch(kernel, RHO), branch(kernel, VARRHO)
        self._levels: dict[tuple[sp.Rational, int], Level] = {}

    def psi0(self, setting: Setting) -> arb:
        """An upper bound on L(n, θ, τ) = nψ(ϱ(τ/n)/√(1 - θ)), equation (17)."""
        v = self.varrho.at(setting.tau / setting.n).hi / constant(1 - setting.theta).sqrt()
        return (setting.n * self.psi.ball(v.upper())).upper()

    def reciprocal(self, v: arb) -> arb:
        """An upper bound on 1/D = 4ψ″(ρ(ψ′(v)))/ψ′(v)²; ψ″ falls by (14-c)."""
        slope = self.dpsi.ball(v)
        t = self.rho.inverse(Interval.around(slope.upper())).lo
        return finite(4 * self.d2psi.ball(t) / (slope * slope)).upper()

    def level(self, v: sp.Rational) -> Level:
        if (v, ctx.prec) not in self._levels:
            self._levels[v, ctx.prec] = Level(
                self.psi.ball(constant(v)).upper(), self.reciprocal(constant(v))
            )
        return self._levels[v, ctx.prec]


decrease_of = memo(8)(Decrease)


def _order(goal: Statement, update: tuple[sp.Expr, ...], C: sp.Expr = ONE) -> Iterator[Statement]:
    """What every order needs: a bound on Ψ₀ after a μ-update, and n ≥ 1.

    With A = a + b ≥ 1, Ψ₀ = O(An) for large updates, and O(A) for small ones. Its factor (1 - θ)^(-(p+1)/2)
    is O(1) only for a bounded p.
    """
    large = fact_of(goal, *ORDERS).name == "large_update"
    require(
        goal.span(N).hi == sp.oo and (large or read_update(update).j == 2), "the bound on Ψ₀ is too coarse"
    )
    require(not symbols_of(C) and sign(C) == 1, "the constant is not a positive number")
    require(range_of(read_update(update).p, ranges_of(goal.domain)).hi < math.inf, "the growth has no bound")
    yield Subject(goal).about(Fact("update", update))
    yield goal.that(Relation(N, ">=", ONE))


@rule
def order(
    goal: Statement,
    kappa: sp.Expr,
    gamma: sp.Expr,
    update: tuple[sp.Expr, ...],
    C: sp.Expr,
    cap: Cap,
    local: bool = False,
    two_sided: bool = False,
) -> Iterator[Statement]:
    """Step 8, with κ a formula in Ψ₀. Let Z be An or A, so that Ψ₀ ≤ cZ, and let K = Z^γ/(κγ) with κ at Z.

    Below Z there are at most K steps, by Lemma 5.1. Above it each lowers Ψ by κZ^(1-γ) ≥ Z/(γK), so there
    are at most cK + 1, and then K ≥ 1. There are O(log(n/ε)/θ) outer iterations. `local` is as in
    `lemma_5_1`.
    """
    fact, subject = fact_of(goal, *ORDERS), Subject(goal)
    F, least, *most = fact.terms
    capped = read_cap(cap)
    same_cap = most == ([] if capped is None else [capped.most])
    require(same_cap and least == 1 and not gamma.has(subject.Psi0), "it has other hypotheses")
    yield from _order(goal, update, C)
    free = Subject(subject.about(Fact("inner", (kappa, gamma)), Span(subject.Psi0, ONE, sp.oo, True)))
    yield from _falls(free, kappa, gamma, ONE, subject.Psi0, cap, local, two_sided)
    count = count_of(fact.name, read_update(update).A, kappa, gamma, subject.Psi0)
    yield goal.that(Relation(count, "<=", C * F))


def count_of(name: str, A: sp.Expr, kappa: sp.Expr, gamma: sp.Expr, Psi0: sp.Symbol) -> sp.Expr:
    """The order of the count over log(n/ε): that of 1/θ, times the K of `order`."""
    Z, outer = (A * N, ONE) if name == "large_update" else (A, sp.sqrt(N))
    return outer * inner_of(Z, put(kappa, {Psi0: Z}), gamma)


@rule
def order_from_n(goal: Statement, K: sp.Expr, update: tuple[sp.Expr, ...], C: sp.Expr) -> Iterator[Statement]:
    """For τ ≥ n, Ψ must fall by O(An), and each step takes K(n) ≤ n off it, where K(Ψ) is a descent."""
    (F, least), subject = fact_of(goal, "large_update").terms, Subject(goal)
    require(least == N and all(span.variable != subject.Psi for span in goal.domain), "it is not for τ ≥ n")
    yield from _order(goal, update, C)
    yield from subject.facts("step")
    yield subject.about(Fact("descent", (K, subject.Psi)), Span(subject.Psi, ONE, sp.oo, True))
    at_n = put(K, {subject.Psi: N})
    yield goal.that(positive(at_n))
    yield goal.that(Relation(read_update(update).A * N / at_n, "<=", C * F))


@rule
def at_most(goal: Statement, better: sp.Expr, C: sp.Expr) -> Iterator[Statement]:
    """O(F) may be replaced by O(F′), where F ≤ CF′."""
    fact = fact_of(goal, *ORDERS)
    require(not symbols_of(C), "the constant is not one")
    F, *hypotheses = fact.terms
    yield goal.that(replace(fact, terms=(better, *hypotheses)))
    yield goal.that(positive(C))
    yield goal.that(Relation(better, "<=", C * F))


@rule
def requirement_met(goal: Statement, cap: sp.Expr, update: tuple[sp.Expr, ...]) -> Iterator[Statement]:
    """Ψ₀ = O(An) is below a cap ≥ An·log(n) for all large n, so an order needs no such hypothesis."""
    fact = fact_of(goal, *ORDERS)
    require(len(fact.terms) == 2, "it has a cap")
    yield goal.that(Fact(fact.name, (*fact.terms, cap)))
    yield from _order(goal, update)
    yield goal.that(Relation(read_update(update).A * N * sp.log(N), "<=", cap))
