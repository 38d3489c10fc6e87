"""Orders that the default step takes at least: for one kernel, for each member of a family, and at ties."""

from collections.abc import Iterator
from contextlib import suppress
from math import prod

import sympy as sp

from kernelcheck.formula.symbols import DPSI, N, T
from kernelcheck.numeric.exact import symbols_of
from kernelcheck.numeric.intervals import NotEnclosed, precision
from kernelcheck.numeric.rounding import round_down
from kernelcheck.proof.asymptotics.comparison import relation
from kernelcheck.proof.asymptotics.expansion import ORIGIN, dominant_term
from kernelcheck.proof.asymptotics.fixed import Powers
from kernelcheck.proof.asymptotics.scales import NoExpansion
from kernelcheck.proof.rules.tails import tail_of
from kernelcheck.proof.statement import ONE, ZERO, Domain, Fact, Span, Statement, positive
from kernelcheck.proof.tactics.best_constant import simple_constant, supremum
from kernelcheck.proof.tactics.estimates import NoBound, tidied
from kernelcheck.proof.theorem import Theorem
from kernelcheck.theory.goals.claimed_orders import LARGE_N, ties_of
from kernelcheck.theory.lemmas.lower_orders import in_powers_and_logarithms, lopsided_powers, uniform_powers
from kernelcheck.theory.lemmas.subject import UP_TO_ONE, fact_of
from kernelcheck.theory.search.scheme.groundwork import Groundwork, needed
from kernelcheck.theory.search.scheme.step8_orders import narrowed

_FAILURES = (NoBound, NotEnclosed, NoExpansion)


def lower_orders(groundwork: Groundwork) -> Iterator[Theorem]:
    """For each fixed value of the parameters: the order for all kernels, and those from the barrier."""
    with suppress(*_FAILURES):
        yield groundwork.by("no_kernel_is_faster", Fact("lower_for_all"))
        curvature = fact_of(_curvature(groundwork).statement, "curvature").terms
        uniform = tuple(map(tidied, uniform_powers(curvature)))
        yield groundwork.by("uniform_run_order", Fact("lower_uniform", uniform), curvature=curvature)
        if (growth := groundwork.growth) is not None and growth.p != 1:
            yield _lopsided(groundwork, curvature)


def _lopsided(groundwork: Groundwork, curvature: Powers) -> Theorem:
    growth = groundwork.growth
    assert growth is not None
    has_logarithms = any(power != 0 for power in curvature[1:])
    if has_logarithms and not groundwork.search.fresh(0.1).prove(groundwork.goal(positive(growth.p))):
        curvature = fact_of(_by_exponential_convexity(groundwork).statement, "curvature").terms
    powers = tuple(map(tidied, lopsided_powers(curvature, growth.p)))
    data = {"curvature": curvature, "m": growth.m, "M": growth.M, "p": growth.p}
    return groundwork.by("lopsided_run_order", Fact("lower_lopsided", powers), **data)


def _by_exponential_convexity(groundwork: Groundwork) -> Theorem:
    """ψ″ ≥ -ψ′/t ≥ -ψ′: the fact `curvature` without any logarithm."""
    return groundwork.by(
        "curvature_near_zero", Fact("curvature", (ONE, ZERO, ZERO, ZERO)), c=ONE, edge=ONE / 2
    )


def _curvature(groundwork: Groundwork) -> Theorem:
    """The order of ψ″ in terms of y = -ψ′, guessed from their dominant terms and then proved."""
    kernel = groundwork.kernel
    found = relation(kernel.d2psi, kernel.dpsi, T, ORIGIN, values=groundwork.generic)
    if found is None:
        raise NoBound("ψ″ has no order in powers and logarithms of ψ′")
    powers = tuple(map(tidied, found.scale.powers))
    return _by_growth(groundwork, powers) if groundwork.free else _by_dominant_terms(groundwork, powers)


