"""Terms at one point of a domain. The values only guide a translation: Coq sees none of them."""

from collections.abc import Callable, Mapping
from copy import copy
from fractions import Fraction
from functools import cache

import sympy as sp
from flint import arb

from kernelcheck.coq.terms import PI, Term, arithmetic, unfolded, variable
from kernelcheck.numeric.intervals import integer_power, precision, to_fraction
from kernelcheck.proof.statement import Domain

BITS = 400
_GAUSS_NODES = 24


class Samples:
    def __init__(self, formula_of: Callable[[Term], Term | None] = lambda _: None, bits: int = BITS) -> None:
        self._formula_of, self._bits = formula_of, bits
        self._point: dict[Term, arb] = {}
        self._known: dict[Term, arb] = {}

    def on(self, domain: Domain, term: Callable[[sp.Expr], Term], values: Mapping[Term, Term]) -> "Samples":
        """At an ordinary point inside the spans. An atom that has a value takes it."""
        other = Samples(self._formula_of)
        other._point = dict(self._point)
        with precision(BITS):
            for i, span in enumerate(domain):
                share = (arb(i + 2).sqrt() + 1).log().sin() ** 2 * 3 / 4
                lo, hi = (other.value(term(end.point)) if end.finite else None for end in span.ends)
                lo = arb(0) if lo is None and span.variable.is_positive else lo
                if lo is not None:
                    there = lo + share * (1 + abs(lo) if hi is None else hi - lo)
                else:
                    there = share if hi is None else hi - share * (1 + abs(hi))
                other.fix(variable(span.variable), there)
        for atom, value in values.items():
            other.fix(atom, other.value(value))
        return other

    def fix(self, atom: Term, value: arb) -> None:
        self._point, self._known = self._point | {atom: value}, {}

    def value(self, f: Term) -> arb:
        if f in self._point:
            return self._point[f]
        if f not in self._known:
            with precision(self._bits):
                self._known[f] = self._computed(f)
        return self._known[f]

    def _computed(self, f: Term) -> arb:
        if f.op == "num" or f == PI:
            return arb.pi() if f == PI else arb(int(f.label))
        if not f.is_atom:
            args = [self.value(part) for part in f.args]
            return integer_power(args[0], int(f.label)) if f.op == "^" else arithmetic(f, args)
        if (formula := unfolded(f) or self._formula_of(f)) is not None:
            return self.value(formula)
        u = self.value(f.args[-1])
        if f.label == "integral":
            return self._integral(f.args[0], u)
        # For these it is enough that equal arguments give equal values, of the right sign.
        if f.label in ("rho", "varrho", "decrease"):
            return (1 + u.atan()) ** {"rho": -1, "varrho": 1, "decrease": 2}[str(f.label)]
        return getattr(u, "log" if f.label == "ln" else str(f.label))()

    def _integral(self, integrand: Term, upper: arb) -> arb:
        """By Gauss's rule in log x. The rule is fixed, so equal integrals get exactly equal values."""
        inside, width, total = copy(self), upper.log(), arb(0)
        inside._known = {}
        bound = Term("var", integrand.label)
        for node, weight in _gauss_rule():
            constants = {f: value for f, value in inside._known.items() if bound not in f.variables}
            inside.fix(bound, x := (width * (node + 1) / 2).exp())
            inside._known = constants
            total += weight * x * inside.value(integrand.args[0])
        return total * width / 2


@cache
def _gauss_rule() -> list[tuple[arb, arb]]:
    """The nodes in [-1, 1], with their weights."""
    with precision(BITS):
        return [arb.legendre_p_root(_GAUSS_NODES, k, weight=True) for k in range(_GAUSS_NODES)]


def is_nil(x: arb) -> bool:
    """Whether it seems to be exactly 0."""
    return bool(x.contains(0) and x.rad() < 1e-60)


def simple_ratio(a: arb, b: arb) -> Fraction | None:
    """a/b, if it seems to be a positive rational number."""
    with precision(BITS):
        ratio = a / b
        if not (ratio > 1e-15 and ratio < 1e15 and ratio.rad() < 1e-60):
            return None
        guess = to_fraction(ratio).limit_denominator(10**15)
        return guess if is_nil(ratio * guess.denominator - guess.numerator) else None
