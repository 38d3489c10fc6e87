"""Bounds by powers of t on (0, 1], term by term, for formulas that have no parameter.

From sinh t ≥ t, the sum 6/sinh⁴(t) + 1/t² is at most 6/t⁴ + 1/t², and so at most 7/t⁴. A factor such as
exp(1/t), which outgrows every power, is carried along as it is.
"""

from collections.abc import Iterable
from typing import NamedTuple

import sympy as sp

from kernelcheck.formula.symbols import Relation, T
from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.exact import put
from kernelcheck.numeric.intervals import precision
from kernelcheck.numeric.rounding import round_down, round_up
from kernelcheck.proof.statement import ONE, ZERO, Span
from kernelcheck.report.section.sizes import Sizes
from kernelcheck.report.section.writing import Untold

ABOVE, BELOW = 1, -1
_LOGARITHM = sp.log(1 / T, evaluate=False)


def rounded(c: sp.Expr, side: int, digits: int) -> sp.Expr:
    """A short number on that side of c."""
    if c.is_Rational and abs(c.p) < 100 and c.q < 10:
        return c
    if (c * 10**9).is_Integer and len(str(abs(c) * 10**9).rstrip("0")) <= digits:
        return c
    with precision():
        return (round_up if side == ABOVE else round_down)(constant(c), digits)


class Monomial(NamedTuple):
    """c·steep/tᵏ, where `steep` is the exponential, or 1."""

    c: sp.Expr
    k: sp.Expr
    steep: sp.Expr = ONE

    @property
    def formula(self) -> sp.Expr:
        return self.c * self.steep / T**self.k


class Powers:
    """`used` collects the comparisons on which the bounds rest, each with its reason if it needs one.

    Every method raises Untold if it knows no bound.
    """

    def __init__(self, end: sp.Expr = ONE) -> None:
        """The bounds hold for 0 < t ≤ end, which is at most 1."""
        self.end, self.sizes = end, Sizes((Span(T, ZERO, end, hi_closed=True),))
        self.used: dict[Relation, str] = {}

    def termwise(self, f: sp.Expr, side: int, steep: sp.Expr = ONE) -> list[Monomial]:
        """A bound on each term of the sum f. A term that has no bound is dropped, if its sign allows that."""
        found = []
        for term in sp.Add.make_args(f):
            carried = steep if steep in sp.Mul.make_args(term) else ONE
            c, rest = term.as_independent(T, as_Add=False)
            factors = [g for g in sp.Mul.make_args(rest) if g != carried]
            negative = [g for g in factors if self.sizes.at_least(-g)]
            c, rest = c * (-1) ** len(negative), sp.Mul(*(-g if g in negative else g for g in factors))
            if rest.could_extract_minus_sign():  # -log t is a product itself
                rest = rest.xreplace({sp.log(T): -_LOGARITHM})
            before = dict(self.used)
            try:
                inner = side if self.sizes.at_least(c) else -side
                bounds = [self._bound(self._without_calls(g, inner), inner) for g in _multiplied_out(rest)]
            except Untold:
                self.used = before
                if not self.sizes.at_least(-side * term):
                    raise
            else:
                found += [Monomial(rounded(c * x.c, side, 3), x.k, carried) for x in bounds]
        return found

    def _without_calls(self, product: sp.Expr, side: int) -> sp.Expr:
        """The product with a rational function for each call in it, so that common factors cancel."""
        powers = (g.as_base_exp() for g in sp.Mul.make_args(product))
        return sp.Mul(
            *(
                (self._replaced(g, side if e > 0 else -side) if g.is_Function and e.is_Rational else g) ** e
                for g, e in powers
            )
        )

    def _replaced(self, f: sp.Expr, side: int) -> sp.Expr:
        bound, reason = self._compared(f, side)
        self._bound(bound, side)  # which sees to it that the bound is positive
        self.used[Relation(f, "<=" if side == ABOVE else ">=", bound)] = reason
        return bound

    def _bound(self, f: sp.Expr, side: int) -> Monomial:
        """For an f that is seen to be positive."""
        if not f.has(T):
            if not self.sizes.range(f).above_zero():
                raise Untold
            return Monomial(f, ZERO)
        if f == T:
            return Monomial(ONE, -ONE)
        if f.is_Mul:
            factors = [self._bound(g, side) for g in f.args]
            return Monomial(sp.Mul(*(x.c for x in factors)), sp.Add(*(x.k for x in factors)))
        if f.is_Pow and f.exp.is_Rational:
            base = self._bound(f.base, side if f.exp > 0 else -side)
            return Monomial(base.c**f.exp, base.k * f.exp)
        if f.is_Add and not any(g.could_extract_minus_sign() for g in f.args):
            terms = [self._bound(g, side) for g in f.args]
            k = max(x.k for x in terms)
            return Monomial(sp.Add(*(x.c for x in terms if side == ABOVE or x.k == k)), k)
        return self._bound(self._replaced(f, side), side)

    def _compared(self, f: sp.Expr, side: int) -> tuple[sp.Expr, str]:
        """A rational function on that side of f, and the reason."""
        call = f + 1 if isinstance(f + 1, sp.exp) else f
        z, at_end = call.args[0] if call.is_Function else ZERO, put(f, {T: self.end})
        if f == _LOGARITHM and side == ABOVE:
            return 1 / T, ""
        if (z / T).is_number and self.sizes.range(z / T).above_zero():
            # Each lies between its tangent at 0 and its chord, or is the reciprocal of one that does.
            if isinstance(f, sp.sinh) or call != f:
                return (at_end * T / self.end, "by convexity") if side == ABOVE else (z, "")
            if isinstance(f, sp.tanh):
                return (z, "") if side == ABOVE else (at_end * T / self.end, "by concavity")
            if isinstance(f, sp.coth):
                return (at_end * self.end / T, r"as $\tanh$ is concave") if side == ABOVE else (1 / z, "")
        if f.func in (sp.tan, sp.cot, sp.sin, sp.cos) and z.is_rational_function(T):
            w = sp.factor(sp.pi / 2 - z if f.func in (sp.tan, sp.cos) else z)
            widest = put(w, {T: self.end})
            rises = self.sizes.at_least(sp.factor(sp.diff(w, T))) and self.sizes.is_bounded(w)
            if rises and put(w, {T: ZERO}) == 0 and self.sizes.at_least(sp.pi / 2 - widest):
                if f.func in (sp.sin, sp.cos):
                    return (w, "") if side == ABOVE else (at_end * w / widest, r"as $\sin z/z$ decreases")
                if side == ABOVE:
                    return 1 / w, r"as $\tan z \ge z$"
                return at_end * widest / w, r"as $\tan z/z$ increases"
        if self.sizes.is_constant(f) and self.sizes.at_least(f):
            found = self.sizes.range(f)
            return rounded(sp.Rational(found.hi if side == ABOVE else found.lo), side, 3), ""
        raise Untold


