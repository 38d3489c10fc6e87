"""A paper's claims: each at the parameters' values, and as it is stated."""

from dataclasses import replace
from typing import NamedTuple

from kernelcheck.formula.symbols import N, Relation
from kernelcheck.kernel.model import CONDITIONS, Claim, Kernel
from kernelcheck.proof.rules.algebra import relation_of
from kernelcheck.proof.statement import Statement, Values
from kernelcheck.proof.theorem import Proof, Theorem, require
from kernelcheck.results.findings import ClaimFindings, Judgement, Outgrown
from kernelcheck.results.parts import Audit, ClaimStatus, Outcome
from kernelcheck.results.read.lower import read_impossibility
from kernelcheck.results.read.orders import order_given, verdict_on_orders
from kernelcheck.results.read.reading import Reading
from kernelcheck.results.read.verdicts import hypotheses, open_verdict, unknown
from kernelcheck.results.read.witnesses import Failure
from kernelcheck.results.reasons import Reason
from kernelcheck.results.verdict import Verdict
from kernelcheck.theory.goals.claimed_orders import (
    confirms,
    defined_as_typed,
    excludes_values,
    has_the_domain_of,
    is_for_large_n,
    is_positive,
    without_n,
)
from kernelcheck.theory.goals.claims import goals, is_held, meets, read_rightly_at, scope
from kernelcheck.theory.goals.orders import Order, without_outer
from kernelcheck.theory.goals.whole import is_whole
from kernelcheck.theory.lemmas.counts import ORDERS


def as_stated(claim: Claim) -> Claim:
    """The claim with only the fields that its kind has, so that nothing is printed that was not checked."""
    bare = Claim(claim.label, claim.kind, note=claim.note, narrowed=claim.narrowed)
    if claim.unread is not None:
        return replace(bare, unread=claim.unread)
    if claim.kind in ORDERS:
        require(claim.order is not None, "a claim has no order")
        return replace(bare, order=claim.order, given=claim.given, cancelled=claim.cancelled)
    if claim.kind == "states":
        require(claim.relations, "a claim states nothing")
        return replace(claim, order=None, condition=None)
    require(claim.condition in CONDITIONS, "a claim names no condition")
    return replace(bare, condition=claim.condition, given=claim.given)


def not_judged(claim: Claim) -> Audit:
    return Audit(claim, "unknown", unknown("error"))


def read_claim(reading: Reading, claim: Claim, found: ClaimFindings, scheme_applies: bool) -> Audit:
    if claim.unread is not None:
        return Audit(claim, "unknown", Verdict("unknown", claim.unread, reason=Reason("unread")))
    if found.family.finding.reason.code == "error":
        return not_judged(claim)
    at_values, whole = (scope(reading.kernel, claim, reading.setting.n, ranged) for ranged in (False, True))
    if claim.order is None:
        return _statement(reading, claim, found, at_values, whole)
    if not scheme_applies:
        return Audit(claim, "unknown", unknown("scheme_does_not_apply"))
    return _order(reading, claim, found, at_values, whole)


def _statement(
    reading: Reading, claim: Claim, found: ClaimFindings, at_values: Statement, whole: Statement
) -> Audit:
    """An inequality, or that a condition holds or fails."""
    if found.example is None or not _is_example(reading, whole, found.example):
        return Audit(claim, "unknown", unknown("no_values"), given=hypotheses(whole))
    family = _verdict(reading, claim, found.family, whole, with_parameters=True)
    if found.at_values is None:  # the family's verdict stands in, with the family's hypotheses
        verdict, given = family, hypotheses(whole)
    else:
        verdict, given = _verdict(reading, claim, found.at_values, at_values, False), hypotheses(at_values)
    outcome: Outcome = "undecided"
    if family.refuted:
        outcome = "false"
    elif family.proved and not _is_narrowed(reading.kernel, claim, whole):
        outcome = "confirmed"
    audit = Audit(
        claim, verdict.status, verdict, outcome=outcome, given=given, family_given=hypotheses(whole)
    )
    if at_values != whole or any(p.range is not None for p in reading.kernel.parameters):
        audit = replace(audit, family_status=family.status, family=family)
    if verdict.refuted or family.refuted:
        audit = _with_failure(audit, (verdict if verdict.refuted else family).proofs[0], found.crossing)
    if found.correction is not None:
        require(found.at_values is not None and verdict.refuted, "it has a correction, but is not false")
        audit = _with_correction(reading, audit, found.correction, at_values)
    return audit


def _is_example(reading: Reading, hypotheses: Statement, point: Values) -> bool:
    return is_whole(reading.kernel, point) and meets(hypotheses, point)


def _is_narrowed(kernel: Kernel, claim: Claim, whole: Statement) -> bool:
    """Whether the claim speaks of more values of a whole number than the one that is checked."""
    checked = {span.variable for span in whole.domain}
    for p in (p for p in kernel.parameters if is_held(p, claim) and p.symbol in checked):
        own = [r for r in claim.given if r.lhs == p.symbol]
        if (own or p.allowed is not None) and not any(r.op == "==" and r.rhs.is_number for r in own):
            return True
    return claim.narrowed


