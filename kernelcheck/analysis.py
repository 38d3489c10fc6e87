"""The pipeline: a kernel goes in, and one immutable result comes out."""

import platform
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from importlib.metadata import version
from typing import Any, Literal

import sympy as sp

from kernelcheck.deadline import OutOfTime, time_limit
from kernelcheck.frozen import FrozenMap
from kernelcheck.kernel.load import KernelSource, load_kernel
from kernelcheck.kernel.model import CONDITIONS, Kernel
from kernelcheck.kernel.parameters import GivenValues as Parameters
from kernelcheck.numeric.intervals import NotEnclosed
from kernelcheck.result import Analysis, Settings
from kernelcheck.settings import Number, at_dimension, check_limits, setting_of
from kernelcheck.theory import conditions
from kernelcheck.theory.claims import audit
from kernelcheck.theory.complexity import Orders
from kernelcheck.theory.count import Setting, certified_count
from kernelcheck.theory.finite import Reach, reach, requirement
from kernelcheck.theory.repairs import near_miss
from kernelcheck.theory.results import Tuning
from kernelcheck.theory.scheme import Derivation, with_kappa_count

Progress = Callable[[str], object]
_LIBRARIES = ("sympy", "python-flint", "numpy", "scipy")
_PARTS = ("scheme", "complexity", "bound")


def check(
    kernel: KernelSource,
    *,
    parameters: Parameters | None = None,
    assume: str | Iterable[str] = (),
    n: Number = 100,
    effort: float = 1,
    timeout: float | None = None,
    progress: Progress | None = None,
) -> Analysis:
    """Prove or refute the conditions. `n` matters only to a parameter that is tied to it."""
    loaded = load_kernel(kernel, parameters=parameters, assume=assume)
    pipeline = _Pipeline("check", loaded, setting_of(n, None, None, None), effort, timeout)
    return pipeline.follow([pipeline.conditions(), pipeline.family_conditions()], progress)


def analyze(
    kernel: KernelSource,
    *,
    parameters: Parameters | None = None,
    assume: str | Iterable[str] = (),
    n: Number = 100,
    theta: Number | None = None,
    tau: Number | None = None,
    epsilon: Number | None = None,
    run: bool = True,
    effort: float = 1,
    timeout: float | None = None,
    progress: Progress | None = None,
) -> Analysis:
    """The conditions, the eight steps, the claims, and solver runs held against the bound.

    The count is for `n`, with θ = 1/2, τ = n and ε = 1e-8 unless given; each may be a formula in n.
    `effort` multiplies the budget of every proof. After `timeout` seconds the finished parts are returned.
    """
    loaded = load_kernel(kernel, parameters=parameters, assume=assume)
    pipeline = _Pipeline("analyze", loaded, setting_of(n, theta, tau, epsilon), effort, timeout)
    stages = [
        pipeline.conditions(),
        pipeline.steps(),
        pipeline.family_conditions(),
        pipeline.family_orders(),
        pipeline.claims(),
    ]
    return pipeline.follow([*stages, pipeline.runs(run, theta=theta, tau=tau, epsilon=epsilon)], progress)


