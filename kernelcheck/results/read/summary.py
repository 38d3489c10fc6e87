"""What an analysis says as a whole, gathered from its parts: its theorems, and the route to its bounds."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

from kernelcheck.formula.symbols import BETA, Relation
from kernelcheck.ipm.result import Run
from kernelcheck.kernel.model import Kernel, label
from kernelcheck.proof.statement import Statement, substituted
from kernelcheck.proof.theorem import Proof, in_order
from kernelcheck.results.analysis import Analysis
from kernelcheck.results.parts import Audit, Scheme, Stated, proofs_of_steps
from kernelcheck.results.read.verdicts import hypotheses
from kernelcheck.results.verdict import Verdict
from kernelcheck.theory.goals.conditions import says, subject_of
from kernelcheck.theory.lemmas.subject import unused


def proofs_in(part: Any) -> Iterator[Proof]:
    """Every proof that a result holds."""
    if isinstance(part, Proof):
        yield part
    elif is_dataclass(part) and not isinstance(part, Kernel | Run | Relation):
        yield from (proof for field in fields(part) for proof in proofs_in(getattr(part, field.name)))
    elif isinstance(part, tuple | Mapping):
        yield from (
            proof
            for item in (part.values() if isinstance(part, Mapping) else part)
            for proof in proofs_in(item)
        )


def _proofs_of_bounds(analysis: Analysis) -> list[Proof]:
    """Of the steps, the count and the orders, at the parameters' values."""
    proofs = proofs_of_steps(analysis.scheme)
    proofs += analysis.bound.proofs if analysis.bound else ()
    proofs += analysis.complexity.verdict.proofs if analysis.complexity else ()
    return proofs


def is_conditional(analysis: Analysis) -> bool:
    return any(proof.assumptions for proof in _proofs_of_bounds(analysis))


def needs_two_sided_step(analysis: Analysis) -> bool:
    """Whether any of its proofs does. The others hold for that step too, as it is then the usual one."""
    return any(step.rule == "two_sided_step" for step in in_order(proofs_in(analysis), guards=False))


def route_of(analysis: Analysis) -> str | None:
    """The hypotheses on which the bounds rest, if the kernel is not eligible."""
    if analysis.eligible:
        return None
    steps = in_order(_proofs_of_bounds(analysis), guards=False)
    if any(step.rule == "finite_barrier" for step in steps):
        return "a finite barrier, with Ψ₀ below its cap"
    if any(step.rule == "two_sided_step" for step in steps):
        return "(11-a), exponential convexity, ψ″ ≥ m > 0 and growth as a power of t, with the two-sided step"
    falls = [step.data["everywhere"] for step in steps if step.rule == "curvature_falls"]
    if not falls or not any(step.rule == "update" for step in steps):
        return None
    if all(falls):
        return "(11-a), (11-b), exponential convexity and (14-c), without (14-d) and (14-e)"
    return (
        "(11-a), exponential convexity, ψ‴ ≤ 0 for t ≤ 1, and m ≤ ψ″ ≤ ψ″(1) beyond, without (14-c) to (14-e)"
    )


def stated(analysis: Analysis) -> tuple[Stated, ...]:
    """Every inequality and identity that is reported as proved. A count of iterations is neither."""
    found = (
        *_conditions(analysis),
        *_lemmas(analysis.scheme),
        *(s for audit in analysis.claims for s in _claims(audit)),
    )
    return tuple(dict.fromkeys(found))


def _of_condition(
    label: str, name: str, statement: Statement, given: tuple[Relation, ...]
) -> Iterator[Stated]:
    relations, bounds = says(name)
    beta = {BETA: unused(BETA, frozenset(span.variable for span in statement.domain))}
    bounds = tuple(substituted(bound, beta) for bound in bounds)
    return (Stated(label, substituted(relation, beta), (*bounds, *given)) for relation in relations)


def _conditions(analysis: Analysis) -> Iterator[Stated]:
    at_values, whole = (
        subject_of(analysis.kernel, analysis.settings.n, ranged).goal for ranged in (False, True)
    )
    for name, c in analysis.conditions.items():
        if c.verdict.proved:
            yield from _of_condition(label(name), name, at_values, hypotheses(at_values))
        if _is_proved(c.family) and whole != at_values:
            yield from _of_condition(f"{label(name)}, for the family", name, whole, hypotheses(whole))
        if _is_proved(c.part):
            yield Stated(f"{label(name)}, in part", c.relations[0], (*c.holds_for, *hypotheses(at_values)))
        if _is_proved(c.family_part):
            yield from _of_condition(
                f"{label(name)}, for part of the family", name, whole, c.family_holds_for
            )


def _lemmas(scheme: Scheme | None, whose: str = "") -> Iterator[Stated]:
    for lemma in scheme.lemmas if scheme else ():
        if lemma.verdict.proved and lemma.step < 7:
            yield from (
                Stated(f"Step {lemma.step}{whose}", relation, lemma.given) for relation in lemma.relations
            )
    if scheme and scheme.family:
        yield from _lemmas(scheme.family, ", for the family")


def _claims(audit: Audit) -> Iterator[Stated]:
    claim = audit.claim
    for verdict, given in ((audit.verdict, audit.given), (audit.family, audit.family_given)):
        if verdict is not None and verdict.proved and claim.kind == "holds":
            yield from _of_condition(claim.label, claim.condition or "", verdict.proofs[0].statement, given)
        elif _is_proved(verdict):
            yield from (Stated(claim.label, relation, given) for relation in claim.relations)
    if audit.corrected is not None and _is_proved(audit.correction):
        yield Stated(f"{claim.label}, corrected", audit.corrected, audit.given)


def _is_proved(verdict: Verdict | None) -> bool:
    return verdict is not None and verdict.proved
