"""Finite barriers: kernels that stay bounded at 0, so that (11-c) and, below a threshold t*, (14-a) fail.

The scheme applies while Ψ stays below a cap. This finds the cap; the lemma is `steps.finite_barrier`.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import sympy as sp

from kernelcheck.formula.symbols import DPSI, PSI, T
from kernelcheck.kernel.model import Kernel
from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.exact import put
from kernelcheck.numeric.intervals import Interval, NotEnclosed, precision
from kernelcheck.numeric.rounding import round_down, round_up
from kernelcheck.proof.statement import ONE, ZERO, Definition, Domain, Fact, Span, gap, is_evident, positive
from kernelcheck.proof.tactics.best_constant import simple_constant, supremum
from kernelcheck.proof.tactics.estimates import NoBound
from kernelcheck.proof.tactics.samples import samples
from kernelcheck.proof.tactics.witnesses import crossing, first_negative
from kernelcheck.proof.theorem import Theorem
from kernelcheck.support.errors import InputError
from kernelcheck.theory.lemmas.conditions import INEQUALITIES
from kernelcheck.theory.lemmas.counts import Decrease, Setting
from kernelcheck.theory.lemmas.steps import Cap, down_to
from kernelcheck.theory.lemmas.subject import BELOW_ONE, meaning
from kernelcheck.theory.search.conditions import Conditions
from kernelcheck.theory.search.prover import KernelProver
from kernelcheck.theory.search.scheme.barrier_terms import Term, barrier_terms
from kernelcheck.theory.search.scheme.groundwork import Groundwork

_KEPT = ("11-a", "11-b", "14-c", "14-e")
_LOCAL = ("14-a", "14-d")


def reach(conditions: Conditions) -> Theorem | None:
    """The fact `step(cap, t*)`, for a finite barrier with the other conditions from some t* < 1 on."""
    if not (conditions.refuted("11-c") and conditions.hold(*_KEPT)):
        return None
    parts = [conditions.part(name) for name in _LOCAL if not conditions.hold(name)]
    if not parts or None in parts:
        return None
    threshold = max(part.statement.span(T).lo for part in parts if part)
    try:
        t0, cap = _cap(conditions.subject.kernel, threshold)
    except NotEnclosed:
        return None
    conditions.search.thresholds.append(threshold)
    found = conditions.search.fresh().by(
        "finite_barrier", conditions.subject.goal.that(Fact("step", (cap, threshold))), t0=t0
    )
    return found if isinstance(found, Theorem) and not found.assumptions else None


def _cap(kernel: Kernel, threshold: sp.Expr) -> tuple[sp.Rational, sp.Rational]:
    """The point t₀ = ρ(-ψ′(t*)/4) and the cap ψ(t₀), both rounded to the safe side."""
    with precision():
        decrease = Decrease(kernel)
        s = (-decrease.dpsi.ball(constant(threshold)) / 4).lower()
        t0 = round_up(decrease.rho.inverse(Interval.around(s)).hi * (1 + 1e-12), 8)
        return t0, round_down(decrease.psi.ball(constant(t0)), 4)


def family_with_cap(search: KernelProver, definition: Definition, domain: Domain) -> Groundwork | None:
    """The groundwork for a family with the barrier g·exp(λu(t)), on a part of the ranges where λ is large."""
    for find_cap in (_cap_for_linear_exponent, _cap_at_fixed_points):
        for part in _parts(domain):
            groundwork = Groundwork(search, definition, part, (ONE, ONE))  # any cap marks it as finite
            with suppress(NoBound, NotEnclosed):
                terms = barrier_terms(groundwork)
                if not terms or not terms[0].exponent:
                    return None
                _, threshold = cap = find_cap(groundwork, terms[0])
                search.thresholds.append(threshold)
                return Groundwork(search, definition, part, cap)
    return None


def _cap_for_linear_exponent(groundwork: Groundwork, term: Term) -> Cap:
    """For exp(λ(1 - t)) with λ ≥ 3: t* = 1/λ and t₀ = 2/λ, and the cap is near exp(λ)/λ. Raises NoBound."""
    rate = term.exponent.get(-T)
    if rate is None or len(term.exponent) > 1 or groundwork.local:
        raise NoBound("the exponent is not linear, or ψ″ has a pole")
    if not supremum(groundwork.free, 3 * ONE, rate) <= 1:
        raise NoBound("λ is too small")
    height, at_t0 = put(term.whole, {T: ZERO}) / rate, groundwork.subject.meaning(PSI(2 / rate))
    if (fit := simple_constant(groundwork.search, groundwork.free, height, at_t0, -1)) is None:
        raise NoBound("no cap was proved")
    cap = (height / fit.constant, 1 / rate)
    groundwork.by("finite_barrier", Fact("step", cap), t0=2 / rate)
    return cap


def _cap_at_fixed_points(groundwork: Groundwork, term: Term) -> Cap:
    """For any u: t* = 1/4 and t₀ = 1/2, and the cap is near the barrier at 3/4. Raises NoBound.

    That is still exponential in λ, so λ = Θ(log n) meets the requirement.
    """
    threshold, t0, t1 = (sp.Rational(k, 4) for k in (1, 2, 3))
    meant, from_threshold = groundwork.subject.meaning, (*groundwork.free, down_to(threshold))
    seems_convex = supremum(from_threshold, -meant(gap(INEQUALITIES["e-convex"].relation)), ONE) <= 0
    if not (seems_convex and supremum(groundwork.free, meant(-2 * DPSI(t0)), meant(-DPSI(threshold))) <= 1):
        raise NoBound("λ is too small")
    height, by_tangent = put(term.whole, {T: t1}), meant(-DPSI(t1) * (t1 - t0))
    if (fit := simple_constant(groundwork.search, groundwork.free, height, by_tangent, -1)) is None:
        raise NoBound("no cap was proved")
    cap = (height / fit.constant, threshold)
    groundwork.by("finite_barrier", Fact("step", cap), t0=t0, t1=t1)
    return cap


def _parts(domain: Domain) -> Iterator[Domain]:
    """The domain, and then those in which one unbounded parameter starts later."""
    yield domain
    for least in (3, 10, 30):
        for span in (span for span in domain[::-1] if span.hi == sp.oo):
            if is_evident(positive(least - span.lo), domain) if span.depends_on else span.lo < least:
                yield tuple(
                    replace(s, lo=sp.Integer(least), lo_closed=True) if s == span else s for s in domain
                )


def likely_meets(kernel: Kernel, setting: Setting) -> bool:
    """Whether Ψ₀ seems to stay below the cap. It proves nothing, and is quick enough for a search."""
    try:
        threshold = sp.Rational(1, 10**9)
        for f in (meaning(kernel, gap(INEQUALITIES[name][0])) for name in _LOCAL):
            if (bad := first_negative(f, BELOW_ONE, sorted(samples(BELOW_ONE), reverse=True))) is not None:
                threshold = max(threshold, round_up(crossing(f, T, ONE, bad), 3))
        with precision(setting.bits):
            psi0 = Decrease(kernel).psi0(setting)
            _, cap = _cap(kernel, threshold)
            return bool(psi0 <= constant(cap))
    except NotEnclosed:
        return False


def sufficient(kernel: Kernel, allowed: Span, value: sp.Expr, setting: Setting) -> sp.Rational | None:
    """The value of the one free parameter nearest to the given one, in three digits, that seems to do."""

    def works(candidate: sp.Expr) -> bool:
        try:
            return allowed.contains(candidate) and likely_meets(
                kernel.substitute({allowed.variable: candidate}), setting
            )
        except InputError:
            return False

    def short(x: sp.Expr) -> sp.Rational:
        with precision():
            return round_up(constant(x), 3)

    candidates = (short(value * sp.Integer(2) ** k) for k in (1, 2, 4, 8, 16, -1, -2, -4, -8))
    good, bad = next(filter(works, candidates), None), value
    if good is None:
        return None
    while bad != 0:  # bisect, by geometric means
        middle = short(sp.sqrt(good * bad) * sp.sign(bad))
        if middle in (good, bad):
            break
        if works(middle):
            good = middle
        else:
            bad = middle
    return good