def _by_dominant_terms(groundwork: Groundwork, powers: Powers) -> Theorem:
    """For one kernel: ψ″ ≥ c·yᵃ(log y)ᵇ… on a tail, with c half the limit of the ratio."""
    kernel = groundwork.kernel
    form = in_powers_and_logarithms(-kernel.dpsi, powers)
    if (ratio := dominant_term(kernel.d2psi / form, T, ORIGIN)) is None:
        raise NoBound("the ratio has no dominant term")
    with precision():
        c = round_down(ratio.lead.size.lo / 2, 1)
    room = kernel.d2psi - groundwork.subject.meaning(c * in_powers_and_logarithms(-DPSI(T), powers))
    if (lead := dominant_term(room, T, ORIGIN)) is None:
        raise NoBound("the difference has no dominant term")
    tail = tail_of(T, ORIGIN, lead.k)
    search = groundwork.search.fresh(0.3)
    needed(search.by("tail", Statement(positive(room), (tail,)), lower=True, k=lead.k, length=lead.length))
    return groundwork.by("curvature_near_zero", Fact("curvature", powers), c=c, edge=tail.hi)


def _by_growth(groundwork: Groundwork, powers: Powers) -> Theorem:
    """For a family: ψ″ ≥ c·y/tᵏ, and y grows like a power of 1/t, or like the exponential of one."""
    a, b, *further = powers
    kernel = groundwork.kernel
    found = groundwork.power_of(-kernel.d2psi / kernel.dpsi, ORIGIN)
    if found is None or any(power != 0 for power in further) or (b != 0 and a != 1):
        raise NoBound("the barrier is neither a power nor a single exponential")
    _, k = found
    exponential, c = b != 0, ONE  # for k = 1 this is exponential convexity
    if k != 1:
        domain = (*groundwork.free, UP_TO_ONE)
        if (fit := simple_constant(groundwork.search, domain, -kernel.dpsi, T**k * kernel.d2psi, -1)) is None:
            raise NoBound("no constant was proved")
        c = 1 / fit.constant
    e = tidied(k / b if exponential else k / (a - 1))
    return groundwork.by(
        "curvature_by_growth", Fact("curvature", powers), k=k, c=c, e=e, exponential=exponential
    )


def lower_order_at_ties(groundwork: Groundwork, domain: Domain) -> Theorem | None:
    """Ω(B√n log(n/ε)) on a domain of n and ties. B is a product of the parameters that grow, or else 1.

    `groundwork` is on ranges that hold the ties for large n.
    """
    ties = ties_of(domain)
    growing = [p for p, tie in ties.items() if N in symbols_of(tie) and p in groundwork.generic]
    ranges = tuple(
        span if span.variable in growing else Span.at(span.variable, ties[span.variable])
        for span in groundwork.subject.goal.domain
    )
    narrow = Groundwork(groundwork.search, groundwork.subject.definition, ranges)
    with suppress(*_FAILURES):
        slope = narrow.subject.meaning(DPSI(2))
        if (fit := simple_constant(narrow.search, narrow.free, ONE, slope, -1)) is None:
            return None
        B = next(filter(None, (_steepness(narrow, size) for size in _sizes(growing))), ONE)
        fact = Fact("lower_tied", (B * sp.sqrt(N),) if groundwork.cap else (B * sp.sqrt(N), ONE))
        goal = Statement(fact, (LARGE_N, *ranges), (), narrow.subject.definition)
        theorem = needed(narrow.search.fresh().by("steep_for_all", goal, B=B, c=1 / fit.constant))
        return narrowed(narrow.search, theorem, domain)
    return None


def _sizes(growing: list[sp.Symbol]) -> list[sp.Expr]:
    """Candidates for B, the largest first."""
    return list(dict.fromkeys([prod(growing), *growing])) if growing else []


def _steepness(groundwork: Groundwork, size: sp.Expr) -> sp.Expr | None:
    """A multiple B of the size, with ψ″ ≥ B·(-ψ′) on (0, 1]."""
    kernel, domain = groundwork.kernel, (*groundwork.free, UP_TO_ONE)
    near, far = (supremum(domain, -size * kernel.dpsi, kernel.d2psi, reach) for reach in (3, 6))
    if not far <= 2 * near:  # the ratio keeps growing with the parameters
        return None
    fit = simple_constant(groundwork.search, domain, -size * kernel.dpsi, kernel.d2psi, -1)
    return None if fit is None else size / fit.constant
