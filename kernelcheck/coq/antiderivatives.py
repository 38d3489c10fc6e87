"""An integral from 1 to t as t tends to 0 or to ∞, by the leading terms of its integrand g.

Find an elementary h whose slope has the order of g, and let L be the limit of g/h′. Then Lh is the leading
term of the integral, and the same is done with g - Lh′. If g = P′ + r·h′ in the end, where r is bounded, then

    ∫g = P(t) + r·h(t) + C

for another r in the same bounds, and a bounded C. For g = 1/(x² + x³) near 0, one step gives P = -1/t and
h = log t, with r near -1.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple, Protocol

import sympy as sp

from kernelcheck.coq.derivatives import has_slope, smooth_integrand
from kernelcheck.coq.intervals import excludes_zero
from kernelcheck.coq.ranges import ROUGH, Ranges
from kernelcheck.coq.reasoning import Reasoner
from kernelcheck.coq.script import Claim, less
from kernelcheck.coq.terms import ONE, ZERO, Term, Untranslatable, Z, function, number, to_sympy, variable
from kernelcheck.formula.symbols import X


class Orders(Protocol):
    """What is needed of an expansion near the end."""

    def same(self, a: Term, b: Term) -> bool: ...

    def order_of(self, f: Term) -> Term:
        """The product of scales that has the order of f, as a formula in the variable."""

    def limit_of(self, f: Term) -> Term:
        """The limit of f over that product. The range of that quotient becomes a fact."""


class Integrated(NamedTuple):
    """The integral is equal to `value`, in which each atom of `limits` is bounded, and near that number."""

    value: Term
    proof: str
    limits: dict[Term, Term]


def near_end(scope: Reasoner, orders: Orders, integral: Term, terms: int) -> Integrated:
    """With so many terms in P. The last span of the scope is the tail, and its variable is the limit."""
    span, (integrand, t) = scope.domain[-1], integral.args
    g, P, p = integrand.args[0].put({variable(X): t}), ZERO, ZERO
    for left in range(terms, -1, -1):
        h, k = _antiderivative(scope, orders, g - p)
        limit = orders.limit_of((g - p) / k)
        if not left or orders.same(g - p, limit * k):
            break
        P, p = P + limit * h, p + limit * k

    ratio = (g - p) / k
    least, most = Ranges(scope, ROUGH, asks=False).bounds(ratio)
    lo, hi = least.small, most.large
    bounded = f"(conj {scope.nonzero(k)} {_between(scope, lo, ratio, hi)})"
    reasons = f"(conj {has_slope(scope, P, t, p)} (conj {has_slope(scope, h, t, k)} {bounded}))"

    def on_tail(x: Term) -> str:
        slopes = (f"slope {function(t, f)} {x} {value.put({t: x})}" for f, value in ((P, p), (h, k)))
        return " /\\ ".join([*slopes, f"{k.put({t: x})} <> 0", f"{lo} <= {ratio.put({t: x})} <= {hi}"])

    lemma = scope.lemma(on_tail(t), reasons, "an integrand near an end")
    start = scope.term(span.hi if span.lo == 0 else span.lo)
    a, b = (t, start) if span.lo == 0 else (start, t)
    case = scope.case()
    x = case.introduce(scope.sample((a + b) / 2))
    case.assume(less(a, x, False))
    case.assume(less(x, b, False))
    between = scope.discharge(case, on_tail(x), case.applied(lemma, {t: x}))

    inside = (_between(scope, a, c, b) for c in (start, t))
    functions = " ".join(str(function(t, f)) for f in (P, p, h, k))
    proof = (
        f"integral_like {smooth_integrand(scope, integrand)} {functions} {lo} {hi} {a} {b} {start} {t} "
        f"{scope.show(less(ZERO, a))} {' '.join(inside)} {between}"
    )
    constant = integral.put({t: start}) - P.put({t: start}) - Z * h.put({t: start})
    equation = Claim(integral, "=", P + Z * h + constant)
    near = scope.sample((integral - P - constant.put({Z: ZERO})) / (h - h.put({t: start})))
    r = scope.witness(near, proof, (less(lo, Z, False), less(Z, hi, False), equation), Z)
    C, middle = _named(scope, constant.put({Z: r}))
    value = P + r * h + C
    renamed = f"(f_equal (Rplus {P + r * h}) (eq_sym {scope.show(Claim(C, '=', constant.put({Z: r})))}))"
    same = scope.have(Claim(integral, "=", value), f"eq_trans {scope.facts[equation.put({Z: r})]} {renamed}")
    return Integrated(value, same, {r: limit, C: middle})


def _between(scope: Reasoner, a: Term, x: Term, b: Term) -> str:
    return f"(conj {scope.show(less(a, x, False))} {scope.show(less(x, b, False))})"


def _antiderivative(scope: Reasoner, orders: Orders, g: Term) -> tuple[Term, Term]:
    """h and h′, where h′ has the order of g."""
    t = scope.domain[-1].variable

    def order_of(f: Term) -> sp.Expr:
        return sp.powsimp(to_sympy(orders.order_of(f), (span.variable for span in scope.domain)))

    def guesses(m: sp.Expr) -> Iterator[sp.Expr]:
        yield m * t  # for a power of t
        yield m * t * sp.log(t)  # for 1/t, times a power of the logarithm
        if m.has(t):
            yield m * order_of(scope.term(m / m.diff(t)))  # for an exponential

    for guess in map(sp.powsimp, guesses(order_of(g))):
        k = scope.term(sp.powsimp(guess.diff(t)))
        if not orders.same(k, ZERO) and orders.order_of(g / k) == ONE:
            return scope.term(guess), k
    raise Untranslatable("the order of an integral was not found")


def _named(scope: Reasoner, constant: Term) -> tuple[Term, Term]:
    """A new variable with the range of the constant, and the middle of that range."""
    ranges = Ranges(scope, ROUGH, asks=False)
    if not excludes_zero(ranges.of(constant)):  # its terms cancel
        ranges = Ranges(scope, ROUGH + ROUGH // 2, asks=False)
    lo, hi, *_ = ranges.of(constant)
    if not (isinstance(lo, Fraction) and isinstance(hi, Fraction)):
        raise Untranslatable("an integral cannot be enclosed where its tail starts")
    C = scope.define(constant)
    ranges.carry(C, constant, scope.show(Claim(C, "=", constant)))
    return C, number(((lo + hi) / 2).limit_denominator(2**40))
