"""Derivatives, by the sum, product and chain rules. Coq derives each one: no formula is assumed."""

from collections.abc import Callable

from kernelcheck.coq.script import Claim, Scope, less
from kernelcheck.coq.terms import (
    ONE,
    ZERO,
    Term,
    Untranslatable,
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
        if g.op in ("call", "^"):
            (inner, chain), (outer, lemma) = of(v), outside(g, v)
            return outer * inner, f"slope_call {chain} ({lemma})"
        (a, first), (b, second) = of(u), of(v)
        if g.op == "neg":
            return -a, f"slope_neg {first}"
        if g.op == "/":
            return (a * v - b * u) / v**2, f"slope_div {first} {second} {scope.nonzero(v)}"
        value, name = {"+": (a + b, "add"), "-": (a - b, "sub"), "*": (a * v + u * b, "mul")}[g.op]
        return value, f"slope_{name} {first} {second}"

    def outside(g: Term, u: Term) -> tuple[Term, str]:
        if g.op == "^":
            k = int(g.label)
            return number(k) * u ** (k - 1), f"slope_pow {k - 1} {u}"
        if g.label == "integral" and x not in g.args[0].variables:
            value = g.args[0].args[0].put({variable(X): u})
            return (
                value,
                f"slope_integral {smooth_integrand(scope, g.args[0])} {u} {scope.show(less(ZERO, u))}",
            )
        if g.label not in _SLOPES:
            raise Untranslatable(f"the derivative of {g.label} has no translation")
        inside = f" {scope.show(less(ZERO, u))}" if g.label in ("ln", "sqrt") else ""
        return _SLOPES[str(g.label)](u), f"slope_{g.label} {u}{inside}"

    return of(f)


def smooth_integrand(scope: Scope, integrand: Term) -> str:
    """That it has a derivative at each x > 0."""
    inner, x = scope.case().enter((*scope.domain, Span(X, NOUGHT)), scope.given), variable(X)
    value, proof = derivative(inner, integrand.args[0], x)
    name = scope.discharge(inner, slope(integrand.args[0], x, value), proof)
    return f"(g := {function(x, value)}) (f := {integrand}) {name}"
