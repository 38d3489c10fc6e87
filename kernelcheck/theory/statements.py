"""Deciding one inequality or identity in ψ, its derivatives, ρ, ϱ and D."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import RHO, VARRHO, Operator, Relation, T
from kernelcheck.frozen import FrozenMap
from kernelcheck.kernel.model import Kernel
from kernelcheck.numeric.balls import constant, program
from kernelcheck.numeric.exact import differentiate
from kernelcheck.numeric.intervals import NotEnclosed, precision
from kernelcheck.numeric.inverse import Along
from kernelcheck.numeric.rounding import round_down, round_up
from kernelcheck.proof.algebra import is_zero
from kernelcheck.proof.fitting import least_constant
from kernelcheck.proof.members import Ranges, sample_values, with_values
from kernelcheck.proof.prover import prove
from kernelcheck.proof.signs import sign
from kernelcheck.proof.span import Span
from kernelcheck.proof.verdict import Step, Verdict, conjunction
from kernelcheck.proof.witness import first_negative, refuted_at
from kernelcheck.theory.inverses import inverts
from kernelcheck.theory.meaning import KERNEL_FUNCTIONS, branch, meaning, without_decrease


class Change(NamedTuple):
    """A change of variable that turns one inverse function into t, on a span that covers the old one."""

    call: sp.Expr
    old: sp.Symbol
    value: sp.Expr  # of the old variable, in t
    span: Span

    def apply(self, kernel: Kernel, f: sp.Expr) -> sp.Expr:
        place = sp.Dummy(positive=True)
        explicit = meaning(kernel, without_decrease(f).xreplace({self.call: place}))
        return explicit.xreplace({place: T, self.old: self.value})


def change_of_variable(kernel: Kernel, f: sp.Expr, span: Span) -> Change | None:
    """For the first ρ or ϱ in f whose argument is a positive multiple of the variable."""
    x = span.variable
    for call in sorted(without_decrease(f).atoms(RHO, VARRHO), key=sp.default_sort_key):
        k = call.args[0] / x
        if k.free_symbols or sign(k) != 1 or not (span.lo.is_nonnegative or span.lo.free_symbols):
            continue
        inverse = branch(kernel, call.func)
        near, far = sp.S.One, sp.oo if inverse.side > 0 else sp.S.Zero
        if not (inverse.key.free_symbols - {T} or span.lo.free_symbols or span.lo == 0):
            try:
                with precision():
                    start = inverse.at(k * span.lo)
                    near = round_down(start.lo, 9) if inverse.side > 0 else round_up(start.hi, 9)
            except NotEnclosed:
                continue
        closed = near != 1 or span.lo_closed
        new = Span(T, near, far, closed) if inverse.side > 0 else Span(T, far, near, False, closed)
        return Change(call, x, inverse.key / k, new)
    return None


def decide(kernel: Kernel, relation: Relation, span: Span, ranges: Ranges, effort: float) -> Verdict:
    """A kernel with ρ, ϱ or D in the relation must satisfy (11-a) and (11-b)."""
    if relation.op == "==":
        return _identity(kernel, relation, span, ranges, effort)
    f = relation.rhs - relation.lhs if "<" in relation.op else relation.lhs - relation.rhs
    return _inequality(kernel, f, span, ranges, "=" not in relation.op, effort)


def _inequality(
    kernel: Kernel, f: sp.Expr, span: Span, ranges: Ranges, strict: bool, effort: float
) -> Verdict:
    direct = meaning(kernel, f)
    if not direct.has(Along):
        return prove(direct, span, ranges, strict=strict, effort=effort)
    change = change_of_variable(kernel, f, span)
    if not ranges and (point := first_negative(direct, span, span.samples()[:11])) is not None:
        return refuted_at(span.variable, point)
    if change is not None and not (ranges and change.apply(kernel, f).has(Along)):
        verdict = prove(change.apply(kernel, f), change.span, ranges, strict=strict, effort=effort)
        if verdict.proved:
            text = "Change the variable, which reaches every value at which the inverse function is defined:"
            return verdict.under(text, Relation(change.call, "==", T))
        if (
            verdict.witness is not None
            and (found := _carried_back(direct, span, ranges, change, verdict.witness)) is not None
        ):
            return found
    if not ranges:
        return prove(direct, span, strict=strict, effort=effort / 2)
    for values in sample_values(ranges, int(8 * effort)):
        part = span.substitute(values)
        if (
            part.has_interior
            and (point := first_negative(direct.xreplace(values), part, part.samples()[:9])) is not None
        ):
            return with_values(refuted_at(span.variable, point), values)
    return Verdict(
        "sampled", "no proof for the whole family", unsettled=(", ".join(map(str, (span, *ranges))),)
    )


def _carried_back(
    direct: sp.Expr, span: Span, ranges: Ranges, change: Change, witness: FrozenMap[str, sp.Expr]
) -> Verdict | None:
    values = {p.variable: witness[p.variable.name] for p in ranges}
    try:
        with precision(512):
            old = program(change.value.xreplace(values), T).ball(constant(witness["t"])).mid()
            nearby = [rounded(old, digits) for digits in range(1, 13) for rounded in (round_up, round_down)]
    except NotEnclosed:
        return None
    point = first_negative(direct.xreplace(values), span.substitute(values), nearby)
    return None if point is None else with_values(refuted_at(span.variable, point), values)


def _identity(kernel: Kernel, relation: Relation, span: Span, ranges: Ranges, effort: float) -> Verdict:
    for call, other in ((relation.lhs, relation.rhs), (relation.rhs, relation.lhs)):
        if call.func in (RHO, VARRHO) and not other.has(*KERNEL_FUNCTIONS):
            verdict = inverts(branch(kernel, call.func), other, call.args[0], span, ranges, effort)
            if verdict.proved:
                return verdict
    f = relation.lhs - relation.rhs
    explicit = meaning(kernel, f)
    exact = is_zero(explicit) or (
        explicit.has(sp.Integral) and is_zero(differentiate(explicit, span.variable))
    )

    def sides() -> Iterator[Verdict]:
        # Unless f is constant, one of the two fails near any point: look there before any long search.
        for values in () if exact else sample_values(ranges, 4):
            part = span.substitute(values)
            for g in (explicit, -explicit) if part.has_interior else ():
                if (point := first_negative(g.xreplace(values), part, part.samples()[:9])) is not None:
                    yield with_values(refuted_at(span.variable, point), values)
        for g in (f,) if is_zero(explicit) else (f, -f):
            yield _inequality(kernel, g, span, ranges, False, effort if exact else effort / 10)

    verdict = conjunction(sides())
    if verdict.refuted:
        return replace(verdict, steps=())
    if verdict.proved and is_zero(explicit):
        step = Step("Both sides are defined, and their difference cancels to 0 exactly.")
        return Verdict("proved", "an exact identity", steps=(step,))
    return verdict


def corrected(kernel: Kernel, relation: Relation, span: Span, effort: float) -> Relation | None:
    """The inequality with the best factor on the varying part of its bounding side, if one makes it true."""
    if relation.op == "==":
        return None
    on_left = relation.rhs.has(*KERNEL_FUNCTIONS) and not relation.lhs.has(*KERNEL_FUNCTIONS)
    bound, other = (relation.lhs, relation.rhs) if on_left else (relation.rhs, relation.lhs)
    rest, part = bound.as_independent(span.variable, as_Add=True)
    if part == 0:
        rest, part = sp.S.Zero, bound
    upper = ("<" in relation.op) != on_left
    change = change_of_variable(kernel, relation.lhs - relation.rhs, span)
    # A factor on a sum's varying part alone, or on the whole side.
    for fixed, scaled in dict.fromkeys(((rest, part), (sp.S.Zero, bound))):
        scaled = scaled.as_independent(span.variable, as_Add=False)[1]
        sides = [change.apply(kernel, f) if change else meaning(kernel, f) for f in (other - fixed, scaled)]
        small, large = sides if upper else sides[::-1]
        fit = least_constant(small, large, change.span if change else span, 1 if upper else -1, effort / 2)
        if fit is not None:
            better = fixed + (fit.constant if upper else 1 / fit.constant) * scaled
            op: Operator = "<=" if "<" in relation.op else ">="
            return Relation(better, op, other) if on_left else Relation(other, op, better)
    return None