def _verdict(
    reading: Reading, claim: Claim, judged: Judgement, asked: Statement, with_parameters: bool
) -> Verdict:
    verdict = reading.verdict(judged.finding, goals(claim, asked), with_parameters)
    if verdict.refuted and (meant := read_rightly_at(claim, verdict.proofs[0])) is not None:
        require(_is_proved(reading, judged.read_rightly, meant), "it may mean something else at the witness")
    return verdict


def _with_failure(audit: Audit, refutation: Proof, crossing: str | None) -> Audit:
    if (failure := Failure.of(refutation)) is None:
        return audit
    if crossing is not None and failure.meeting(crossing) is None:
        crossing = None
    return replace(audit, failed=relation_of(failure.goal), sides=failure.sides(), crossing=crossing)


def _with_correction(reading: Reading, audit: Audit, theorem: Theorem, at_values: Statement) -> Audit:
    corrected = relation_of(theorem.statement)
    verdict = reading.proof([theorem], [at_values.that(corrected)])
    return replace(audit, corrected=corrected, correction=verdict) if verdict.proved else audit


class _Judged(NamedTuple):
    status: ClaimStatus
    verdict: Verdict
    given: tuple[Relation, ...]


def _order(
    reading: Reading, claim: Claim, found: ClaimFindings, at_values: Statement, whole: Statement
) -> Audit:
    assert claim.order is not None
    if without_outer(claim.order) is None:
        return Audit(claim, "unknown", unknown("no_outer_factor"))
    if claim.cancelled and not _is_proved(reading, found.defined, defined_as_typed(claim, whole)):
        return Audit(claim, "unknown", unknown("order_undefined"))
    if found.family.finding.theorems:
        require(
            found.example is not None and _is_example(reading, whole, found.example), "it speaks of no value"
        )
    family = _judged(reading, claim, found.family, whole, whole)
    is_at_values = found.at_values is not None or at_values == whole
    if found.at_values is not None:
        member = _judged(reading, claim, found.at_values, at_values, whole)
    else:  # the family's verdict stands in, with the family's hypotheses if it says anything
        require(at_values == whole or excludes_values(at_values), "it has no verdict at the values")
        member = (
            family if family.status != "unknown" else family._replace(given=hypotheses(without_n(at_values)))
        )
    outcome: Outcome = "undecided"
    if family.verdict.proved and not _is_narrowed(reading.kernel, claim, whole):
        outcome = "confirmed"
    elif (is_at_values and member.status == "unsupported") or family.verdict.witness is not None:
        outcome = "unsupported"
    audit = Audit(claim, member.status, member.verdict, outcome=outcome)
    audit = replace(audit, given=member.given, family_given=family.given)
    if found.lower_orders:
        require(not family.verdict.proofs, "it is both confirmed and ruled out")
        lower = read_impossibility(reading, claim, whole, found.lower_orders)
        audit = replace(audit, outcome="unsupported", impossible=True, lower=lower)
    return audit if at_values == whole else replace(audit, family_status=family.status, family=family.verdict)


def _is_proved(reading: Reading, theorem: Theorem | None, goal: Statement) -> bool:
    return theorem is not None and reading.proof([theorem], [goal]).proved


def _is_positive(reading: Reading, claim: Claim, confirmation: Theorem, theorem: Theorem | None) -> bool:
    if theorem is None or not is_for_large_n(theorem.statement):
        return False
    return _is_proved(reading, theorem, is_positive(claim, confirmation.statement, theorem.statement.span(N)))


def _judged(reading: Reading, claim: Claim, judged: Judgement, asked: Statement, whole: Statement) -> _Judged:
    """`asked` is either the `whole` claim, or the claim at the values."""
    if theorems := judged.finding.theorems:
        (theorem,) = theorems
        verdict = verdict_on_orders(reading, theorems)
        # The theorem's hypotheses are the printed ones, so it must confirm the claim on all of those.
        printed = asked if has_the_domain_of(theorem.statement, asked) else whole
        require(has_the_domain_of(theorem.statement, printed), "its proof has other hypotheses")
        for wanted in (asked, printed):
            require(confirms(theorem.statement, claim, wanted), "its proof is of another order")
        require(_is_positive(reading, claim, theorem, judged.positive), "it is not shown to be positive")
        return _Judged("loose" if judged.loose else "matches", verdict, order_given(theorems))
    given = hypotheses(without_n(asked))
    if judged.outgrown is None:
        return _Judged("unknown", open_verdict(judged.finding), given)
    return _Judged("unsupported", _outgrown(judged.outgrown), given)


def _outgrown(found: Outgrown) -> Verdict:
    if found.at is None:
        method = f"the scheme gives O({found.order})"
    else:
        method = f"the scheme's own count is of the order {Order.of(found.order)}"
    return Verdict("sampled", method, found.at, reason=Reason("outgrown", sampled=True))
