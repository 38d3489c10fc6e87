"""Single members of the family under the standing assumption, to show that a condition fails there."""

from collections.abc import Mapping

import sympy as sp

from kernelcheck.formula.symbols import DPSI, T
from kernelcheck.numeric.exact import put
from kernelcheck.proof.statement import ONE, ZERO, Span, gap
from kernelcheck.report.section.basis import Basis
from kernelcheck.report.section.sizes import Sizes
from kernelcheck.theory.lemmas.conditions import INEQUALITIES

Member = dict[sp.Expr, sp.Expr]


def is_standing(basis: Basis, point: Mapping[str, sp.Expr]) -> bool:
    """Whether the values that the point gives to free parameters meet the standing assumption."""
    values = {s.variable: sp.S(point[s.variable.name]) for s in basis.free if s.variable.name in point}
    relations = (r for span in basis.free for r in span.relations())
    return not any(sp.Rel(put(r.lhs, values), put(r.rhs, values), r.op) is sp.false for r in relations)


def first_member(basis: Basis) -> Member | None:
    """Each parameter at the start of its range, or a little after an open one."""
    member: Member = {}
    whole = {p.symbol for p in basis.analysis.kernel.parameters if p.integer}
    for span in basis.free:
        lo, hi = put(span.lo, member), put(span.hi, member)
        value = lo if span.lo_closed else lo + 1 if hi == sp.oo else (lo + hi) / 2
        if not (value.is_Integer if span.variable in whole else value.is_Rational):
            return None
        member[span.variable] = value
    return member


def _at(basis: Basis, member: Member, f: sp.Expr) -> sp.Expr:
    return put(basis.subject.meaning(f), {**basis.subject.values, **member})


def is_bounded_near_zero(basis: Basis, member: Member) -> bool:
    """Whether ψ′, and so ψ, is evidently bounded on (0, 1)."""
    return Sizes((Span(T, ZERO, ONE),)).is_bounded(_at(basis, member, DPSI(T)))


def fails_at(basis: Basis, member: Member, name: str, t: sp.Expr) -> bool:
    """Whether the inequality of this condition evidently fails at t."""
    return Sizes(()).range(put(_at(basis, member, gap(INEQUALITIES[name].relation)), {T: t})).hi < 0
