"""Scales of growth as y → ∞, compared exactly and bounded on y >= y₀.

A scale is y^a (log y)^b (log log y)^c (log log log y)^d · exp(Σ cᵢ Mᵢ), where each Mᵢ tends to ∞.
Its logarithm is a sum of simpler scales, and the largest of them decides whether it tends to 0 or ∞.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import sympy as sp
from flint import arb

from kernelcheck.numeric.balls import constant
from kernelcheck.numeric.intervals import UNIT, Interval, NotEnclosed
from kernelcheck.proof.exact.signs import plainest, sign
from kernelcheck.support.memo import memo

LEVELS = 4


class NoExpansion(ArithmeticError):
    """The expression has no expansion of our form, wherever the tail starts."""


class NeedsTerms(ArithmeticError):
    """All the terms that were kept have cancelled. The argument, if any, is the scale of what is left."""


@dataclass(frozen=True)
class Exponent:
    """A large exponent without a finite expansion, kept whole. It lies in size·scale."""

    expression: sp.Expr
    scale: "Scale" = field(compare=False)
    size: Interval = field(compare=False)


@dataclass(frozen=True)
class Scale:
    """`powers` are those of y, log y and so on. `exponents` has the pairs (Mᵢ, cᵢ)."""

    powers: tuple[sp.Expr, ...] = (sp.S.Zero,) * LEVELS
    exponents: frozenset[tuple["Scale | Exponent", sp.Expr]] = frozenset()

    @cached_property
    def _hash(self) -> int:
        return hash((self.powers, self.exponents))

    def __hash__(self) -> int:
        return self._hash

    @staticmethod
    def level(k: int) -> "Scale":
        """The k-fold logarithm of y."""
        if k >= LEVELS:
            raise NoExpansion
        return Scale(tuple(sp.S.One if i == k else sp.S.Zero for i in range(LEVELS)))

    @staticmethod
    def exp(large: "Scale | Exponent", c: sp.Expr) -> "Scale":
        """exp(c·large)."""
        for k in range(1, LEVELS):
            if large == Scale.level(k):
                return Scale.level(k - 1).power(c)
        return Scale(exponents=frozenset({(large, c)}))

    def times(self, other: "Scale") -> "Scale":
        return (_known_product if self.is_plain and other.is_plain else _product)(self, other)

    def power(self, p: sp.Expr) -> "Scale":
        return (_known_power if self.is_plain else _power)(self, p)

    def over(self, other: "Scale") -> "Scale":
        return self.times(other._reciprocal)

    @cached_property
    def _reciprocal(self) -> "Scale":
        return self.power(sp.S.NegativeOne)

    @cached_property
    def is_plain(self) -> bool:
        """Whether it holds no Exponent, whose size belongs to one tail and must stay out of caches."""
        return all(isinstance(large, Scale) and large.is_plain for large, _ in self.exponents)

    def simplified(self) -> "Scale":
        """The same scale, with each exponent that is rational in disguise written as such."""
        exponents = ((large, plainest(c)) for large, c in self.exponents)
        return Scale(
            tuple(map(plainest, self.powers)), frozenset((large, c) for large, c in exponents if c != 0)
        )

    def log(self) -> list[tuple["Scale | Exponent", sp.Expr]]:
        """The terms of the logarithm."""
        plain = [(Scale.level(k + 1), a) for k, a in enumerate(self.powers) if a != 0]
        return [*sorted(self.exponents, key=_as_text), *plain]

    def expression(self, y: sp.Expr) -> sp.Expr:
        levels = [y]
        while any(a != 0 for a in self.powers[len(levels) :]):
            levels.append(sp.log(levels[-1]))
        factors = map(pow, levels, self.powers)
        inside = (
            c * (m.expression if isinstance(m, Exponent) else m.expression(y)) for m, c in self.exponents
        )
        return sp.Mul(*factors, sp.exp(sp.Add(*inside)))


ONE = Scale()


def tidy(c: sp.Expr) -> sp.Expr:
    """A constant multiplied out, so that equal ones usually look equal."""
    sums = c.is_Mul and any(g.is_Add or (g.is_Pow and g.base.is_Add) for g in c.args)
    return _expanded(c) if sums else c


@memo(16384)
def _expanded(c: sp.Expr) -> sp.Expr:
    return sp.expand_mul(c, deep=False)


def _product(a: Scale, b: Scale) -> Scale:
    merged = dict(a.exponents)
    for large, c in b.exponents:
        merged[large] = merged.get(large, 0) + c
    powers = tuple(p if q is sp.S.Zero else p + q for p, q in zip(a.powers, b.powers, strict=True))
    return _shared(Scale(powers, frozenset((large, c) for large, c in merged.items() if c != 0)))


def _power(a: Scale, p: sp.Expr) -> Scale:
    exponents = frozenset((large, tidy(c * p)) for large, c in a.exponents if p != 0)
    return _shared(Scale(tuple(tidy(q * p) for q in a.powers), exponents))


_known_product, _known_power = memo(65536)(_product), memo(16384)(_power)


def _shared(m: Scale) -> Scale:
    """One object for equal scales, so that dictionaries need not compare them."""
    return _first(m) if m.is_plain else m


@memo(65536)
def _first(m: Scale) -> Scale:
    return m


def _as_text(term: tuple["Scale | Exponent", sp.Expr]) -> str:
    large, _ = term
    return str(_written(large))


@memo(1024)
def _written(large: "Scale | Exponent") -> sp.Expr:
    return (
        large.expression if isinstance(large, Exponent) else large.expression(sp.Symbol("y", positive=True))
    )


def _first_nonzero(signs: Iterable[int]) -> int:
    """The sign that decides: any power of y outweighs every power of log y, and so on."""
    return next(filter(None, signs), 0)


class LogTerm(NamedTuple):
    """A part of the logarithm of a scale, which lies in size·scale."""

    scale: Scale
    size: Interval


class Tail:
    """Comparisons as y → ∞, and bounds that hold for every y >= start.

    A bound that does not hold yet at `start` raises NotEnclosed. Constants may hold the symbols in
    `values`: they are carried along exactly, but every decision is taken at those values.
    """

    def __init__(self, start: arb, values: Mapping[sp.Symbol, sp.Expr] | None = None) -> None:
        self.start = start
        self.values = dict(values or {})
        self._trends: dict[Scale, int] = {}
        self._ranges: dict[Scale, Interval] = {}
        self._sizes: dict[sp.Expr, Interval] = {}

    def sign(self, c: sp.Expr) -> int:
        found = sign(c.xreplace(self.values) if self.values else c)
        if found is None:
            raise NoExpansion
        return found

    def size(self, c: sp.Expr) -> Interval:
        """An enclosure of a constant."""
        if c not in self._sizes:
            self._sizes[c] = Interval.around(constant(c.xreplace(self.values) if self.values else c))
        return self._sizes[c]

    def compare(self, a: Scale, b: Scale) -> int:
        """1 if a/b → ∞, -1 if a/b → 0, and 0 if they are equal."""
        if a.exponents or b.exponents:
            return 0 if a is b else self.trend(a.over(b))
        return _first_nonzero(map(self._above, a.powers, b.powers))

    def _above(self, p: sp.Expr, q: sp.Expr) -> int:
        """The sign of p - q."""
        if p.is_Rational and q.is_Rational:
            difference = p.p * q.q - q.p * p.q  # times both denominators
            return 1 if difference > 0 else -1 if difference < 0 else 0
        return self.sign(p - q)

    def trend(self, m: Scale) -> int:
        """1 if the scale tends to ∞, -1 if it tends to 0, and 0 if it is 1."""
        if m not in self._trends:
            if m.exponents:
                terms = self.log_terms(m)
                self._trends[m] = terms[0].size.sign if terms else 0
            else:
                self._trends[m] = _first_nonzero(map(self.sign, m.powers))
        return self._trends[m]

    def log_terms(self, m: Scale) -> list[LogTerm]:
        """log m as sizes times distinct scales, the largest first and of known sign."""
        scales: list[Scale] = []
        groups: list[list[tuple[Scale | Exponent, sp.Expr]]] = []  # the terms of each of those scales
        for large, c in m.log():
            scale = large.scale if isinstance(large, Exponent) else large
            place = next(
                (i for i, other in enumerate(scales) if self.compare(scale, other) >= 0), len(scales)
            )
            if place == len(scales) or self.compare(scale, scales[place]):
                scales.insert(place, scale)
                groups.insert(place, [])
            groups[place].append((large, c))
        terms = []
        for scale, members in zip(scales, groups, strict=True):
            exact = sp.Add(*(c for large, c in members if isinstance(large, Scale)))
            rough = [large.size.times(self.size(c)) for large, c in members if isinstance(large, Exponent)]
            if rough or self.sign(exact):
                size = self.size(exact)
                for part in rough:
                    size = size.plus(part)
                terms.append(LogTerm(scale, size))
        if terms and not terms[0].size.sign:
            raise NotEnclosed
        return terms

    def range(self, m: Scale) -> Interval:
        """The range of a scale that does not grow."""
        if m not in self._ranges:
            trend = self.trend(m)
            if trend > 0:
                raise NoExpansion
            self.levels(m)
            self._ranges[m] = UNIT if trend == 0 else Interval.around(arb(0), self._supremum(m))
        return self._ranges[m]

    def levels(self, m: Scale) -> list[arb]:
        """y₀, log y₀, ..., as far as m needs them. They must be positive."""
        levels = [self.start]
        for _ in range(max((k for k, a in enumerate(m.powers) if a != 0), default=0)):
            levels.append(levels[-1].log())
            if not levels[-1] > 0:
                raise NotEnclosed
        return levels

    def _supremum(self, m: Scale) -> arb:
        """An upper bound on the tail for a scale that tends to 0."""
        if m.exponents:
            # log m = M·(c + Σ cᵢ Mᵢ/M), where M grows and the bracket must be negative already.
            (top, bracket), *rest = self.log_terms(m)
            for scale, size in rest:
                bracket = bracket.plus(size.times(self.range(scale.over(top))))
            if not bracket.hi < 0:
                raise NotEnclosed
            return (bracket.hi / self.range(ONE.over(top)).hi).exp()
        levels = self.levels(m)
        first = next(k for k, a in enumerate(m.powers) if self.sign(a))
        z, fall = levels[first], -self.size(m.powers[first]).ball
        bound, rise = arb(1), arb(0)
        for k in range(first + 1, len(levels)):
            if self.sign(m.powers[k]) > 0:
                rise += self.size(m.powers[k]).ball  # a deeper logarithm is below log z
            else:
                bound *= levels[k] ** self.size(m.powers[k]).ball
        if rise.is_zero():
            return bound * z**-fall
        # z^-a (log z)^b peaks at log z = b/a.
        if z.log() > rise / fall:
            return bound * z**-fall * z.log() ** rise
        return bound * (rise / (fall * arb.const_e())) ** rise

    def at_start(self, m: Scale) -> arb:
        """The value at y₀."""
        total = arb(0)
        for k, level in enumerate(self.levels(m)):
            total += self.size(m.powers[k]).ball * level.log()
        for large, c in m.exponents:
            if isinstance(large, Exponent):
                raise NoExpansion
            total += self.size(c).ball * self.at_start(large)
        return total.exp()
