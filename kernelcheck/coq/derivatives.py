"""Derivatives, by the sum, product and chain rules. Coq derives each one: no formula is assumed."""

from collections.abc import Callable
from contextlib import suppress

import sympy as sp

from kernelcheck.coq.script import Claim, Scope, less
from kernelcheck.coq.terms import (
    ONE,
    ZERO,
    Term,
    Untranslatable,
    call,
    cos,
    cosh,
    exp,
    function,
    number,
    sin,
    sinh,
    sqrt,
    unfolded,
    variable,
)
from kernelcheck.formula.symbols import X
from kernelcheck.proof.statement import ZERO as NOUGHT
from kernelcheck.proof.statement import Span

# As the library's lemmas slope_NAME write them.
_SLOPES: dict[str, Callable[[Term], Term]] = {
    "exp": exp,
    "ln": lambda u: ONE / u,
    "sqrt": lambda u: ONE / (number(2) * sqrt(u)),
    "sin": cos,
    "cos": lambda u: -sin(u),
    "sinh": cosh,
    "cosh": sinh,
    "atan": lambda u: ONE / (ONE + u**2),
}


def slope(f: Term, x: Term, value: Term) -> str:
    return f"slope {function(x, f)} {x} {value}"


def has_slope(scope: Scope, f: Term, x: Term, value: Term) -> str:
    """A proof that the derivative of f in x is the value."""
    found, proof = derivative(scope, f, x)
    return scope.have(slope(f, x, value), f"slope_is {proof} {scope.show(Claim(found, '=', value))}")


def derivative(scope: Scope, f: Term, x: Term) -> tuple[Term, str]:
    """The derivative as the rules leave it, and its proof."""
    known: dict[Term, tuple[Term, str]] = {}

    def of(g: Term) -> tuple[Term, str]:
        if x not in g.variables:
            return ZERO, f"(slope_const {g} {x})"
        if g == x:
            return ONE, f"(slope_id {x})"
        if g not in known:
            value, proof = rule(g)
            known[g] = value, scope.have(slope(g, x, value), proof)
        return known[g]

    def rule(g: Term) -> tuple[Term, str]:
        if g.op == "call" and g.label not in _SLOPES and (definition := unfolded(g)) is not None:
            return of(definition)
        u, v = g.args[0], g.args[-1]
        if g.label == "integral" and x in u.variables:
            return _under_the_integral(scope, g, x)
        if g.op in ("call", "^"):
            (inner, chain), (outer, lemma) = of(v), _outside(scope, g)
            return outer * inner, f"slope_call {chain} ({lemma})"
        (a, first), (b, second) = of(u), of(v)
        if g.op == "neg":
            return -a, f"slope_neg {first}"
        if g.op == "/":
            return (a * v - b * u) / v**2, f"slope_div {first} {second} {scope.nonzero(v)}"
        value, name = {"+": (a + b, "add"), "-": (a - b, "sub"), "*": (a * v + u * b, "mul")}[g.op]
        return value, f"slope_{name} {first} {second}"

    return of(f)


def _outside(scope: Scope, g: Term) -> tuple[Term, str]:
    """The slope of a power or a call in its last argument, and the lemma that gives it."""
    u = g.args[-1]
    if g.op == "^":
        k = int(g.label)
        return number(k) * u ** (k - 1), f"slope_pow {k - 1} {u}"
    if g.label == "integral":
        integrand, positive = g.args[0], scope.show(less(ZERO, u))
        value = integrand.args[0].put({variable(X): u})
        return value, f"slope_integral {smooth_integrand(scope, integrand)} {u} {positive}"
    if g.label not in _SLOPES:
        raise Untranslatable(f"the derivative of {g.label} has no translation")
    inside = f" {scope.show(less(ZERO, u))}" if g.label in ("ln", "sqrt") else ""
    return _SLOPES[str(g.label)](u), f"slope_{g.label} {u}{inside}"


