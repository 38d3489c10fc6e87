"""Builds the whole result, slot by slot."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple, TypeVar

from kernelcheck.kernel.model import CONDITIONS, RESERVED, Kernel
from kernelcheck.proof.theorem import Theorem, require
from kernelcheck.results.analysis import Analysis, Request
from kernelcheck.results.findings import Findings
from kernelcheck.results.parts import Choice, Complexity, Family, Scheme
from kernelcheck.results.read.claims import as_stated, not_judged, read_claim
from kernelcheck.results.read.conditions import allow_sampled, read_at_values, read_conditions, read_near_miss
from kernelcheck.results.read.counts import read_barrier, read_bound, read_run, with_worst_case
from kernelcheck.results.read.lower import has_runs, read_lower, tightness
from kernelcheck.results.read.missing import reasons_of
from kernelcheck.results.read.orders import read_choice, read_family, read_obstacle, read_orders
from kernelcheck.results.read.reading import Reading, terms_of
from kernelcheck.results.read.steps import read_family_steps, read_steps
from kernelcheck.results.read.summary import is_conditional, needs_two_sided_step, route_of, stated
from kernelcheck.results.read.verdicts import eligibility
from kernelcheck.results.settings import check_limits, handicap_of, setting_of
from kernelcheck.support.frozen import FrozenMap
from kernelcheck.theory.goals.claimed_orders import without_n
from kernelcheck.theory.lemmas.counts import ORDERS
from kernelcheck.theory.lemmas.steps import Cap
from kernelcheck.theory.lemmas.subject import fact_of

Upper = TypeVar("Upper", Complexity, Family, Choice)
_IN_FORMULAS = ("s", "delta", "Psi", "iterations")  # beside the reserved names


class Read(NamedTuple):
    analysis: Analysis
    faults: tuple[str, ...]  # each names a slot whose finding was rejected, and that is left open


def read(found: Findings) -> Read:
    """Raises Rejected or InputError if the question itself has no meaning."""
    kernel, request = _kernel(found.kernel), _request(found.request, found.kernel)
    setting = setting_of(request.n, request.theta, request.tau, request.epsilon)
    reading = Reading(kernel, setting, request.handicap)
    parameters = FrozenMap((p.name, value) for p, value in kernel.values(setting.n).items())
    versions = FrozenMap(item for item in found.versions.items() if _is_version(*item))
    analysis = Analysis(found.command, kernel, reading.member.kernel.psi, parameters, request, versions)
    analysis = _with_conditions(reading, found, analysis)
    if found.command == "analyze":
        if found.scheme_applies:
            analysis = _with_bounds(reading, found, analysis)
        analysis = _with_claims_and_runs(reading, found, analysis)
    if found.stopped_at is None:
        reading.faults += _unanswered(found, analysis)
    analysis = replace(
        analysis,
        timed_out=found.stopped_at is not None,
        reasons=FrozenMap(reasons_of(reading, found, analysis)),
        conditional=is_conditional(analysis),
        route=route_of(analysis),
        two_sided_step=needs_two_sided_step(analysis),
        theorems=stated(analysis),
    )
    return Read(analysis, tuple(reading.faults))


def _kernel(kernel: Kernel) -> Kernel:
    """The kernel is the user's own, but each of its names must mean one thing."""
    names = [p.name for p in kernel.parameters]
    is_clear = len(set(names)) == len(names) and all(n.isidentifier() and n not in RESERVED for n in names)
    require(is_clear, "kernel: a parameter's name means something else")
    return replace(kernel, claims=tuple(map(as_stated, kernel.claims)))


def _request(request: Request, kernel: Kernel) -> Request:
    check_limits(request.effort, request.timeout)
    handicap = handicap_of(request.handicap)
    taken = (*RESERVED, *_IN_FORMULAS, *(p.name for p in kernel.parameters))
    require(str(handicap) not in taken, "settings: the handicap's name means something else")
    setting = setting_of(request.n, request.theta, request.tau, request.epsilon)
    return Request(*setting, request.effort, request.timeout, handicap)


def _is_version(name: str, version: str) -> bool:
    return bool(re.fullmatch(r"[a-z-]{1,20}", name) and re.fullmatch(r"\d[\w.+!-]{0,60}", version, re.ASCII))


def _with_conditions(reading: Reading, found: Findings, analysis: Analysis) -> Analysis:
    at_values = {name: condition.at_values for name, condition in found.conditions.items()}
    allow_sampled(reading, {"smooth": found.smooth, **at_values})
    conditions = read_conditions(reading, found.conditions)
    near_miss = None
    if (repairs := found.repairs) is not None:
        near_miss = reading.slot(
            "near_miss", lambda: read_near_miss(reading, conditions["11-a"], repairs), None
        )
    return replace(
        analysis,
        smooth=None if found.smooth is None else read_at_values(reading, "smooth", found.smooth),
        conditions=FrozenMap(conditions),
        eligible=eligibility({name: condition.verdict for name, condition in conditions.items()}),
        near_miss=near_miss,
    )


