"""A kernel at its parameters' values: whether the scheme applies to it, and the count that it then gives."""

from contextlib import suppress
from functools import cached_property

import sympy as sp

from kernelcheck.kernel.model import Kernel
from kernelcheck.numeric.intervals import NotEnclosed
from kernelcheck.proof.statement import ONE, Fact
from kernelcheck.proof.tactics.estimates import NoBound
from kernelcheck.proof.theorem import Theorem
from kernelcheck.theory.goals.conditions import subject_of
from kernelcheck.theory.lemmas.conditions import REQUIRED
from kernelcheck.theory.lemmas.counts import Setting
from kernelcheck.theory.search.conditions import Conditions
from kernelcheck.theory.search.count import by_integral, by_kappa
from kernelcheck.theory.search.finite_barrier import reach
from kernelcheck.theory.search.prover import KernelProver
from kernelcheck.theory.search.scheme.derivation import Derivation
from kernelcheck.theory.search.scheme.groundwork import Groundwork
from kernelcheck.theory.search.two_sided import two_sided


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
        found = self.search.prove(goal := conditions.goal("step"))
        return found if isinstance(found, Theorem) and found.statement.implies(goal) else None

    @cached_property
    def derivation(self) -> Derivation | None:
        subject, least = self.conditions.subject, sp.Min(ONE, self.setting.tau)
        if self.step is None:
            groundwork = two_sided(self.conditions, least)
            return None if groundwork is None else Derivation(groundwork)
        claim = self.step.statement.claim
        assert isinstance(claim, Fact)
        return Derivation(
            Groundwork(self.search, subject.definition, subject.goal.domain, claim.terms, least)
        )

    @cached_property
    def count(self) -> Theorem | None:
        """By the integral of 1/D where the kernel is eligible or a finite barrier, and else by κ and γ."""
        if self.derivation is None:
            return None
        with suppress(NoBound, NotEnclosed):
            if self.derivation.groundwork.cap or all(map(self.conditions.may_hold, REQUIRED)):
                return by_integral(self.derivation.groundwork, self.setting)
            return by_kappa(self.derivation, self.setting)
        return None
