"""The search for a verdict on one claim: at the parameters' values, and as it is stated."""

from contextlib import suppress
from dataclasses import replace

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.kernel.model import Claim, Kernel
from kernelcheck.numeric.intervals import NotEnclosed
from kernelcheck.proof.statement import Defined, Statement
from kernelcheck.proof.tactics.decision import decide, is_refutation, refute
from kernelcheck.proof.tactics.samples import Point, members
from kernelcheck.proof.tactics.search import Result
from kernelcheck.proof.theorem import Theorem
from kernelcheck.results.findings import ClaimFindings, Finding, Judgement
from kernelcheck.theory.goals.claims import (
    goals,
    is_on_hypotheses,
    is_refutable,
    meets,
    read_rightly_at,
    scope,
)
from kernelcheck.theory.goals.whole import point_of
from kernelcheck.theory.lemmas.subject import Subject
from kernelcheck.theory.search.answers import finding_of, left_open
from kernelcheck.theory.search.audit.corrections import corrected, crossing_of
from kernelcheck.theory.search.audit.open_claims import second_attempt
from kernelcheck.theory.search.audit.orders import audit_order
from kernelcheck.theory.search.complexity import Orders
from kernelcheck.theory.search.prover import KernelProver
from kernelcheck.theory.search.whole import at_whole_numbers

Results = list[Result]  # one for each goal of the claim, up to the first that is refuted


def audit(search: KernelProver, kernel: Kernel, claim: Claim, n: int, orders: Orders | None) -> ClaimFindings:
    """`orders` is None if the scheme does not apply to the kernel."""
    if claim.unread is not None:
        return ClaimFindings(Judgement(Finding()))
    try:
        if claim.order is not None:
            return audit_order(kernel, claim, n, orders)
        return _audit_statement(search, kernel, claim, n)
    except Exception:  # a claim may hold any formula, and what SymPy makes of one must cost only that claim
        return ClaimFindings(Judgement(left_open("error")))


def _audit_statement(search: KernelProver, kernel: Kernel, claim: Claim, n: int) -> ClaimFindings:
    at_values, whole = (scope(kernel, claim, n, ranged) for ranged in (False, True))
    numbers = frozenset(p.symbol for p in kernel.parameters if p.integer)
    if (example := example_of(whole, numbers)) is None:
        return ClaimFindings(Judgement(Finding()))
    member: Results | None = None
    if at_values == whole:
        member = family = _decide_all(search, goals(claim, whole))
    elif example_of(at_values, numbers) is None:
        family = _decide_all(search, goals(claim, whole))
    else:
        member, family = _decide_both(search, goals(claim, at_values), goals(claim, whole))
    family = [
        at_whole_numbers(search, *pair, numbers) for pair in zip(goals(claim, whole), family, strict=False)
    ]
    on_values = None if member is None else judgement_of(search, claim, finding_of(*member))
    found = ClaimFindings(judgement_of(search, claim, finding_of(*family)), on_values, example)
    if (refutation := _refutation(found.at_values)) is not None:
        return replace(found, correction=corrected(search, refutation), crossing=crossing_of(refutation))
    if (refutation := _refutation(found.family)) is not None:
        return replace(found, crossing=crossing_of(refutation))
    return found


def judgement_of(search: KernelProver, claim: Claim, finding: Finding) -> Judgement:
    """A refutation is kept only if the claim is shown to be read rightly at its witness."""
    refutation = _refutation(Judgement(finding))
    if refutation is None or (meant := read_rightly_at(claim, refutation)) is None:
        return Judgement(finding)
    found = search.fresh(0.3).prove(meant)
    return Judgement(finding, read_rightly=found) if isinstance(found, Theorem) else Judgement(Finding())


def _decide_both(
    search: KernelProver, at_values: list[Statement], whole: list[Statement]
) -> tuple[Results, Results]:
    """A proof for the family serves the values too, and a witness at the values serves the family."""
    if any(_seems_false(search, goal) for goal in at_values):
        member = _decide_all(search, at_values)
        return member, _lifted(search, member, whole) or _decide_all(search, whole)
    family = _decide_all(search, whole)
    pairs = zip(family, at_values, strict=False)
    if all(isinstance(found, Theorem) and found.statement.implies(goal) for found, goal in pairs):
        return family, family
    member = _decide_all(search, at_values)
    return member, _lifted(search, member, whole) or family


def _refutation(judged: Judgement | None) -> Theorem | None:
    return None if judged is None else next(filter(is_refutation, judged.finding.theorems), None)


def example_of(hypotheses: Statement, whole: frozenset[sp.Symbol] = frozenset()) -> Point | None:
    """A point that meets them all."""
    with suppress(NotEnclosed):
        points = members(hypotheses.domain, 60) if hypotheses.domain else [{}]
        points = [{x: sp.ceiling(v) if x in whole else v for x, v in point.items()} for point in points]
        return next((point for point in points if meets(hypotheses, point)), None)
    return None


def _seems_false(search: KernelProver, goal: Statement) -> bool:
    """By samples. A condition is taken as doubtful, since its verdict at the values is known already."""
    if goal.kernel is None or isinstance(goal.claim, Defined):
        return False
    if not isinstance(goal.claim, Relation):
        return True
    return search.doubt(Subject(goal).explicit(goal.claim)) is not None


def _decide_all(search: KernelProver, wanted: list[Statement]) -> list[Result]:
    found: list[Result] = []
    for goal in wanted:
        first = decide(search.fresh(), goal) if is_refutable(goal) else search.fresh().prove(goal)
        first = _with_other_bounds(search, goal, first)
        found.append(first or second_attempt(search, goal) or first)  # the first says what is left open
        if is_refutation(found[-1]) or (not found[-1] and is_on_hypotheses(goal)):
            break
    return found


def _with_other_bounds(search: KernelProver, goal: Statement, found: Result) -> Result:
    """Where a variable has two bounds on one side, the proof may need the one that its span does not have."""
    for bound in () if found else goal.given:
        if bound.op != "==" and bound.lhs in (span.variable for span in goal.domain):
            span, closed = goal.span(bound.lhs), "=" in bound.op
            other = (
                replace(span, lo=bound.rhs, lo_closed=closed)
                if ">" in bound.op
                else replace(span, hi=bound.rhs, hi_closed=closed)
            )
            for relation in other.relations():
                search.by("hypothesis", goal.that(relation))
            if widened := search.fresh(0.3).by("widen", goal, span=other):
                return widened
    return found


def _lifted(search: KernelProver, member: list[Result] | None, whole: list[Statement]) -> list[Result] | None:
    """A witness at the values, as one of the family."""
    if not member or not is_refutation(refutation := member[-1]):
        return None
    assert isinstance(refutation, Theorem)
    found = refute(search, whole[len(member) - 1], point_of(refutation))
    return [found] if found else None
