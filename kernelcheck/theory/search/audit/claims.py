"""The audit of one claim: at the parameters' values, and as it is stated."""

from dataclasses import replace

from kernelcheck.kernel.model import Claim, Kernel
from kernelcheck.proof.statement import Fails, Statement, substituted
from kernelcheck.proof.tactics.decision import decide, is_refutation, refute
from kernelcheck.proof.tactics.samples import Point, members
from kernelcheck.proof.tactics.search import Result
from kernelcheck.proof.theorem import Theorem
from kernelcheck.results.parts import Audit, Outcome
from kernelcheck.results.read.verdicts import hypotheses, unknown, verdict_of
from kernelcheck.results.verdict import Verdict
from kernelcheck.theory.goals.claims import goals, holds, is_on_hypotheses, is_refutable, scope
from kernelcheck.theory.lemmas.subject import Subject
from kernelcheck.theory.search.audit.corrections import about_failure, corrected
from kernelcheck.theory.search.audit.orders import audit_order
from kernelcheck.theory.search.complexity import Orders
from kernelcheck.theory.search.prover import KernelProver

_OUTCOMES: dict[str, Outcome] = {"proved": "confirmed", "refuted": "false"}
EMPTY = "no value was found that its assumptions and the ranges allow"


def audit(search: KernelProver, kernel: Kernel, claim: Claim, n: int, orders: Orders | None) -> Audit:
    """`orders` is None if the scheme does not apply to the kernel."""
    if claim.order is not None:
        return audit_order(kernel, claim, n, orders)
    at_values, whole = (scope(kernel, claim, n, ranged) for ranged in (False, True))
    if not is_inhabited(whole):
        return Audit(claim, "unknown", unknown(EMPTY), given=hypotheses(whole))
    inside = at_values == whole or is_inhabited(at_values)
    wanted = goals(claim, at_values)
    # A proof for the family serves the values too, but a claim that is false there needs no search for one.
    doubtful = inside and (at_values == whole or any(_seems_false(search, goal) for goal in wanted))
    member = _decide_all(search, wanted) if doubtful else None
    family = (
        member
        if at_values == whole
        else _lifted(search, member, goals(claim, whole)) or _decide_all(search, goals(claim, whole))
    )
    assert family is not None
    if inside and member is None:
        member = (
            family
            if all(isinstance(f, Theorem) and not is_refutation(f) for f in family)
            else _decide_all(search, wanted)
        )
        family = _lifted(search, member, goals(claim, whole)) or family
    refutation = next(filter(is_refutation, member or ()), None)
    better = corrected(search, refutation) if isinstance(refutation, Theorem) else None
    verdicts = None if member is None else verdict_of(*member, with_parameters=False), verdict_of(*family)
    return audit_of(kernel, claim, n, *verdicts, better and verdict_of(better))


def audit_of(
    kernel: Kernel, claim: Claim, n: int, member: Verdict | None, family: Verdict, correction: Verdict | None
) -> Audit:
    """`member` is None if the claim's assumptions exclude the parameters' values."""
    at_values, whole = (scope(kernel, claim, n, ranged) for ranged in (False, True))
    verdict = family if member is None else member
    found = Audit(claim, verdict.status, verdict, outcome=_OUTCOMES.get(family.status, "undecided"))
    found = replace(found, outcome="undecided") if claim.narrowed and family.proved else found
    found = replace(
        found, given=hypotheses(whole if member is None else at_values), family_given=hypotheses(whole)
    )
    if at_values != whole or any(p.range is not None for p in kernel.parameters):
        found = replace(found, family_status=family.status, family=family)
    if (refuted := next((v for v in (verdict, family) if v.refuted), None)) is not None:
        found = replace(found, **about_failure(refuted.proofs[0]))
    if correction is not None and correction.proved and member is not None and member.refuted:
        statement = correction.proofs[0].statement
        found = replace(found, corrected=statement.claim, correction=correction)  # type: ignore[arg-type]
    return found


def is_inhabited(hypotheses: Statement) -> bool:
    """Whether some point meets them all. A claim about none is not confirmed."""
    if not hypotheses.domain:
        return True
    for point in members(hypotheses.domain, 60):
        meant = Subject(hypotheses).meaning if hypotheses.kernel else lambda f: f
        given = (substituted(replace(r, lhs=meant(r.lhs), rhs=meant(r.rhs)), point) for r in hypotheses.given)
        if all(span.substitute(point).contains(point[span.variable]) for span in hypotheses.domain) and all(
            holds(r, {}) for r in given
        ):
            return True
    return False


def _seems_false(search: KernelProver, goal: Statement) -> bool:
    if goal.kernel is None or not hasattr(goal.claim, "op"):
        return goal.kernel is not None and not hasattr(goal.claim, "operations")
    return search.doubt(Subject(goal).explicit(goal.claim)) is not None  # type: ignore[arg-type]


def _decide_all(search: KernelProver, wanted: list[Statement]) -> list[Result]:
    found: list[Result] = []
    for goal in wanted:
        first = decide(search.fresh(), goal) if is_refutable(goal) else search.fresh().prove(goal)
        found.append(_with_other_bounds(search, goal, first))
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
    assert isinstance(fails := refutation.statement.claim, Fails)
    point: Point = {s.variable: x for s, x in zip(fails.domain, refutation.data["point"], strict=True)}
    found = refute(search, whole[len(member) - 1], point)
    return [found] if found else None
