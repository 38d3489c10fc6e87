"""The pipeline: a kernel goes in, and one immutable result comes out."""

import platform
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import version
from typing import Any, Literal

from kernelcheck.experiments.runs import example_runs, with_prediction
from kernelcheck.formula.symbols import DECREASE
from kernelcheck.ipm.result import Run
from kernelcheck.kernel.files import Claims
from kernelcheck.kernel.load import KernelSource, load_kernel
from kernelcheck.kernel.model import CONDITIONS, Kernel
from kernelcheck.kernel.parameters import GivenValues as Parameters
from kernelcheck.kernel.relations import Assumptions
from kernelcheck.numeric.certain import certain
from kernelcheck.numeric.intervals import NotEnclosed
from kernelcheck.proof.statement import Span
from kernelcheck.proof.tactics.estimates import NoBound
from kernelcheck.proof.theorem import Theorem
from kernelcheck.results.analysis import Analysis, Request
from kernelcheck.results.parts import FiniteBarrier, Scheme, Tuning
from kernelcheck.results.read.steps import bound_of, requirement_of, scheme_of
from kernelcheck.results.read.summary import stated, summary
from kernelcheck.results.read.verdicts import eligibility
from kernelcheck.results.settings import Number, at_dimension, check_limits, handicap_of, setting_of
from kernelcheck.support.deadline import OutOfTime, time_limit
from kernelcheck.support.errors import InputError
from kernelcheck.support.frozen import FrozenMap
from kernelcheck.theory.lemmas.conditions import REQUIRED
from kernelcheck.theory.lemmas.counts import Setting
from kernelcheck.theory.search.audit.claims import audit
from kernelcheck.theory.search.complexity import Orders
from kernelcheck.theory.search.conditions import Conditions, subject_of
from kernelcheck.theory.search.count import by_kappa
from kernelcheck.theory.search.finite_barrier import sufficient
from kernelcheck.theory.search.member import Member
from kernelcheck.theory.search.prover import KernelProver
from kernelcheck.theory.search.repairs import near_miss
from kernelcheck.theory.search.scheme.derivation import TITLES, Derivation

Progress = Callable[[str], object]
_LIBRARIES = ("sympy", "python-flint", "numpy", "scipy")
_PARTS = ("scheme", "complexity", "bound")


@certain()
def check(
    kernel: KernelSource,
    *,
    parameters: Parameters | None = None,
    assume: Assumptions = (),
    n: Number = 100,
    effort: float = 1,
    timeout: float | None = None,
    progress: Progress | None = None,
) -> Analysis:
    """Prove or refute the conditions. `n` matters only to a parameter that is tied to it."""
    loaded = load_kernel(kernel, parameters=parameters, assume=assume)
    pipeline = _Pipeline("check", loaded, Request(*setting_of(n, None, None, None), effort, timeout))
    return pipeline.follow([pipeline.conditions(), pipeline.family_conditions()], progress)


@certain()
def analyze(
    kernel: KernelSource,
    *,
    parameters: Parameters | None = None,
    assume: Assumptions = (),
    n: Number = 100,
    theta: Number | None = None,
    tau: Number | None = None,
    epsilon: Number | None = None,
    handicap: Number = 0,
    claims: Claims = (),
    run: bool = True,
    effort: float = 1,
    timeout: float | None = None,
    progress: Progress | None = None,
) -> Analysis:
    """The conditions, the eight steps, the claims, and solver runs held against the bound.

    The count is for `n`, with θ = 1/2, τ = n and ε = 1e-8 unless given; each may be a formula in n.
    With a `handicap` K it is that of a P*(K) complementarity problem. `claims` adds to the kernel's own.
    `effort` multiplies the budget of every proof. After `timeout` seconds the finished parts are returned.
    """
    loaded = load_kernel(kernel, parameters=parameters, assume=assume, claims=claims)
    settings = Request(*setting_of(n, theta, tau, epsilon), effort, timeout, handicap_of(handicap))
    pipeline = _Pipeline("analyze", loaded, settings)
    runs = _example_runs(loaded, theta=theta, tau=tau, epsilon=epsilon) if run else None
    stages = [
        pipeline.conditions(),
        pipeline.steps(),
        pipeline.family_conditions(),
        pipeline.family_steps(),
        pipeline.claims(),
        pipeline.runs(runs),
    ]
    return pipeline.follow(stages, progress)


def _example_runs(kernel: Kernel, **given: Number | None) -> Iterator[Run]:
    def at(name: str) -> Callable[[int], float] | None:
        value = given[name]
        return None if value is None else lambda n: float(at_dimension(name, value, n))

    return example_runs(kernel, theta=at("theta"), tau=at("tau"), epsilon=at("epsilon"))