def _multiplied_out(product: sp.Expr) -> list[sp.Expr]:
    """The terms of (tan² t + 1)·g. Only brackets that hold a call and no minus sign are opened."""
    terms = [ONE]
    for factor in sp.Mul.make_args(product):
        base, e = factor.as_base_exp()
        opens = base.is_Add and base.has(sp.Function) and e.is_Integer and e > 0
        if opens and not any(g.could_extract_minus_sign() for g in base.args):
            for _ in range(e):
                terms = [term * g for term in terms for g in base.args]
        else:
            terms = [term * factor for term in terms]
    return terms


def total(terms: Iterable[Monomial]) -> sp.Expr:
    return sp.Add(*(x.formula for x in terms))


def leading_above(terms: Iterable[Monomial]) -> Monomial:
    """One term that is at least the sum of these, which have the same `steep`."""
    positive = [x for x in terms if x.c > 0]
    if not positive:
        return Monomial(ZERO, ZERO)
    c = rounded(sp.Add(*(x.c for x in positive)), ABOVE, 2)
    return Monomial(c, max(ZERO, *(x.k for x in positive)), positive[0].steep)


def leading_below(terms: list[Monomial]) -> tuple[Monomial, sp.Expr]:
    """The term that grows fastest as t → 0, and a number b: the sum is at least that term minus b."""
    main = max(terms, key=lambda x: (x.steep != 1, x.k, x.c), default=None)
    if main is None or main.c <= 0 or main.k < 0 or (main.k == 0 and main.steep == 1):
        raise Untold
    others = list(terms)
    others.remove(main)
    unbounded = [x for x in others if x.c < 0 and (x.k > 0 or x.steep != 1)]
    c = main.c + sp.Add(*(x.c for x in unbounded))  # these are taken off the leading term
    if c <= 0 or any(x.steep != main.steep for x in unbounded):
        raise Untold
    b = -sp.Add(*(x.c for x in others if x not in unbounded and (x.c < 0 or (x.k >= 0 and x.steep == 1))))
    return main._replace(c=sp.floor(c) if c >= 1 else 1 / sp.ceiling(1 / c)), rounded(b, ABOVE, 2)
