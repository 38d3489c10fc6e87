"""Finite barriers: kernels that stay bounded at 0, so that (11-c) and, below a threshold, (14-a) fail.

Let (14-a) and (14-d) hold from t* on, and let ψ(t₀) = Ψ₀ with t₀ < 1. By (14-c), ψ′²/ψ falls, so
Ψ <= Ψ₀ gives 2δ <= -ψ′(t₀). A default step keeps every eigenvalue at or above ρ(2δ). The analysis
therefore never looks below t* if -2ψ′(t₀) <= -ψ′(t*), that is, if Ψ₀ <= ψ(ρ(-ψ′(t*)/4)).
"""

from functools import lru_cache
from typing import NamedTuple

import sympy as sp

from kernelcheck.errors import InputError
from kernelcheck.formula.symbols import DPSI, PSI, RHO, Relation, T
from kernelcheck.frozen import FrozenMap
from kernelcheck.kernel.model import Kernel
from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.intervals import Interval, NotEnclosed, precision
from kernelcheck.numeric.rounding import exact_text, float_above, round_down, round_up
from kernelcheck.proof.region import crossing, holding_part
from kernelcheck.proof.span import Span
from kernelcheck.proof.verdict import Step, Verdict, conjunction
from kernelcheck.proof.witness import first_negative
from kernelcheck.theory.conditions import BELOW_ONE, Conditions, conditions_of, margin
from kernelcheck.theory.count import Decrease, Setting
from kernelcheck.theory.results import PSI0, FiniteBarrier

_KEPT = ("11-a", "11-b", "14-c", "14-e")
_LOCAL = ("14-a", "14-d")


class Reach(NamedTuple):
    """The scheme applies while Ψ <= psi_max; it then uses ψ only on t >= threshold."""

    threshold: sp.Rational
    psi_max: sp.Rational
    verdict: Verdict


@lru_cache(maxsize=256)
def reach(conditions: Conditions) -> Reach | None:
    """None unless the kernel is a finite barrier that has all the other conditions, from some t* < 1 on."""
    if not (conditions["11-c"].refuted and conditions.hold(*_KEPT)):
        return None
    threshold, proofs = sp.S.Zero, []
    for name in _LOCAL:
        verdict = conditions[name]
        if verdict.witness is not None:
            found = holding_part(
                margin(conditions.kernel, name), BELOW_ONE, verdict.witness["t"], True, conditions.effort
            )
            if found is None:
                return None
            threshold, verdict = (
                max(threshold, found[0].lo),
                found[1].under(f"({name}) holds for {found[0]}."),
            )
            proofs.append(verdict)
        elif not verdict.proved:
            return None
    try:
        psi_max = _psi_max(conditions.kernel, threshold)
    except NotEnclosed:
        return None
    requirement = Step(
        "While Ψ ≤ Ψ₀, ρ(2δ) exists and a default step keeps every eigenvalue above "
        f"{exact_text(threshold)}, provided that",
        (Relation(PSI0, "<=", psi_max), Relation(psi_max, "<=", PSI(RHO(-DPSI(threshold) / 4)))),
    )
    proof = conjunction(proofs)
    return Reach(threshold, psi_max, Verdict("proved", proof.method, steps=(*proof.steps, requirement)))


def _psi_max(kernel: Kernel, threshold: sp.Expr) -> sp.Rational:
    with precision():
        decrease = Decrease(kernel)
        s = (-decrease.dpsi.ball(constant(threshold)) / 4).lower()
        return round_down(decrease.psi.ball(decrease.rho.inverse(Interval.around(s)).hi), 4)


def meets(kernel: Kernel, psi_max: sp.Expr, setting: Setting) -> bool:
    with precision(setting.bits):
        return bool(Decrease(kernel).psi0(setting) <= constant(psi_max))


def likely_meets(kernel: Kernel, setting: Setting) -> bool:
    """A quick estimate of the requirement, without proofs, for searches."""
    try:
        threshold = sp.Rational(1, 10**9)
        for f in (margin(kernel, name) for name in _LOCAL):
            if (bad := first_negative(f, BELOW_ONE, sorted(BELOW_ONE.samples(), reverse=True))) is not None:
                threshold = max(threshold, round_up(crossing(f, T, sp.S.One, bad), 3))
        return meets(kernel, _psi_max(kernel, threshold), setting)
    except NotEnclosed:
        return False


def surely_meets(kernel: Kernel, setting: Setting, effort: float = 1) -> bool:
    found = reach(conditions_of(kernel, (), effort))
    return found is not None and meets(kernel, found.psi_max, setting)


def requirement(kernel: Kernel, found: Reach, setting: Setting, effort: float) -> FiniteBarrier:
    """Whether the kernel meets the requirement at this setting and, if not, what would."""
    values = kernel.values(setting.n)
    at_values = kernel.substitute(values)
    met = meets(at_values, found.psi_max, setting)
    needs = {}
    for p in () if met else kernel.parameters:
        allowed = Span(p.symbol) if p.range is None else Span.of(p.symbol, p.range)
        one_free = kernel.substitute({other: v for other, v in values.items() if other != p.symbol})
        value = _sufficient(one_free, allowed, values[p.symbol], setting)
        if value is not None and surely_meets(one_free.substitute({p.symbol: value}), setting, effort):
            needs[p.name] = value
    with precision(setting.bits):
        psi0 = float_above(Decrease(at_values).psi0(setting), 6)
    return FiniteBarrier(
        found.threshold, min(float(found.psi_max), 1e308), psi0, met, FrozenMap(needs), found.verdict
    )


def _sufficient(kernel: Kernel, allowed: Span, value: sp.Expr, setting: Setting) -> sp.Rational | None:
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

    good = next(
        (v for k in (1, 2, 4, 8, 16, -1, -2, -4, -8) if works(v := short(value * sp.Integer(2) ** k))), None
    )
    while (
        good is not None
        and value != 0
        and (middle := short(sp.sqrt(good * value) * sp.sign(value))) not in (good, value)
    ):
        good, value = (middle, value) if works(middle) else (good, middle)
    return good
