"""A short formula S with f ≤ C·S, which grows as f does: q·√n·log n for 3(q + 1)√(2n)·(2 + log(1 + 4√n))."""

import math
from contextlib import suppress
from itertools import combinations, permutations, product

import sympy as sp

from kernelcheck.formula.symbols import Relation
from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.exact import symbols_of
from kernelcheck.numeric.intervals import NotEnclosed, precision
from kernelcheck.numeric.rounding import round_up
from kernelcheck.proof.exact.polynomials import distribute, expanded_log, spelling
from kernelcheck.proof.exact.ranges import range_of
from kernelcheck.proof.statement import ONE, Statement, ranges_of
from kernelcheck.proof.tactics.best_constant import simple_constant, supremum
from kernelcheck.proof.tactics.estimates import Chain, NoBound, raised
from kernelcheck.proof.tactics.search import Search

_NEAR, _FAR = 5, 14  # a ratio is taken for bounded if it hardly grows between 10^±5 and 10^±14
_DRIFT = 1.1


class Magnitudes(Chain):
    """A chain that finds short bounds, on a domain of parameters. The last, `size`, may be large, as n is."""

    def __init__(self, search: Search, context: Statement, size: sp.Symbol | None = None) -> None:
        super().__init__(search, context)
        self._size = size
        self._known: dict[sp.Expr, sp.Expr] = {}

    def split(self, f: sp.Expr) -> tuple[sp.Rational, sp.Expr]:
        """C and S, with f ≤ C·S proved. f must be positive."""
        bound = self.proved_bound(f)
        if not symbols_of(bound):
            return bound, ONE
        c, short = bound.as_independent(*symbols_of(bound), as_Add=False)
        return c, short

    def proved_bound(self, f: sp.Expr) -> sp.Expr:
        """`bound`, with the theorem that f is at most that, also where it is f itself."""
        self.prove(f, self.bound(f))
        return self.bound(f)

    def bound(self, f: sp.Expr) -> sp.Expr:
        """A short upper bound on f: its parts are bounded first, and then the whole is shortened."""
        if f not in self._known:
            first = self._from_parts(f)
            self._known[f] = self._shortened(first)
            if f != first != self._known[f]:
                self.through(f, first, self._known[f])
        return self._known[f]

    def _from_parts(self, f: sp.Expr) -> sp.Expr:
        """f with each positive part replaced by its bound."""
        if f.is_Atom or not symbols_of(f):
            return f
        parts = f.args if f.is_Add or f.is_Mul else f.args[:1]  # of a power, only the base
        if not all(map(self._is_positive, parts)):
            return f
        if f.is_Add or f.is_Mul:
            bounds = list(map(self.bound, f.args))
            larger = joined(bounds) if f.is_Mul else sp.Add(*bounds)
            return self.monotone(f, larger, type(f).__name__, *zip(f.args, bounds, strict=True))
        if isinstance(f, sp.log) and (u := self.bound(f.args[0])) != f.args[0]:
            return self.monotone(f, _logarithm(u), "log", (f.args[0], u))
        if f.is_Pow and self._is_positive(f.exp) and raised(u := self.bound(f.base), f.exp) != f:
            first = self.power(f, f.base, u, f.exp)
            self.through(f, first, self.bound(first))
            return self.bound(first)
        return f

    def _is_positive(self, f: sp.Expr) -> bool:
        """Whether no sample of f is negative."""
        return supremum(self.context.domain, -f, ONE) <= 0

    def _shortened(self, f: sp.Expr) -> sp.Expr:
        """A multiple of a shorter formula that bounds f and grows as f does, or else f itself."""
        if f.is_Rational or f.is_Symbol:
            return f
        if not symbols_of(f):
            with precision():
                bound = round_up(constant(f).upper() * 1.001, 2)
            self.prove(f, bound)
            return bound
        if f.is_Mul or (f.is_Pow and self._size in symbols_of(f)):
            return f
        if f.is_Add and (fewer := self._absorbed(f)) != f:
            self.through(f, fewer, short := self._shortened(fewer))
            return short
        for short in self._candidates(f):
            if short == f or (f.is_Add and f.as_content_primitive()[1] == short):
                break
            if self._grows_alike(f, short):  # one attempt: the other candidates are no easier
                fit = simple_constant(self.search, self.context.domain, f, short)
                return f if fit is None else joined([fit.constant, short])
        return f

    def _grows_alike(self, f: sp.Expr, short: sp.Expr) -> bool:
        """Whether each of the two seems to be at most a multiple of the other."""
        terms = self._terms(f)
        if short == terms:
            return True
        if not self.is_bounded(f, short):
            return False
        is_part_of_f = terms is not None and set(sp.Add.make_args(short)) <= set(sp.Add.make_args(terms))
        return is_part_of_f or self.is_bounded(short, f)

    def _absorbed(self, f: sp.Add) -> sp.Expr:
        """A sum with one term taken up by another, whose ratio to it is evidently bounded."""
        if not all(map(self._is_positive, f.args)):
            return f
        for small, large in permutations(f.args, 2):
            ratio = joined([small, raised(large, -ONE)])
            with suppress(NotEnclosed, NoBound):
                top = range_of(ratio, ranges_of(self.context.domain)).hi
                if top < 1000 and symbols_of(large):
                    c = sp.Rational(math.ceil(4 * top), 4)
                    fewer = sp.Add(*(g for g in f.args if g not in (small, large)), joined([1 + c, large]))
                    self.combine(f, fewer, [(large, Relation(ratio, "<=", c))])
                    return fewer if len(sp.Add.make_args(fewer)) < len(f.args) else f
        return f

    def _candidates(self, f: sp.Expr) -> list[sp.Expr]:
        """Products of small powers of the parameters, and sums of a few of f's own terms."""
        names = sorted(symbols_of(f) - {self._size}, key=spelling)
        halves = (0, 2, -2, 1, -1, 4, -4, 3) if len(names) == 1 else (0, 2, -2)
        powers = [sp.Rational(k, 2) for k in halves]
        plain = [] if self._size in symbols_of(f) or len(names) > 3 else product(powers, repeat=len(names))
        found = [sp.Mul(*(x**k for x, k in zip(names, ks, strict=True))) for ks in plain]
        if f.is_Pow and symbols_of(f.exp) and symbols_of(f.base):
            return [*found, *(f.base**k for k in (sp.Rational(k, 2) for k in (2, 1, 3, 4, -1, -2)))]
        inner, e = (f.base, f.exp) if f.is_Pow and f.exp.is_Rational else (f, ONE)
        for written in (inner, distribute(inner)):
            terms = list(dict.fromkeys(_without_constant(term) for term in sp.Add.make_args(written)))[:7]
            sums = [sp.Add(*some) ** e for k in (1, 2, 3) for some in combinations(terms, k)]
            found += sorted(sums, key=lambda g: (len(spelling(g)), spelling(g)))
        return list(dict.fromkeys(found))

    def _terms(self, f: sp.Expr) -> sp.Expr | None:
        """A sum of positive terms without their constants."""
        positive = f.is_Add and all(map(self._is_positive, f.args))
        return sp.Add(*dict.fromkeys(map(_without_constant, f.args))) if positive else None

    def is_bounded(self, small: sp.Expr, large: sp.Expr) -> bool:
        """Whether small/large seems to be bounded, by samples."""
        domain = self.context.domain
        if not self._is_positive(large):
            return False
        near, far = (supremum(domain, small, large, reach) for reach in (_NEAR, _FAR))
        if self._size in symbols_of(small / large):  # a logarithm of a logarithm needs far more room
            near = max(near, self._stretched(small, large, 8, _NEAR))
            far = max(far, self._stretched(small, large, 20, _FAR))
        return 0 < far <= _DRIFT * near < 1e5

    def _stretched(self, small: sp.Expr, large: sp.Expr, power: int, reach: int) -> float:
        """The largest sample of small/large, with the size raised to this power."""
        values = {self._size: sp.Pow(self._size, power)}
        return supremum(self.context.domain, small.xreplace(values), large.xreplace(values), reach)


def _without_constant(term: sp.Expr) -> sp.Expr:
    """The sign stays, as that of -log(1 - w) must."""
    varying = sp.Mul(*(factor for factor in sp.Mul.make_args(term) if symbols_of(factor)))
    return -varying if term.as_coeff_Mul()[0] < 0 and varying != 1 else varying


def joined(factors: list[sp.Expr]) -> sp.Expr:
    """The product with equal bases together, and a number kept outside a sum."""
    powers: dict[sp.Expr, sp.Expr] = {}
    number = ONE
    for factor in (g for f in factors for g in sp.Mul.make_args(f)):
        content, rest = factor.as_content_primitive() if factor.is_Add else factor.as_coeff_Mul()
        base, e = rest.as_base_exp()
        number, powers[base] = number * content, powers.get(base, 0) + e
    rest = sp.Mul(*(raised(base, e) for base, e in powers.items()))
    return sp.Mul(number, rest, evaluate=not rest.is_Add or number == 1)


def _logarithm(u: sp.Expr) -> sp.Expr:
    """log u factor by factor, with a constant's logarithm in one piece."""
    c, rest = u.as_coeff_Mul()
    return sp.log(c) + expanded_log(rest)
