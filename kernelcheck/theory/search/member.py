"""Whether the scheme applies to a kernel at its values, and the bound that it then gives."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, lru_cache

import sympy as sp

from kernelcheck.kernel.model import Kernel
from kernelcheck.numeric.certain import certain
from kernelcheck.numeric.intervals import NotEnclosed
from kernelcheck.proof.statement import ONE, Definition, Fact
from kernelcheck.proof.tactics.estimates import NoBound
from kernelcheck.proof.theorem import Theorem
from kernelcheck.results.parts import Bound
from kernelcheck.results.read.steps import bound_of
from kernelcheck.theory.lemmas.conditions import REQUIRED
from kernelcheck.theory.lemmas.counts import Setting
from kernelcheck.theory.lemmas.subject import definition_of
from kernelcheck.theory.search.conditions import Conditions, subject_of
from kernelcheck.theory.search.count import by_integral, by_kappa
from kernelcheck.theory.search.finite_barrier import reach
from kernelcheck.theory.search.prover import KernelProver
from kernelcheck.theory.search.scheme.derivation import Derivation
from kernelcheck.theory.search.scheme.groundwork import Groundwork


class Member:
    """A kernel at its parameters' values, for one setting."""

    def __init__(self, search: KernelProver, kernel: Kernel, setting: Setting) -> None:
        self.search, self.setting = search, setting
        self.conditions = Conditions(search, subject_of(kernel, setting.n))

    @cached_property
    def step(self) -> Theorem | None:
        """That the default step lowers Ψ: for all Ψ, or for a finite barrier up to a cap."""
        conditions = self.conditions
        if any(map(conditions.refuted, ("11-a", "11-b", "11-c", "e-convex"))):
            return reach(conditions)
        conditions.found("14-c")
        found = self.search.prove(conditions.goal("step"))
        return found if isinstance(found, Theorem) else None

    @cached_property
    def derivation(self) -> Derivation | None:
        if self.step is None:
            return None
        subject, claim = self.conditions.subject, self.step.statement.claim
        assert isinstance(claim, Fact)
        least = sp.Min(ONE, self.setting.tau)
        return Derivation(
            Groundwork(self.search, subject.definition, subject.goal.domain, claim.terms, least)
        )

    @cached_property
    def count(self) -> Theorem | None:
        """By the integral of 1/D where the kernel is eligible or a finite barrier, and else by κ and γ."""
        if self.derivation is None:
            return None
        with suppress(NoBound, NotEnclosed):
            if self.derivation.groundwork.cap or all(
                self.conditions[name].status in ("proved", "sampled") for name in REQUIRED
            ):
                return by_integral(self.derivation.groundwork, self.setting)
            return by_kappa(self.derivation, self.setting)
        return None


@lru_cache(maxsize=4)
def prover_for(_definition: Definition, effort: float) -> KernelProver:
    """So that counts asked for one by one prove the conditions once. An analysis has its own."""
    return KernelProver(effort)


def predict(
    kernel: Kernel, n: int, theta: float, tau: float, epsilon: float, search: KernelProver | None = None
) -> Bound | None:
    """The certified count for a run. None if the scheme is not proved to apply."""
    exact = (sp.Rational(Fraction(repr(float(x)))) for x in (theta, tau, epsilon))
    setting = Setting(int(n), *exact)
    return certified(kernel, setting) if search is None else _count(search, kernel, setting)


@lru_cache(maxsize=256)
def certified(kernel: Kernel, setting: Setting, effort: float = 1) -> Bound | None:
    """The same at an exact setting."""
    return _count(prover_for(definition_of(kernel), float(effort)), kernel, setting)


@certain()
def _count(search: KernelProver, kernel: Kernel, setting: Setting) -> Bound | None:
    member = Member(search, kernel, setting)
    member.conditions.require_smooth()
    found = member.count
    return None if found is None or found.assumptions else replace(bound_of([found]), proofs=())
