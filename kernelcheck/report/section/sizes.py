"""Bounds and orders of magnitude that a reader sees at a glance, uniformly in the parameters.

`Sizes.order` drops what stays between two positive constants, and so keeps the order exactly:

>>> p = sp.Symbol("p", real=True)
>>> sizes = Sizes((Span(p, sp.Integer(2), lo_closed=True),))
>>> sizes.order(1 + (2 * sp.pi * p / 3 + 5) * sp.sinh(1) ** ((p + 2) / (p + 1)))
p
>>> sizes.order((p + 2) ** ((p + 1) / (2 * p)))
sqrt(p)

No sample is taken. Each step rests on a range that encloses all the values, so a factor that is not shown to
be bounded stays.
"""

import math
from collections.abc import Iterable
from contextlib import suppress
from fractions import Fraction

import sympy as sp

from kernelcheck.formula.symbols import N
from kernelcheck.numeric.exact import symbols_of
from kernelcheck.numeric.intervals import NotEnclosed
from kernelcheck.proof.exact.polynomials import Quotient, generators
from kernelcheck.proof.exact.ranges import Range, Ranges, range_of
from kernelcheck.proof.statement import ONE, ZERO, Domain, Span, ranges_of
from kernelcheck.report.arguments.forms import is_small

_MOST_GENERATORS, _MOST_NODES = 5, 60


class _QuotientRanges(Ranges):
    """Ranges that also know that (p + 2)/(p + 1) is bounded for p ≥ 2.

    Each variable is written through a new one a ≥ 0, here p = 2 + a. The quotient (4 + a)/(3 + a) of two
    polynomials then lies between the least and the largest quotient of their coefficients, 1 and 4/3,
    provided that those of the denominator are all positive.
    """

    def __init__(self, domain: Domain) -> None:
        super().__init__(ranges_of(domain))
        self._domain = domain

    def _rule(self, g: sp.Expr) -> Range:
        found = Range()
        with suppress(NotEnclosed):
            found = super()._rule(g)
        if (g.is_Add or g.is_Mul) and symbols_of(g) and is_small(g, _MOST_NODES):
            with suppress(ArithmeticError, NotEnclosed):
                lo, hi = self._by_coefficients(g)
                found = found._replace(lo=lo, lo_closed=True) if lo > found.lo else found
                found = found._replace(hi=hi, hi_closed=True) if hi < found.hi else found
        return found

    def _by_coefficients(self, g: sp.Expr) -> tuple[Fraction | float, Fraction | float]:
        quotient = Quotient(self._in_nonnegative_variables(g))
        top, bottom = (
            {monomial: Fraction(int(c.p), int(c.q)) for monomial, c in part.terms()}
            for part in (quotient.numerator, quotient.denominator)
        )
        signs = {c > 0 for c in bottom.values()}
        if len(signs) > 1:
            raise NotEnclosed
        ratios: list[Fraction | float] = [top.get(monomial, 0) / c for monomial, c in bottom.items()]
        ratios += [math.inf if {c > 0} == signs else -math.inf for m, c in top.items() if m not in bottom]
        return min(ratios), max(ratios)

    def _in_nonnegative_variables(self, g: sp.Expr) -> sp.Expr:
        """g with lo + a, or (lo + hi·a)/(1 + a), for each variable and for each other part such as √p."""
        for _ in range(len(self._domain) + 1):  # the end of a span may hold earlier variables
            parts = [x for x in generators(g) if not (x.is_Symbol and x.name.startswith("_a"))]
            if len(parts) > _MOST_GENERATORS:
                raise NotEnclosed
            if not parts:
                return g
            g = g.xreplace({x: self._moved(x) for x in parts})
        raise NotEnclosed

    def _moved(self, x: sp.Expr) -> sp.Expr:
        a, span = sp.Symbol(f"_a{x}", real=True), next((s for s in self._domain if s.variable == x), None)
        if span is not None and span.depends_on:
            lo, hi = span.lo, span.hi
        else:
            lo, hi = (
                sp.Rational(e) if isinstance(e, Fraction) else sp.oo if e > 0 else -sp.oo for e in self[x][:2]
            )
        if lo == -sp.oo and hi == sp.oo:
            raise NotEnclosed
        return lo + a if hi == sp.oo else hi - a if lo == -sp.oo else (lo + hi * a) / (1 + a)


