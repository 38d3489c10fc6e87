"""From statements on ψ, ρ, ϱ and D to statements on explicit formulas."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from kernelcheck.formula.symbols import (
    DECREASE,
    DPSI,
    KERNEL_FUNCTIONS,
    PSI,
    RHO,
    VARRHO,
    Operation,
    Operator,
    Relation,
    T,
    X,
)
from kernelcheck.kernel.whole import is_even_power, relaxed
from kernelcheck.numeric.exact import has, symbols_of, value_at
from kernelcheck.proof.asymptotics.expansion import End
from kernelcheck.proof.definedness import KERNEL_CALLS, in_turn, is_defined, operations
from kernelcheck.proof.exact.polynomials import spelling
from kernelcheck.proof.guards import Need, Shown, operations_of
from kernelcheck.proof.rules.algebra import relation_of
from kernelcheck.proof.statement import (
    ONE,
    ZERO,
    Defined,
    Span,
    Statement,
    WholeDefinition,
    expressions,
    positive,
)
from kernelcheck.proof.theorem import require, rule
from kernelcheck.theory.lemmas.relaxed import RelaxedKernel
from kernelcheck.theory.lemmas.subject import (
    POSITIVE,
    Subject,
    fact_of,
    parameters_of,
    without_decrease,
)


@rule
def smooth(goal: Statement) -> Iterator[Statement]:
    """The fact `smooth`: ψ, as it was typed, is defined, real and smooth for t > 0."""
    require(not fact_of(goal, "smooth").terms, "it has terms")
    subject = Subject(goal)
    domain = (*subject.parameters, POSITIVE)
    yield Statement(is_defined(subject.definition.formula, smooth_in=T), domain)
    yield from _cancelled_is_defined(subject)


@rule
def smooth_with_even_powers(goal: Statement) -> Iterator[Statement]:
    """The fact `smooth` for the kernel of `kernel/whole.py`, which is only three times differentiable.

    For a smooth u and e > k, |u|ᵉ has k continuous derivatives, and they are 0 where u is. ψ‴ takes k = 3
    derivatives of a power in ψ, one less of a power in ψ′, and one less again of a power in an integrand.
    """
    require(not fact_of(goal, "smooth").terms, "it has terms")
    subject = Subject(goal)
    kernel, domain = subject.kernel, (*subject.parameters, POSITIVE)
    assert isinstance(kernel, RelaxedKernel)
    formula, k = subject.definition.formula, 3 - subject.definition.order
    integrals = sorted(formula.atoms(sp.Integral), key=spelling)
    for g in integrals:
        is_single = g.limits == ((X, 1, T),) and not g.function.has(T, sp.Integral)
        require(is_single, "an integral is not a single one from 1 to t")
    places = [(operations(formula), T, k), *((operations(g.function), X, k - 1) for g in integrals)]
    for found, x, derivatives in places:
        spans = (*subject.parameters, Span(x, ZERO)) if x == X else domain
        for operation in (o for o in in_turn(found) if o.name != "Integral"):
            require(
                not any(has(u, sp.Integral) for u in operation.arguments), "it is not linear in an integral"
            )
            if operation.name == "Pow" and is_even_power(
                operation.arguments[0], operation.arguments[1], kernel.whole
            ):
                yield Statement(Relation(operation.arguments[1], ">", sp.S(derivatives)), subject.parameters)
            else:
                arguments = tuple(relaxed(u, kernel.whole) for u in operation.arguments)
                yield Statement(
                    Defined(frozenset({Operation(operation.name, arguments)}), frozenset({x})), spans
                )
    yield from _cancelled_is_defined(subject)


@rule
def next_whole(goal: Statement, p: sp.Symbol) -> Iterator[Need]:
    """The claim holds at the least value of a whole number in ψ, and from the next one on."""
    span, kernel = goal.span(p), goal.kernel
    assert isinstance(kernel, WholeDefinition)
    require(p in kernel.whole & parameters_of(kernel), "it is no whole number of the kernel")
    require(span.lo.is_Integer, "the span does not start at a whole number")
    yield goal.on(Span.at(p, span.lo))
    yield goal.on(replace(span, lo=span.lo + 1, lo_closed=True))
    yield Shown(operations_of(goal))


def _cancelled_is_defined(subject: Subject) -> Iterator[Statement]:
    domain = (*subject.parameters, POSITIVE)
    for operation in in_turn(subject.definition.cancelled):
        inside = any(X in symbols_of(argument) for argument in operation.arguments)  # of an integral
        spans = (*domain, Span(X, ZERO)) if inside else domain
        yield Statement(Defined(frozenset({operation})), spans)


@rule
def calls(goal: Statement, steepest: sp.Expr | None) -> Iterator[Statement]:
    """ψ and its derivatives take t > 0. With (11-a) and (11-b), ϱ takes s ≥ 0, and so does ρ if (11-c) holds.

    Otherwise ρ takes s up to -ψ′/2 at a `steepest` t in (0, 1], or below its limit if that t is 0.
    """
    claim, subject = goal.claim, Subject(goal)
    assert isinstance(claim, Defined)
    require(not claim.smooth_in, "it asks for smoothness")
    own = frozenset(operation for operation in claim.operations if operation.name in KERNEL_CALLS)
    for operation in in_turn(own):
        name, (u,) = operation.name, operation.arguments
        if "psi" in name:  # ψ or one of its derivatives
            yield from subject.facts("smooth")
            yield goal.that(positive(u))
        else:
            yield from subject.facts("11-a", "11-b")
            yield goal.that(positive(u, strict=False))
        if name in (RHO.__name__, DECREASE.__name__):
            yield from _reached(subject, u if name == RHO.__name__ else DPSI(VARRHO(u)), steepest)
    if rest := claim.operations - own:
        yield goal.that(Defined(rest))


def _reached(subject: Subject, s: sp.Expr, steepest: sp.Expr | None) -> Iterator[Statement]:
    """That -ψ′/2 takes the value s on (0, 1], so that ρ(s) exists."""
    if steepest is None:
        yield from subject.facts("11-c")
    elif steepest == 0:
        yield subject.down_to_zero(subject.kernel.dpsi)
        yield subject.goal.that(Relation(s, "<", -value_at(subject.kernel.dpsi, T, ZERO) / 2))
    else:
        yield subject.goal.that(Relation(steepest, "<=", ONE))
        yield subject.goal.that(Relation(s, "<=", -DPSI(steepest) / 2))


@rule
def unfold(goal: Statement) -> Iterator[Statement]:
    """Put in the formulas of ψ and of its derivatives. An inverse function stays as a root to be found."""
    claim = relation_of(goal)
    yield goal.that(is_defined(*expressions(claim)))
    yield Subject(goal).explicit(claim)


@rule
def inverse(goal: Statement, call: sp.Expr, variable: sp.Symbol, span: Span) -> Iterator[Statement]:
    """Take ρ(kx) or ϱ(kx) as the new variable of `span`, in terms of which x is explicit.

    As -ψ′/2 and ψ grow away from 1, an end of the span is right if their value there bounds kx.
    """
    claim, subject, t = relation_of(goal), Subject(goal), span.variable
    require(
        call.func in (RHO, VARRHO) and t.is_positive and not has(call.args[0], *KERNEL_FUNCTIONS), "no call"
    )
    (u,) = call.args
    k = u / variable
    side = 1 if call.func == VARRHO else -1  # of 1, on which the new variable lies

    def key(x: sp.Expr) -> sp.Expr:
        return PSI(x) if side > 0 else -DPSI(x) / 2

    require(variable not in symbols_of(k) | parameters_of(subject.definition), "the argument is not kx")
    yield goal.that(is_defined(*expressions(claim), call))
    yield goal.that(positive(k))

    def on_its_side(end: End) -> Statement:
        return goal.that(positive(side * (end.point - 1), strict=False))

    def within(end: End) -> Operator:
        return "<=" if span.is_closed_at(end) else "<"

    # The inverse function stays between 1, which it may reach, and 0 or ∞. Other ends need a proof.
    near, far = span.end(lower=side > 0), span.end(lower=side < 0)
    if not (near.point == ONE and span.is_closed_at(near)):
        yield on_its_side(near)
        yield goal.that(Relation(key(near.point), within(near), u))
    if far.point != (sp.oo if side > 0 else ZERO):
        yield on_its_side(far)
        yield goal.that(Relation(u, within(far), key(far.point)))
    lhs, rhs = (without_decrease(f).xreplace({call: t}) for f in (claim.lhs, claim.rhs))
    yield subject.explicit(Relation(lhs, claim.op, rhs), span, given=(Relation(variable, "==", key(t) / k),))


@rule
def solution(goal: Statement) -> Iterator[Need]:
    """ρ(s) or ϱ(s) is a formula that solves its equation, and lies on the right side of 1."""
    claim = relation_of(goal)
    call, t = (claim.lhs, claim.rhs) if claim.lhs.func in (RHO, VARRHO) else (claim.rhs, claim.lhs)
    require(claim.op == "==" and call.func in (RHO, VARRHO), "the claim is not an equation for ρ or ϱ")
    yield from Subject(goal).facts("11-a", "11-b")
    yield goal.that(Relation(-DPSI(t) / 2 if call.func == RHO else PSI(t), "==", call.args[0]))
    yield goal.that(Relation(t, "<=" if call.func == RHO else ">=", ONE))
    yield Shown(frozenset({Operation(call.name, call.args)}))  # the formula is its value