def smooth_integrand(scope: Scope, integrand: Term) -> str:
    """That it has a derivative at each x > 0."""
    inner, x = scope.case().enter((*scope.domain, Span(X, NOUGHT)), scope.given), variable(X)
    value, proof = derivative(inner, integrand.args[0], x)
    name = scope.discharge(inner, slope(integrand.args[0], x, value), proof)
    return f"(g := {function(x, value)}) (f := {integrand}) {name}"


def _under_the_integral(scope: Scope, integral: Term, q: Term) -> tuple[Term, str]:
    """Leibniz's rule. It needs the integrand on both sides of q, so the widest span is tried first."""
    span = next((span for span in scope.domain if variable(span.variable) == q), None)
    if span is None or q in integral.args[1].variables:
        raise Untranslatable("an integral's limit and its integrand both hold the variable")
    for wider in (Span(span.variable, -sp.oo), Span(span.variable, NOUGHT)):
        with suppress(Untranslatable):
            return _leibniz(scope, integral, wider)
    return _leibniz(scope, integral, span.interior)


def _leibniz(scope: Scope, integral: Term, span: Span) -> tuple[Term, str]:
    """For a parameter that lies strictly inside this span."""
    (integrand, u), q, x = integral.args, variable(span.variable), variable(X)
    f, spans = integrand.args[0], (span if s.variable == span.variable else s for s in scope.domain)
    own = scope.blank().enter((*spans, Span(X, NOUGHT)))
    (g, in_q), (k, in_x) = derivative(own, f, q), derivative(own, f, x)

    def regular(p: Term, y: Term) -> str:
        at = {q: p, x: y}
        in_first = f"slope {function(q, f.put({x: y}))} {p} {g.put(at)}"
        in_second = f"slope {function(x, f.put({q: p}))} {y} {k.put(at)}"
        return f"{in_first} /\\ {in_second} /\\ joint (fun {q} {x} : R => {g.text}) {p} {y}"

    lemma = own.lemma(regular(q, x), f"(conj {in_q} (conj {in_x} {_jointly_continuous(own, g, q, x)}))")
    a, b = (scope.term(end.point) if end.finite else q - end.inward for end in span.ends)
    inside = (scope.show(less(*pair)) for pair in ((ZERO, u), (a, q), (q, b)))
    case = scope.case()
    p, y = case.introduce(scope.sample(q)), case.introduce(scope.sample(ONE))
    for pair in ((a, p), (p, b), (ZERO, y)):
        case.assume(less(*pair))
    around = scope.discharge(case, regular(p, y), case.applied(lemma, {q: p, x: y}))
    functions = " ".join(f"(fun {q} {x} : R => {h.text})" for h in (f, g, k))
    return call(
        "integral", function(x, g), u
    ), f"leibniz {functions} {a} {b} {q} {u} {' '.join(inside)} {around}"


def _jointly_continuous(scope: Scope, f: Term, p: Term, x: Term) -> str:
    """A proof that f is continuous in the two variables at once."""
    known = {p: f"(continuity_2d_pt_id1 {p} {x})", x: f"(continuity_2d_pt_id2 {p} {x})"}

    def of(g: Term) -> str:
        if not g.variables & {p, x}:
            return f"(continuity_2d_pt_const {p} {x} {g})"
        if g not in known:
            known[g] = scope.have(f"joint (fun {p} {x} : R => {g.text}) {p} {x}", rule(g))
        return known[g]

    def rule(g: Term) -> str:
        if g.op == "call" and g.label not in _SLOPES and (definition := unfolded(g)) is not None:
            return of(definition)
        u, v = g.args[0], g.args[-1]
        if g.op in ("call", "^"):
            return f"joint_call {of(v)} ({_outside(scope, g)[1]})"
        if g.op == "neg":
            return f"continuity_2d_pt_opp _ _ _ {of(u)}"
        if g.op == "/":
            return f"joint_div {of(u)} {of(v)} {scope.nonzero(v)}"
        name = {"+": "plus", "-": "minus", "*": "mult"}[g.op]
        return f"continuity_2d_pt_{name} _ _ _ _ {of(u)} {of(v)}"

    return of(f)