def tune(
    kernel: KernelSource,
    *,
    parameters: Parameters | None = None,
    assume: str | Iterable[str] = (),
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
    from kernelcheck.theory.tuning import tune_kernel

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

    def __init__(
        self,
        command: Literal["check", "analyze"],
        kernel: Kernel,
        setting: Setting,
        effort: float,
        timeout: float | None,
    ) -> None:
        check_limits(effort, timeout)
        self.kernel, self.setting, self.effort = kernel, setting, effort
        self.fixed = kernel.at(setting.n)
        self.verdicts = conditions.conditions_of(self.fixed, (), effort)
        self.orders: Orders | None = None
        versions = {"kernelcheck": version("kernelcheck-ipm"), "python": platform.python_version()}
        self.result = Analysis(
            command,
            kernel,
            self.fixed.psi,
            FrozenMap((p.name, value) for p, value in kernel.values(setting.n).items()),
            Settings(*setting, effort, timeout),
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
        return self.result

    def _set(self, **parts: Any) -> None:
        self.result = replace(self.result, **parts)

    def _explain(self, why: str, *parts: str) -> None:
        self._set(reasons=FrozenMap({**dict.fromkeys(parts, why), **self.result.reasons}))

    def conditions(self) -> Iterator[str]:
        yield "Checking that ψ is smooth"
        conditions.require_smooth(self.verdicts)
        self._set(smooth=self.verdicts.smooth)
        for name in CONDITIONS:
            yield f"Condition ({name})"
            condition = conditions.condition(self.verdicts, name)
            self._set(conditions=FrozenMap({**self.result.conditions, name: condition}))
            if name in conditions.REQUIRED and condition.verdict.refuted:
                self._set(eligible=False)
        self._set(eligible=self.verdicts.eligible)
        if self.verdicts["11-a"].refuted:
            self._set(near_miss=near_miss(self.fixed))

    def family_conditions(self) -> Iterator[str]:
        free, ranges = conditions.family_of(self.kernel, self.setting.n)
        for name, condition in self.result.conditions.items() if ranges else ():
            yield f"Condition ({name}) for the family"
            values = self.kernel.values(self.setting.n)
            verdict = conditions.for_family(
                conditions.conditions_of(free, ranges, self.effort), condition, values
            )
            self._set(
                conditions=FrozenMap({**self.result.conditions, name: replace(condition, family=verdict)})
            )

    def steps(self) -> Iterator[str]:
        found = self._applicability()
        if isinstance(found, str):
            self._explain(found, *_PARTS)
            return
        premise = found.verdict if found else self.verdicts.premise
        self._set(conditional=not premise.proved)
        barrier = self.result.finite_barrier
        yield "The certified count"
        if barrier is not None and not barrier.met:
            self._explain(
                f"Ψ₀ = {barrier.psi0:g} is above {barrier.psi_max:g}, the most that this finite "
                "barrier allows",
                "bound",
            )
        else:
            try:
                self._set(bound=certified_count(self.fixed, self.setting, premise.status))
            except NotEnclosed:
                self._explain(
                    "the numbers at this setting are beyond what ball arithmetic could enclose", "bound"
                )
        yield "Step 8: the orders"
        self.orders = Orders(self.kernel, self.setting.n, found is not None, self.effort)
        self._set(complexity=self.orders.at_values())
        if found is not None and found.psi_max <= sp.Min(1, self.setting.tau):
            self._explain(f"this finite barrier allows Ψ only up to {float(found.psi_max):g}", "scheme")
            return
        try:
            derivation = Derivation(self.fixed, sp.Min(1, self.setting.tau), found, premise, self.effort)
        except NotEnclosed:
            self._explain("ϱ could not be enclosed", "scheme")
            return
        for title, step in derivation.steps:
            yield title
            with suppress(NotEnclosed):  # its formula is then missing, with a reason
                step()
            self._set(scheme=derivation.scheme("the time limit was reached first"))
        scheme, bound = derivation.scheme(), self.result.bound
        self._set(scheme=scheme, bound=bound and with_kappa_count(bound, scheme))

    def _applicability(self) -> Reach | str | None:
        """None if the scheme applies as it stands, the reach of a finite barrier, or why it does not."""
        failed = [f"({name})" for name in conditions.REQUIRED if self.verdicts[name].refuted]
        if not failed:
            unknown = [f"({name})" for name in conditions.REQUIRED if self.verdicts[name].status == "unknown"]
            return f"{', '.join(unknown)} could not be decided" if unknown else None
        found = reach(self.verdicts)
        if found is None:
            return f"the kernel is not eligible: it fails {', '.join(failed)}"
        self._set(finite_barrier=requirement(self.kernel, found, self.setting, self.effort))
        return found

    def family_orders(self) -> Iterator[str]:
        if self.orders is not None and self.result.complexity is not None and self.kernel.parameters:
            yield "The orders of the family"
            self._set(complexity=replace(self.result.complexity, family=self.orders.family))
            if self.orders.family is None:
                why = (
                    "no order was found that holds uniformly"
                    if self.orders.ranges
                    else "no parameter has a range"
                )
                self._explain(why, "family")
            self._set(complexity=replace(self.result.complexity, best=self.orders.best()))

    def claims(self) -> Iterator[str]:
        for i, claim in enumerate(self.kernel.claims, 1):
            yield f"Claim {i} of {len(self.kernel.claims)}"
            self._set(
                claims=(
                    *self.result.claims,
                    audit(self.kernel, claim, self.setting.n, self.orders, self.effort),
                )
            )

    def runs(self, wanted: bool, **given: Number | None) -> Iterator[str]:
        if not wanted or not self.verdicts.hold("11-a") or self.verdicts["11-b"].refuted:
            self._explain(
                "ψ defines no method without (11-a) and (11-b)" if wanted else "none was asked for", "runs"
            )
            return
        yield "Running the solver"
        from kernelcheck.experiments import example_runs

        def at(name: str) -> Callable[[int], float] | None:
            value = given[name]
            return None if value is None else lambda n: float(at_dimension(name, value, n))

        for run in example_runs(self.kernel, theta=at("theta"), tau=at("tau"), epsilon=at("epsilon")):
            self._set(runs=(*self.result.runs, run))
