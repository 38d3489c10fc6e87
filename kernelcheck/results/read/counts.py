"""The certified counts: at the setting that was asked for, for each run, and a finite barrier's cap."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import sympy as sp

from kernelcheck.ipm.result import Run
from kernelcheck.numeric.exact import symbols_of
from kernelcheck.numeric.intervals import precision
from kernelcheck.numeric.rounding import round_up
from kernelcheck.proof.statement import ONE, Span
from kernelcheck.proof.theorem import Theorem, require
from kernelcheck.results.findings import BarrierFindings, RunFindings
from kernelcheck.results.parts import Bound, Condition, FiniteBarrier
from kernelcheck.results.read.reading import Reading, terms_of
from kernelcheck.support.frozen import FrozenMap
from kernelcheck.theory.lemmas.counts import Setting, decrease_of
from kernelcheck.theory.lemmas.subject import Subject


class _Count(NamedTuple):
    psi0: sp.Expr
    inner: sp.Expr  # in one outer iteration
    outer: sp.Expr


def _count(reading: Reading, theorem: Theorem) -> _Count:
    """The figures of the fact `count`, which must be for this setting."""
    n, theta, tau, epsilon, psi0, inner, outer = terms_of(theorem, "count")
    require((n, theta, tau, epsilon) == tuple(reading.setting), "the count is for another setting")
    require(outer == reading.setting.outer(), "there are fewer outer iterations")
    return _Count(psi0, inner, outer)


def read_bound(reading: Reading, theorems: Sequence[Theorem]) -> Bound:
    """From the count, and perhaps the coarser one by κ and γ."""
    rules = tuple(theorem.rule for theorem in theorems)
    require(rules in _WAYS_TO_COUNT, "the counts are not by the integral of 1/D, and by κ and γ")
    verdict = reading.proof(theorems, [reading.member.goal.that(t.statement.claim) for t in theorems])
    factor = _factor(reading)
    first, last = _count(reading, theorems[0]), _count(reading, theorems[-1])
    n, theta, tau, epsilon = reading.setting
    inner, outer = int(sp.ceiling(factor * first.inner)), int(first.outer)
    figures = (float(theta), float(tau), float(epsilon), float(first.psi0), inner, outer, inner * outer)
    bound = Bound(n, *figures, verdict.status, proofs=tuple(theorems))
    if rules[-1] != "count_by_kappa":
        return bound
    coarse = int(sp.ceiling(factor * last.inner))
    return replace(bound, inner_by_kappa=coarse, total_by_kappa=coarse * outer)


_WAYS_TO_COUNT = (("riemann_sum",), ("count_by_kappa",), ("riemann_sum", "count_by_kappa"))


def with_worst_case(reading: Reading, bound: Bound, theorems: Sequence[Theorem]) -> Bound:
    """The bound with the two counts between which the worst case lies.

    With k = 1 + 2·handicap, the step is α/k in a report, and α′ = 1/(k·ψ″(ρ(δ + δ/√k))) ≥ α/k in the solver.

    - At α/k, the bound on f₁ is at most 1/k of that for the handicap 0 at α, and it falls on up to α′. So
      each step gains E/k.
    - The lower count holds for every step up to α. That α′ ≤ α is Lemma 4.7, which needs (14-d). So with a
      handicap it is given only beside a count that rests on (14-d).
    """
    by_rule = {theorem.rule: theorem for theorem in theorems}
    is_known = len(by_rule) == len(theorems) and set(by_rule) <= {"uniform_run", "sharp_sum"}
    require(is_known, "they are not the lower count and the sharp one")
    theorems = [by_rule[rule] for rule in ("uniform_run", "sharp_sum") if rule in by_rule]
    bound = replace(bound, sharp=bound.total)
    if not theorems:
        return bound
    verdict = reading.proof(theorems, [reading.member.goal.that(t.statement.claim) for t in theorems])
    require(verdict.proved or bound.status == "sampled", "they assume more than the count")
    if "sharp_sum" in by_rule:
        sharp = _count(reading, by_rule["sharp_sum"])
        total = int(sp.ceiling(_factor(reading) * sharp.inner)) * int(sharp.outer)
        bound = replace(bound, sharp=min(total, bound.total))
    is_no_longer = _factor(reading) == 1 or bound.proofs[0].rule == "riemann_sum"
    if "uniform_run" in by_rule:
        *setting, steps = terms_of(by_rule["uniform_run"], "lower_count")
        require(tuple(setting) == tuple(reading.setting), "the lower count is for another setting")
        bound = replace(bound, lower=max(0, int(steps)) if is_no_longer else None)
    return replace(bound, worst_case=verdict)


def _factor(reading: Reading) -> sp.Expr:
    """1 + 2K. A handicap that is a symbol is left out."""
    return ONE if symbols_of(reading.handicap) else 1 + 2 * reading.handicap


def setting_of_run(run: Run) -> Setting:
    """A float means the decimal that it prints as."""
    exact = (sp.Rational(Fraction(repr(float(x)))) for x in (run.theta, run.tau, run.epsilon))
    return Setting(int(run.n), *exact)


def has_bound(run: Run) -> bool:
    """Whether the certified count speaks of this run."""
    return run.covered and run.status != "failed" and run.step != "boundary" and not run.outside


def with_bound(run: Run, bound: Bound) -> Run:
    """The run with its `predicted`. The default step of a P*(K) problem gains at least D(Ψ)/(1 + 2K)."""
    handicap = Fraction(repr(run.handicap or 0.0))
    require(handicap >= 0, "a handicap is negative")
    return replace(run, predicted=math.ceil((1 + 2 * handicap) * bound.inner) * bound.outer)


def read_run(reading: Reading, found: RunFindings) -> Run:
    """All of it is a measurement, but for `predicted`."""
    run = replace(found.run, predicted=None)
    if found.count is None:
        return run
    require(has_bound(run), "the bound does not cover this run")
    return with_bound(run, read_bound(Reading(reading.kernel, setting_of_run(run)), [found.count]))


def read_barrier(
    reading: Reading, found: BarrierFindings, conditions: Mapping[str, Condition]
) -> FiniteBarrier:
    """From the fact `step(cap, t*)`. Whether it is met is a matter of Ψ₀, by Theorem 3.2."""
    require(conditions["11-c"].verdict.refuted, "the barrier is not shown to be finite")
    for name in ("11-a", "11-b", "14-e"):
        require(conditions[name].verdict.proved, f"Ψ₀ needs ({name})")
    cap, threshold = terms_of(found.step, "step")
    require(cap.is_Rational and threshold.is_Rational, "its cap is no number")
    verdict = reading.proof([found.step], [reading.member.goal.that(found.step.statement.claim)])
    require(verdict.proved, "its requirement is only assumed")
    with precision(reading.setting.bits):
        psi0 = round_up(decrease_of(reading.member.kernel).psi0(reading.setting) * (1 + 1e-15), 6)
    met = bool(psi0 <= cap)
    needs = dict(_remedy(reading, count) for count in found.remedies)
    require(
        len(needs) == len(found.remedies) and not (met and needs), "it has remedies that it does not need"
    )
    most = min(float(cap), 1e308)
    return FiniteBarrier(threshold, most, float(psi0), met, FrozenMap(needs), verdict, found.remedies)


def _remedy(reading: Reading, count: Theorem) -> tuple[str, sp.Expr]:
    """The one parameter that this count changes, and its new value."""
    own, values = reading.member.values, Subject(count.statement).values
    changed = [p for p in reading.kernel.parameters if values.get(p.symbol) != own.get(p.symbol)]
    require(len(changed) == 1, "a remedy must change just one parameter")
    (p,) = changed
    value = values[p.symbol]
    allowed = Span(p.symbol) if p.range is None else Span.of(p.symbol, p.range).substitute(values)
    require(value.is_Rational and allowed.contains(value), "no value")
    parameters = tuple(replace(q, value=value) if q is p else q for q in reading.kernel.parameters)
    read_bound(Reading(replace(reading.kernel, parameters=parameters), reading.setting), [count])
    return p.name, value
