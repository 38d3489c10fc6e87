"""Why a part of the result is missing. Each sentence follows from the parts that are there."""

import re

from kernelcheck.kernel.model import CONDITIONS
from kernelcheck.results.analysis import Analysis
from kernelcheck.results.findings import Findings
from kernelcheck.results.read.reading import Reading
from kernelcheck.theory.lemmas.conditions import REQUIRED

BOUNDS = ("scheme", "complexity", "bound")
TIME_LIMIT = "the time limit"
NO_RUNS = "none was asked for"
_STAGE = re.compile(
    r"the start|Checking that ψ is smooth|Whether the scheme applies|The certified count|Running the solver"
    r"|Condition \((\d\d-[a-e]|e-convex)\)( for the family)?|Claim \d+ of \d+"
    r"|Step \d( for the family)?: (ρ|ϱ|δ|κ and γ|Ψ₀|the decrease|the total|the orders|the lower orders)"
)


def reasons_of(reading: Reading, found: Findings, analysis: Analysis) -> dict[str, str]:
    """By the name of the part. A cause of its own goes before the time limit."""
    own = (
        _of_bounds(reading, found, analysis) | _of_runs(found, analysis) if found.command == "analyze" else {}
    )
    return _of_time_limit(found, analysis) | own


def _of_bounds(reading: Reading, found: Findings, analysis: Analysis) -> dict[str, str]:
    if found.scheme_applies is False:
        return dict.fromkeys(BOUNDS, _why_no_scheme(analysis))
    reasons, barrier = {}, analysis.finite_barrier
    if found.counts is not None and analysis.bound is None:
        reasons["bound"] = "no count could be certified at this setting"
        if barrier is not None and not barrier.met:
            above = f"Ψ₀ = {barrier.psi0:g} is above {barrier.psi_max:g}"
            reasons["bound"] = f"{above}, the most that this finite barrier allows"
    if barrier is not None and analysis.scheme is None and barrier.psi_max <= min(1, reading.setting.tau):
        reasons["scheme"] = f"this finite barrier allows Ψ only up to {barrier.psi_max:g}"
    orders = analysis.complexity
    if (
        found.family_orders is not None
        and orders is not None
        and orders.family is None
        and reading.kernel.parameters
    ):
        is_held = any(p.integer and p.allowed is not None for p in reading.kernel.parameters)
        has_range = reading.family.goal != reading.member.goal or is_held
        reasons["family"] = "no order was proved for the family" if has_range else "no parameter has a range"
    return reasons


def _why_no_scheme(analysis: Analysis) -> str:
    statuses = {name: c.verdict.status for name, c in analysis.conditions.items() if name in REQUIRED}
    failed = ", ".join(f"({name})" for name, status in statuses.items() if status == "refuted")
    undecided = ", ".join(f"({name})" for name, status in statuses.items() if status == "unknown")
    if failed:
        return f"the kernel is not eligible: it fails {failed}"
    return f"{undecided or 'whether the default step lowers Ψ'} could not be decided"


def defines_a_method(analysis: Analysis) -> bool:
    at_one, convex = (analysis.conditions.get(name) for name in ("11-a", "11-b"))
    return at_one is not None and convex is not None and at_one.verdict.proved and not convex.verdict.refuted


def _of_runs(found: Findings, analysis: Analysis) -> dict[str, str]:
    if found.runs is None or found.runs:
        return {}
    if not found.runs_wanted:
        return {"runs": NO_RUNS}
    return {} if defines_a_method(analysis) else {"runs": "ψ defines no method without (11-a) and (11-b)"}


def _of_time_limit(found: Findings, analysis: Analysis) -> dict[str, str]:
    if found.stopped_at is None:
        return {}
    stage = found.stopped_at if _STAGE.fullmatch(found.stopped_at) else "the start"
    seconds = "" if found.request.timeout is None else f" of {found.request.timeout:g} s"
    cut = ["conditions"] if len(analysis.conditions) < len(CONDITIONS) else []
    if found.command == "analyze":
        cut += [part for part in BOUNDS if getattr(analysis, part) is None]
        cut += ["claims"] if len(analysis.claims) < len(analysis.kernel.claims) else []
        cut += ["runs"]
    return dict.fromkeys([*cut, "timed_out"], f"{TIME_LIMIT}{seconds} was reached, at: {stage}")