class Sizes:
    """Signs, bounds and orders on one domain. It is asked only about formulas that are defined there."""

    def __init__(self, domain: Domain) -> None:
        self._domain, self._ranges = domain, _QuotientRanges(domain)

    def within(self, *spans: Span) -> "Sizes":
        """The same with further variables."""
        return Sizes((*self._domain, *spans))

    def range(self, f: sp.Expr) -> Range:
        return range_of(f, self._ranges)

    def at_least(self, f: sp.Expr, least: sp.Expr = ZERO) -> bool:
        """Whether f ≥ least is evident."""
        return self.range(f - least).lo >= 0

    def is_bounded(self, f: sp.Expr) -> bool:
        """Whether f = O(1) is evident."""
        found = self.range(f)
        return found.lo > -math.inf and found.hi < math.inf

    def is_constant(self, f: sp.Expr) -> bool:
        """Whether |f| = Θ(1) is evident."""
        return self.is_bounded(f) and (self.range(f).lo > 0 or self.range(f).hi < 0)

    def is_dominated(self, small: sp.Expr, large: sp.Expr) -> bool:
        """Whether small = O(large) is evident, if need be by log u ≤ u - 1.

        Both are as `order` gives them.
        """
        if small.is_Add and all(self.at_least(g) and self.is_dominated(g, large) for g in small.args):
            return True
        if large.is_Add and any(self.is_dominated(small, g) for g in self._summands(large) if g != large):
            return True
        if self.is_bounded(_product(_powers([small, 1 / large]))):
            return True
        powers = _powers([small])
        logs = [
            g for g, e in powers.items() if isinstance(g, sp.log) and self.at_least(g) and self.at_least(e)
        ]
        larger = (
            sp.Mul(*((g.args[0] - less if g in logs else g) ** e for g, e in powers.items()))
            for less in (0, 1)
        )
        return bool(logs) and any(self.is_dominated(g, large) for g in larger)

    def grows_slowly(self, f: sp.Expr, x: sp.Symbol) -> bool:
        """Whether f(cx) = O(f(x)) for x ≥ 0 and each constant c ≥ 1 is evident.

        Sums, products and bounded powers keep this. So does log(k + g) for k ≥ 1, as k + cg ≤ (k + g)ᶜ.
        """
        if not f.has(x):
            return self.at_least(f)
        if f.is_Pow:
            is_bounded = not f.exp.has(x) and self.is_bounded(f.exp) and self.at_least(f.exp)
            return is_bounded and self.grows_slowly(f.base, x)
        if isinstance(f, sp.log):
            k, g = f.args[0].as_independent(x, as_Add=True)
            return self.at_least(k, ONE) and self.grows_slowly(g, x)
        return f == x or ((f.is_Add or f.is_Mul) and all(self.grows_slowly(g, x) for g in f.args))

    def order(self, f: sp.Expr) -> sp.Expr:
        """A short S ≥ 0 with |f| = Θ(S). At worst S is f itself, which must then be known to be positive."""
        if self.is_constant(f):
            return ONE
        if f.is_Add:
            return self._of_sum(f)
        if isinstance(f, sp.log) and self.range(f.args[0]).lo > 1:
            return self._of_terms([ONE, f])
        if not (f.is_Mul or f.is_Pow):
            return -f if self.at_least(-f) else f
        factors = []
        for base, e in _powers([f]).items():
            if self.is_constant(base**e):
                continue
            if self.is_bounded(e):
                factors += [g ** (k * e) for g, k in _powers([self.order(base)]).items()]
            else:
                factors.append(base**e)
        return _product({g: self._exponent(g, e) for g, e in _powers(factors).items()})

    def _exponent(self, base: sp.Expr, e: sp.Expr) -> sp.Expr:
        """The limit of the exponent as the base grows, if it is as good: p^(1/p) is Θ(1).

        That is so if (e - limit)·base is bounded, since log(base)/base is.
        """
        if (
            N in symbols_of(base)
            or not e.is_rational_function()
            or not self.range(base).lo > 0
            or not symbols_of(base)
        ):
            return e
        for x in sorted(symbols_of(e), key=str):
            limit = sp.limit(e, x, sp.oo)  # only a guess, which the next line confirms
            if limit.is_finite is not False and self.is_dominated(base, 1 / self.order(sp.factor(e - limit))):
                return sp.factor(limit)
        return e

    def _of_sum(self, f: sp.Expr) -> sp.Expr:
        for signed in (f, -f):
            if all(map(self.at_least, signed.args)):
                return self._of_terms(signed.args)
        factors = _powers([sp.factor(f)]) if f.is_rational_function() else {}
        if len(factors) > 1 and not any(g in (f, -f) for g in factors):
            return sp.Mul(*(self.order(g) ** e for g, e in factors.items()))
        leading = (self.order(term) for term in f.args)
        return next((g for g in leading if self.is_constant(f / g)), -f if self.at_least(-f) else f)

    def _of_terms(self, terms: Iterable[sp.Expr]) -> sp.Expr:
        """The order of a sum of terms that are not negative."""
        terms = list(terms)
        plain = [self.order(term) for term in terms if not self._logarithm_in(term)]
        found = list(plain)
        for term in filter(self._logarithm_in, terms):
            found += self._of_logarithm(term, plain)
        kept = list(dict.fromkeys(g for term in found for g in self._summands(term)))
        for term in sorted(kept, key=sp.count_ops, reverse=True):
            if any(self.is_dominated(term, other) for other in kept if other != term):
                kept.remove(term)
        return sp.Add(*kept)

    def _summands(self, f: sp.Expr) -> tuple[sp.Expr, ...]:
        return f.args if f.is_Add and all(map(self.at_least, f.args)) else (f,)

    def _logarithm_in(self, term: sp.Expr) -> sp.Expr | None:
        """The factor log u of a term, with u ≥ 1."""
        logs = (g for g in sp.Mul.make_args(term) if isinstance(g, sp.log) and symbols_of(g))
        return next((g for g in logs if self.at_least(g.args[0], ONE)), None)

    def _of_logarithm(self, term: sp.Expr, others: list[sp.Expr]) -> list[sp.Expr]:
        """Terms for k·log u. If u = Θ(U), then log u = log U + O(1).

        Another term may take up the O(k). If u keeps away from 1, then k·log u itself does.
        """
        logarithm = self._logarithm_in(term)
        assert logarithm is not None
        k, powers = self.order(term / logarithm), _powers([self.order(logarithm.args[0])])
        parts = [] if any(self.is_dominated(k, other) for other in others) else [k]
        if parts and not self.range(logarithm.args[0]).lo > 1:
            return [k * logarithm]
        for base, e in powers.items():
            base, e = (1 / base, -e) if self.at_least(-e) else (base, e)
            if not (self.range(base).lo > 0 and self.at_least(e)):
                return [k * logarithm]
            parts.append(k * self.order(e) * sp.log(base if self.at_least(base, ONE) else 1 + base))
        return parts


def _powers(factors: Iterable[sp.Expr]) -> dict[sp.Expr, sp.Expr]:
    """A product as the exponent of each base. All the bases under a power that is not whole are positive."""
    found: dict[sp.Expr, sp.Expr] = {}
    for factor in (g for f in factors for g in sp.Mul.make_args(f)):
        base, e = factor.args if factor.is_Pow else (factor, ONE)
        inner = _powers([base]) if base.is_Pow and symbols_of(base) and base.exp != 2 else {base: ONE}
        for g, k in inner.items():
            found[g] = found.get(g, ZERO) + k * e
    exponents = {g: sp.factor(e) for g, e in found.items() if g != 1}
    return {g: e for g, e in exponents.items() if e != 0}


def raised(f: sp.Expr, e: sp.Expr) -> sp.Expr:
    """A product of powers of positive bases, to the power e."""
    return _product({base: k * e for base, k in _powers([f]).items()})


def _product(powers: dict[sp.Expr, sp.Expr]) -> sp.Expr:
    return sp.Mul(*(base**e for base, e in powers.items()))