def _with_bounds(reading: Reading, found: Findings, analysis: Analysis) -> Analysis:
    cap: Cap = ()
    if found.barrier is not None:
        read_it = partial(read_barrier, reading, found.barrier, analysis.conditions)
        analysis = replace(analysis, finite_barrier=reading.slot("finite_barrier", read_it, None))
        cap = terms_of(found.barrier.step, "step") if analysis.finite_barrier else ()
    if found.counts:
        analysis = replace(
            analysis, bound=reading.slot("bound", partial(read_bound, reading, found.counts), None)
        )
    if analysis.bound is not None and found.worst_case is not None:
        with_both = partial(with_worst_case, reading, analysis.bound, found.worst_case)
        analysis = replace(analysis, bound=reading.slot("bound", with_both, analysis.bound))
    return replace(analysis, scheme=_scheme(reading, found, cap), complexity=_complexity(reading, found, cap))


def _scheme(reading: Reading, found: Findings, cap: Cap) -> Scheme | None:
    if found.steps is None:
        return None
    scheme = reading.slot("scheme", partial(read_steps, reading, found.steps, cap), None)
    if scheme is None or found.family_steps is None:
        return scheme
    if reading.family.goal == reading.member.goal:  # a family of one has no lemmas of its own
        return replace(scheme, family=replace(scheme, lemmas=()))
    read_it = partial(read_family_steps, reading, found.family_steps, bool(cap))
    return replace(scheme, family=reading.slot("scheme.family", read_it, None))


def _complexity(reading: Reading, found: Findings, cap: Cap) -> Complexity | None:
    if found.orders is None:
        return None
    orders = reading.slot("complexity", partial(read_orders, reading, found.orders, bool(cap)), None)
    if orders is not None and found.family_orders is not None and found.family_orders.theorems:
        family = reading.slot("complexity.family", partial(read_family, reading, found.family_orders), None)
        orders = replace(orders, family=_with_lower(reading, family, found.family_lower_orders))
    if orders is not None and found.obstacle is not None:
        stopped = partial(read_obstacle, reading, orders, found.obstacle)
        orders = replace(orders, obstacle=reading.slot("complexity.obstacle", stopped, None))
    if orders is not None and found.best_order is not None:
        best = reading.slot("complexity.best", partial(read_choice, reading, found.best_order), None)
        orders = replace(orders, best=_with_lower(reading, best, found.best_lower_orders))
    return _with_lower(reading, orders, found.lower_orders)


def _with_lower(reading: Reading, upper: Upper | None, theorems: tuple[Theorem, ...]) -> Upper | None:
    """The lower orders must be for just the parameters that the upper ones are for."""
    if upper is None or not theorems:
        return upper

    def with_lower() -> Upper:
        (parameters,) = {without_n(proof.statement).domain for proof in upper.verdict.proofs}
        lower = read_lower(reading, theorems, parameters)
        require(lower.verdict.proved or not upper.verdict.proved, "it assumes more than the upper orders")
        has_no_cap = all(len(fact_of(p.statement, *ORDERS).terms) == 2 for p in upper.verdict.proofs)
        require(has_no_cap or has_runs(theorems), "the default step is not shown to exist")
        return replace(upper, lower=lower, tight=tightness(upper.verdict.proofs, lower))

    return reading.slot("complexity.lower", with_lower, upper)


def _with_claims_and_runs(reading: Reading, found: Findings, analysis: Analysis) -> Analysis:
    audits, runs = [], []
    for i, (claim, findings) in enumerate(zip(reading.kernel.claims, found.claims, strict=False)):
        read_it = partial(read_claim, reading, claim, findings, bool(found.scheme_applies))
        audits.append(reading.slot(f"claims[{i}]", read_it, not_judged(claim)))
    for i, measured in enumerate(found.runs or ()):
        unbounded = replace(measured.run, predicted=None)
        runs.append(reading.slot(f"runs[{i}]", partial(read_run, reading, measured), unbounded))
    return replace(analysis, claims=tuple(audits), runs=tuple(runs))


def _unanswered(found: Findings, analysis: Analysis) -> Iterator[str]:
    """Unless the time ran out, every question has a verdict, if only an open one."""
    has_family = any(p.range is not None for p in analysis.kernel.parameters)
    conditions = analysis.conditions.values()
    if analysis.smooth is None or len(conditions) < len(CONDITIONS):
        yield "a condition has no verdict"
    elif has_family and any(condition.family is None for condition in conditions):
        yield "a condition has no verdict for the family"
    if found.command == "analyze" and len(analysis.claims) < len(analysis.kernel.claims):
        yield "a claim has no verdict"
