"""The whole search of `check` or `analyze`, in stages. It returns findings, for the reader."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from kernelcheck.formula.symbols import DECREASE
from kernelcheck.ipm.result import Run
from kernelcheck.kernel.model import CONDITIONS, Kernel
from kernelcheck.numeric.exact import has
from kernelcheck.numeric.intervals import NotEnclosed
from kernelcheck.proof.statement import Span
from kernelcheck.proof.tactics.estimates import NoBound
from kernelcheck.proof.theorem import Theorem
from kernelcheck.results.findings import BarrierFindings, Findings, RunFindings, StepFindings
from kernelcheck.results.read.counts import has_bound, setting_of_run
from kernelcheck.support.deadline import OutOfTime, time_limit
from kernelcheck.support.errors import InputError
from kernelcheck.support.frozen import FrozenMap
from kernelcheck.theory.goals.conditions import subject_of
from kernelcheck.theory.lemmas.counts import Setting
from kernelcheck.theory.search.audit.claims import audit
from kernelcheck.theory.search.complexity import Orders
from kernelcheck.theory.search.conditions import Conditions
from kernelcheck.theory.search.count import by_kappa, psi0_at
from kernelcheck.theory.search.finite_barrier import sufficient
from kernelcheck.theory.search.lower.counts import worst_case
from kernelcheck.theory.search.member import Member
from kernelcheck.theory.search.predict import find_count
from kernelcheck.theory.search.prover import KernelProver
from kernelcheck.theory.search.repairs import repairs_of
from kernelcheck.theory.search.scheme.derivation import TITLES, Derivation

Progress = Callable[[str], object]
Stage = Iterator[str]  # a generator that names each piece of work before it does it


class Pipeline:
    """Fills the slots of `found`, which starts with only the question. A time limit keeps what is there."""

    def __init__(self, question: Findings) -> None:
        request = question.request
        self.found, self.kernel = question, question.kernel
        self.setting = Setting(request.n, request.theta, request.tau, request.epsilon)
        self.search = KernelProver(request.effort)
        self.member = Member(self.search, self.kernel, self.setting)
        self.at_values = self.member.conditions
        self.family = Conditions(self.search, subject_of(self.kernel, request.n, ranged=True))
        self.orders: Orders | None = None

    def check(self, progress: Progress | None) -> Findings:
        return self._follow([self._conditions(), self._family_conditions()], progress)

    def analyze(self, runs: Iterator[Run] | None, progress: Progress | None) -> Findings:
        """What concerns the given values comes first, so that a time limit costs the family."""
        at_values = [self._conditions(), self._bounds()]
        for_family = [self._family_conditions(), self._family_bounds()]
        return self._follow([*at_values, *for_family, self._claims(), self._runs(runs)], progress)

    def _follow(self, stages: list[Stage], progress: Progress | None) -> Findings:
        doing = "the start"
        try:
            with time_limit(self.found.request.timeout):
                for stage in stages:
                    for doing in stage:
                        if progress is not None:
                            progress(doing)
        except OutOfTime:
            self._keep(stopped_at=doing)
        return self.found

    def _keep(self, **slots: Any) -> None:
        self.found = replace(self.found, **slots)

    def _conditions(self) -> Stage:
        yield "Checking that ψ is smooth"
        self.at_values.require_smooth()
        self._keep(smooth=self.at_values.finding("smooth"))
        for name in CONDITIONS:
            yield f"Condition ({name})"
            self._keep(conditions=FrozenMap({**self.found.conditions, name: self.at_values.at_values(name)}))
        if self.at_values.refuted("11-a"):
            self._keep(repairs=repairs_of(self.at_values.subject.kernel))

    def _family_conditions(self) -> Stage:
        if all(p.range is None for p in self.kernel.parameters):
            return
        for name, found in self.found.conditions.items():
            yield f"Condition ({name}) for the family"
            found = self.family.for_family(self.at_values, name, found)
            self._keep(conditions=FrozenMap({**self.found.conditions, name: found}))

    def _bounds(self) -> Stage:
        yield "Whether the scheme applies"
        derivation = self.member.derivation
        self._keep(scheme_applies=derivation is not None)
        if derivation is None:
            return
        yield "The certified count"
        groundwork = derivation.groundwork
        is_met = not groundwork.cap or self._finite_barrier(derivation)
        count = self.member.count if is_met else None
        self._keep(counts=() if count is None else (count,))
        if count is not None:
            self._keep(worst_case=worst_case(groundwork, self.setting, count))
        if not groundwork.cap or groundwork.cap[0] > groundwork.least:
            yield from self._steps(derivation, "steps", "")
            with suppress(NoBound, NotEnclosed):
                if count is not None and count.rule != "count_by_kappa":
                    self._keep(counts=(count, by_kappa(derivation, self.setting)))
        self.orders = Orders(self.kernel, self.member, self.family)
        if not (self.kernel.tied or groundwork.cap):  # whose orders come from the family's
            yield "Step 8: the orders"
            self._keep(orders=self.orders.at_values())

    def _finite_barrier(self, derivation: Derivation) -> bool:
        """Whether its requirement is met. If not, seeks a value of each parameter that meets it alone."""
        assert self.member.step is not None
        is_met = bool(psi0_at(derivation.groundwork, self.setting) <= derivation.groundwork.cap[0])
        self._keep(barrier=BarrierFindings(self.member.step, () if is_met else tuple(self._remedies())))
        return is_met

    def _remedies(self) -> Iterator[Theorem]:
        values = self.kernel.values(self.setting.n)
        for p in self.kernel.parameters:
            allowed = Span(p.symbol) if p.range is None else Span.of(p.symbol, p.range).substitute(values)
            one_free = self.kernel.substitute({other: v for other, v in values.items() if other != p.symbol})
            value = sufficient(one_free, allowed, values[p.symbol], self.setting)
            if value is None or value == values[p.symbol]:
                continue
            value = value.ceiling() if p.integer else value
            changed = tuple(replace(q, value=value) if q is p else q for q in self.kernel.parameters)
            try:
                count = Member(self.search, replace(self.kernel, parameters=changed), self.setting).count
            except InputError:  # the value is not allowed, as when it puts another outside its range
                continue
            if count is not None and not count.assumptions:
                yield count

    def _steps(self, derivation: Derivation, slot: str, whose: str) -> Stage:
        theorems: dict[int, tuple[Theorem, ...]] = {}
        for number, title in TITLES.items():
            yield f"Step {number}{whose}: {title}"
            theorems[number] = tuple(derivation.step(number))
            self._keep(**{slot: StepFindings(FrozenMap(theorems), finished=number == len(TITLES))})

    def _family_bounds(self) -> Stage:
        if self.orders is None:
            return
        if self.found.steps is not None and self.family.is_member:
            self._keep(family_steps=self.found.steps)
        elif self.orders.whole is not None and (self.found.steps is not None or self.orders.family.theorems):
            if (
                self.found.steps is None
            ):  # a finite barrier may be too low at the values, and not in its family
                self._keep(steps=StepFindings(FrozenMap(), finished=True))
            yield from self._steps(self.orders.whole, "family_steps", " for the family")
        yield "Step 8 for the family: the orders"
        at_values = self.found.orders or self.orders.at_values()
        self._keep(orders=at_values, family_orders=self.orders.family, obstacle=self.orders.obstacle)
        self._keep(best_order=(best := self.orders.best(at_values)))
        yield "Step 8: the lower orders"
        self._keep(lower_orders=self.orders.lower(at_values.theorems))
        self._keep(family_lower_orders=self.orders.lower(self.orders.family.theorems))
        self._keep(best_lower_orders=self.orders.lower([best] if best else []))

    def _claims(self) -> Stage:
        claims = self.kernel.claims
        on_decrease = any(has(r.lhs - r.rhs, DECREASE) for claim in claims for r in claim.relations)
        if on_decrease and self.orders is not None and self.orders.whole is not None:
            self.orders.whole.offer_sharpest_descent()
        for i, claim in enumerate(claims, 1):
            yield f"Claim {i} of {len(claims)}"
            found = audit(self.search, self.kernel, claim, self.setting.n, self.orders)
            self._keep(claims=(*self.found.claims, found))

    def _runs(self, runs: Iterator[Run] | None) -> Stage:
        if runs is None or not self.at_values.hold("11-a") or self.at_values.refuted("11-b"):
            self._keep(runs=(), runs_wanted=runs is not None)
            return
        yield "Running the solver"
        for run in runs:
            self._keep(runs=(*(self.found.runs or ()), with_count(self.search, self.kernel, run)))


def with_count(search: KernelProver, kernel: Kernel, run: Run) -> RunFindings:
    with suppress(InputError):  # a tied kernel may be no kernel at the example's n
        if has_bound(run):
            return RunFindings(run, find_count(search, kernel, setting_of_run(run)))
    return RunFindings(run)
