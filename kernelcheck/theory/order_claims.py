"""A published order, held against the one that the scheme gives."""

from collections.abc import Iterator

import sympy as sp

from kernelcheck.formula.symbols import N
from kernelcheck.kernel.model import Claim
from kernelcheck.proof.asymptotics import trend
from kernelcheck.proof.expansion import INFINITY, dominant_term
from kernelcheck.proof.members import Ranges, sample_values
from kernelcheck.proof.verdict import Verdict
from kernelcheck.theory.complexity import Orders
from kernelcheck.theory.orders import without_outer
from kernelcheck.theory.results import Audit, ClaimStatus


def audit_order(claim: Claim, orders: Orders | None) -> Audit:
    assert claim.order is not None
    if orders is None:
        return _undecided(claim, "the scheme does not apply to this kernel, so it gives no order")
    stated = {r.lhs: r.rhs for r in claim.given if r.op == "==" and r.lhs in orders.ties}
    stated |= {
        r.rhs: r.lhs for r in claim.given if r.op == "==" and r.rhs in orders.ties and r.lhs not in stated
    }
    ties = {**orders.ties, **stated}
    found = orders.tied(ties)
    derived = getattr(found, claim.kind)
    if derived is None:
        return _undecided(claim, f"no order was derived: {found.verdict.method}")
    claimed = without_outer(claim.order)
    if claimed is None:
        return _undecided(claim, "it is not a multiple of log(n/ε)")
    status = _status([_trend(claimed.xreplace(ties) / without_outer(derived.formula), N)])
    if status == "unknown":
        return _undecided(claim, f"it could not be compared with {derived}")
    verdict = Verdict(found.verdict.status, f"the scheme gives {derived}")
    ranges = tuple(span for span in orders.ranges if span.variable not in stated)
    # An order that names no parameter speaks of fixed ones.
    if orders.family is None or not any(claimed.has(span.variable) for span in ranges):
        return Audit(claim, status, verdict)
    ours = getattr(orders.family, claim.kind).xreplace(stated)
    family = Verdict("sampled", f"compared, as n and as each parameter grows, with O({ours})")
    fixed = {p: v for p, v in ties.items() if all(p != span.variable for span in ranges)}
    return Audit(
        claim,
        status,
        verdict,
        _status(list(_trends((claimed / without_outer(ours)).xreplace(fixed), ranges))),
        family,
    )


def _undecided(claim: Claim, why: str) -> Audit:
    return Audit(claim, "unknown", Verdict("unknown", why))


def _trend(ratio: sp.Expr, variable: sp.Symbol) -> int | None:
    found = None if ratio.free_symbols - {variable} else dominant_term(ratio, variable, INFINITY)
    return None if found is None else trend(found)


def _trends(ratio: sp.Expr, ranges: Ranges) -> Iterator[int | None]:
    for values in sample_values(ranges, 3):
        yield _trend(ratio.xreplace(values), N)
    for p in (span.variable for span in ranges if span.hi == sp.oo):
        others = {span.variable: span.middle() for span in ranges if span.variable != p}
        yield _trend(ratio.xreplace({**others, N: sp.Integer(10**6)}), p)
        yield _trend(ratio.xreplace({**others, p: sp.log(N)}), N)


def _status(trends: list[int | None]) -> ClaimStatus:
    return (
        "unsupported"
        if -1 in trends
        else "unknown"
        if None in trends
        else "loose"
        if 1 in trends
        else "matches"
    )