@certain()
def tune(
    kernel: KernelSource,
    *,
    parameters: Parameters | None = None,
    assume: Assumptions = (),
    n: Number | Sequence[Number] = 100,
    theta: Number | None = None,
    tau: Number | None = None,
    epsilon: Number | None = None,
    over: str | Iterable[str] = (),
    effort: float = 1,
    progress: Progress | None = None,
) -> Tuning:
    """The values of the parameters that have a range with the least certified count, at each n.

    `over` may add "theta" and "tau". If it names parameters, the others are held at their values.
    """
    from kernelcheck.theory.search.tuning import tune_kernel

    check_limits(effort, None)
    loaded = load_kernel(kernel, parameters=parameters, assume=assume)
    names = [
        name.strip()
        for text in ([over] if isinstance(over, str) else over)
        for name in text.split(",")
        if name.strip()
    ]
    sizes = list(n) if isinstance(n, Iterable) and not isinstance(n, str) else [n]
    settings = sorted({setting_of(size, theta, tau, epsilon) for size in sizes}, key=lambda s: s.n)
    return tune_kernel(loaded, settings, names, effort, progress or (lambda _: None))


class _Pipeline:
    """Each stage is a generator that names its next piece of work, and keeps `result` up to date."""

    def __init__(self, command: Literal["check", "analyze"], kernel: Kernel, settings: Request) -> None:
        check_limits(settings.effort, settings.timeout)
        self.kernel, self.setting = (
            kernel,
            Setting(settings.n, settings.theta, settings.tau, settings.epsilon),
        )
        self.search = KernelProver(settings.effort)
        self.member = Member(self.search, kernel, self.setting)
        self.at_values = self.member.conditions
        self.family = Conditions(self.search, subject_of(kernel, settings.n, ranged=True))
        self.orders: Orders | None = None
        versions = {"kernelcheck": version("kernelcheck-ipm"), "python": platform.python_version()}
        self.result = Analysis(
            command,
            kernel,
            self.at_values.subject.kernel.psi,
            FrozenMap((p.name, value) for p, value in kernel.values(settings.n).items()),
            settings,
            FrozenMap(versions | {name: version(name) for name in _LIBRARIES}),
        )

    def follow(self, stages: list[Iterator[str]], progress: Progress | None) -> Analysis:
        timeout, doing = self.result.settings.timeout, "the start"
        try:
            with time_limit(timeout):
                for stage in stages:
                    for doing in stage:
                        if progress is not None:
                            progress(doing)
        except OutOfTime:
            result, why = self.result, f"the time limit of {timeout:g} s was reached, at: {doing}"
            missing = {"conditions": len(result.conditions) < len(CONDITIONS)}
            if result.command == "analyze":
                missing |= {part: getattr(result, part) is None for part in _PARTS}
                missing |= {"claims": len(result.claims) < len(self.kernel.claims), "runs": True}
            self._explain(why, *(part for part, absent in missing.items() if absent), "timed_out")
            self._set(timed_out=True)
        return replace(self.result, theorems=stated(self.result), **summary(self.result))

    def _set(self, **parts: Any) -> None:
        self.result = replace(self.result, **parts)

    def _explain(self, why: str, *parts: str) -> None:
        self._set(reasons=FrozenMap({**dict.fromkeys(parts, why), **self.result.reasons}))

    def conditions(self) -> Iterator[str]:
        yield "Checking that ψ is smooth"
        self.at_values.require_smooth()
        self._set(smooth=self.at_values["smooth"])
        for name in CONDITIONS:
            yield f"Condition ({name})"
            found = FrozenMap({**self.result.conditions, name: self.at_values.condition(name)})
            self._set(conditions=found, eligible=eligibility({c.name: c.verdict for c in found.values()}))
        if self.at_values.refuted("11-a"):
            self._set(near_miss=near_miss(self.at_values.subject.kernel))

    def family_conditions(self) -> Iterator[str]:
        ranged = any(p.range is not None for p in self.kernel.parameters)
        for name, condition in self.result.conditions.items() if ranged else ():
            yield f"Condition ({name}) for the family"
            found = self.family.for_family(self.at_values, condition)
            self._set(conditions=FrozenMap({**self.result.conditions, name: found}))

    def steps(self) -> Iterator[str]:
        yield "Whether the scheme applies"
        step, derivation = self.member.step, self.member.derivation
        if step is None or derivation is None:
            self._explain(self._why_not(), *_PARTS)
            return
        yield "The certified count"
        if derivation.groundwork.cap:
            self._set(finite_barrier=self._requirement(step))
        counts = self._count()
        if derivation.groundwork.cap and derivation.groundwork.cap[0] <= derivation.groundwork.least:
            self._explain(
                f"this finite barrier allows Ψ only up to {float(derivation.groundwork.cap[0]):g}", "scheme"
            )
        else:
            yield from self._steps(derivation, lambda scheme: self._set(scheme=scheme))
            with suppress(NoBound, NotEnclosed):
                if counts and counts[0].rule != "count_by_kappa":
                    counts.append(by_kappa(derivation, self.setting))
                    self._set(bound=bound_of(counts, self.result.settings.handicap))
        self.orders = Orders(self.kernel, self.member, self.family)
        if not (self.kernel.tied or derivation.groundwork.cap):
            yield "Step 8: the orders"
            self._set(complexity=self.orders.at_values())

    def _why_not(self) -> str:
        failed = ", ".join(f"({name})" for name in REQUIRED if self.at_values.refuted(name))
        undecided = ", ".join(f"({name})" for name in REQUIRED if self.at_values[name].status == "unknown")
        return (
            f"the kernel is not eligible: it fails {failed}"
            if failed
            else f"{undecided} could not be decided"
        )

    def _count(self) -> list[Theorem]:
        barrier = self.result.finite_barrier
        if barrier is not None and not barrier.met:
            why = f"Ψ₀ = {barrier.psi0:g} is above {barrier.psi_max:g}"
            why += ", the most that this finite barrier allows"
        elif (count := self.member.count) is None:
            why = "no count could be certified at this setting"
        else:
            self._set(bound=bound_of([count], self.result.settings.handicap))
            return [count]
        self._explain(why, "bound")
        return []

    def _requirement(self, step: Theorem) -> FiniteBarrier:
        """If it is not met, each parameter that could meet it alone is given a value that does."""
        found, counts = requirement_of(step, self.setting, ()), []
        values = self.kernel.values(self.setting.n)
        for p in () if found.met else self.kernel.parameters:
            allowed = Span(p.symbol) if p.range is None else Span.of(p.symbol, p.range)
            one_free = self.kernel.substitute({other: v for other, v in values.items() if other != p.symbol})
            if (value := sufficient(one_free, allowed, values[p.symbol], self.setting)) is not None:
                changed = tuple(replace(q, value=value) if q is p else q for q in self.kernel.parameters)
                counts.append(
                    Member(self.search, replace(self.kernel, parameters=changed), self.setting).count
                )
        return requirement_of(step, self.setting, [count for count in counts if count])

    def _steps(
        self, derivation: Derivation, keep: Callable[[Scheme], None], whose: str = ""
    ) -> Iterator[str]:
        """Yields the name of each step, and after it hands the scheme so far to `keep`."""
        theorems: list[Theorem] = []
        for number, title in TITLES.items():
            yield f"Step {number}{whose}: {title}"
            theorems += derivation.step(number)
            why = "the time limit was reached first" if number < len(TITLES) else "no closed form was proved"
            groundwork = derivation.groundwork
            handicap = self.result.settings.handicap
            keep(scheme_of(theorems, groundwork.subject, groundwork.least, handicap, why, groundwork.cap))

    def family_steps(self) -> Iterator[str]:
        if self.orders is None:
            return
        if (scheme := self.result.scheme) is not None and self.family.is_member:
            self._set(scheme=replace(scheme, family=replace(scheme, lemmas=())))
        elif scheme is not None and (whole := self.orders.whole) is not None:
            yield from self._steps(
                whole, lambda family: self._set(scheme=replace(scheme, family=family)), " for the family"
            )
        yield "Step 8 for the family: the orders"
        at_values = self.result.complexity or self.orders.at_values()
        self._set(complexity=replace(at_values, family=self.orders.family))
        if self.orders.family is None and self.kernel.parameters:
            why = (
                "no parameter has a range" if self.family.is_member else "no order was proved for the family"
            )
            self._explain(why, "family")
        self._set(complexity=replace(at_values, family=self.orders.family, best=self.orders.best(at_values)))

    def claims(self) -> Iterator[str]:
        on_decrease = any((r.lhs - r.rhs).has(DECREASE) for c in self.kernel.claims for r in c.relations)
        if on_decrease and self.orders is not None and self.orders.whole is not None:
            self.orders.whole.offer_sharpest_descent()
        for i, claim in enumerate(self.kernel.claims, 1):
            yield f"Claim {i} of {len(self.kernel.claims)}"
            self._set(
                claims=(
                    *self.result.claims,
                    audit(self.search, self.kernel, claim, self.setting.n, self.orders),
                )
            )

    def runs(self, runs: Iterator[Run] | None) -> Iterator[str]:
        if runs is None:
            self._explain("none was asked for", "runs")
        elif not self.at_values.hold("11-a") or self.at_values.refuted("11-b"):
            self._explain("ψ defines no method without (11-a) and (11-b)", "runs")
        else:
            yield "Running the solver"
            for run in runs:
                with suppress(InputError):  # a tied kernel may be no kernel at the example's n
                    run = with_prediction(run, self.kernel, self.search)
                self._set(runs=(*self.result.runs, run))
