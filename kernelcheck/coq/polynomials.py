"""Quotients of polynomials in atoms, and integer relations between them."""

import math
import operator
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mpoly_ctx, fmpz, fmpz_mat

from kernelcheck.coq.terms import Untranslatable

Polynomial: TypeAlias = Any  # FLINT's fmpq_mpoly
Vector: TypeAlias = Mapping[Hashable, Fraction]
MOST_ATOMS = 64
_MOST_TERMS = 30_000
_RING = fmpq_mpoly_ctx.get(("atom", MOST_ATOMS), "lex")


@dataclass(frozen=True)
class Ratio:
    top: Polynomial
    bottom: Polynomial

    @staticmethod
    def of(top: Polynomial, bottom: Polynomial) -> "Ratio":
        """In lowest terms."""
        if bottom.is_zero():
            raise Untranslatable("a divisor is 0")
        if len(top) + len(bottom) > _MOST_TERMS:
            raise Untranslatable("the polynomials are too large")
        shared = top.gcd(bottom)
        return Ratio(top / shared, bottom / shared)

    @staticmethod
    def whole(n: int) -> "Ratio":
        return Ratio(_RING.constant(n), _RING.constant(1))

    @staticmethod
    def atom(i: int) -> "Ratio":
        if i >= MOST_ATOMS:
            raise Untranslatable("there are too many different functions")
        return Ratio(_RING.gen(i), _RING.constant(1))

    def __add__(self, other: "Ratio") -> "Ratio":
        shared = self.bottom.gcd(other.bottom)
        a, b = self.bottom / shared, other.bottom / shared
        return Ratio.of(self.top * b + other.top * a, self.bottom * b)

    def __neg__(self) -> "Ratio":
        return Ratio(-self.top, self.bottom)

    def __sub__(self, other: "Ratio") -> "Ratio":
        return self + -other

    def __mul__(self, other: "Ratio") -> "Ratio":
        if len(self.top) * len(other.top) > 100 * _MOST_TERMS:
            raise Untranslatable("the polynomials are too large")
        return Ratio.of(self.top * other.top, self.bottom * other.bottom)

    def __truediv__(self, other: "Ratio") -> "Ratio":
        return self * Ratio(other.bottom, other.top)

    def __pow__(self, k: int) -> "Ratio":
        size = max(len(self.top), len(self.bottom))
        if k > 1000 or (k > 2 and min(math.comb(size + k - 1, k), size * k**3) > 30 * _MOST_TERMS):
            raise Untranslatable("a power is too high")
        return Ratio(self.top**k, self.bottom**k)

    @property
    def rational(self) -> Fraction | None:
        if not (self.top.is_constant() and self.bottom.is_constant()):
            return None
        return fraction(self.top.leading_coefficient() / self.bottom.leading_coefficient())

    @property
    def atoms(self) -> set[int]:
        return {i for p in (self.top, self.bottom) for i, k in enumerate(p.degrees()) if k > 0}

    def modulo(self, i: int, m: int, value: "Ratio") -> "Ratio":
        """With the value put for the m-th power of atom i."""

        def lowered(p: Polynomial) -> Ratio:
            slices: dict[int, dict[tuple[int, ...], fmpq]] = {}
            for powers, c in p.terms():
                whole, left = divmod(int(powers[i]), m)
                slices.setdefault(whole, {})[(*powers[:i], left, *powers[i + 1 :])] = c
            parts = (
                Ratio(_RING.from_dict(terms), _RING.constant(1)) * value**k for k, terms in slices.items()
            )
            return sum(parts, Ratio.whole(0))

        if max(self.top.degrees()[i], self.bottom.degrees()[i]) < m:
            return self
        return lowered(self.top) / lowered(self.bottom)

    def factors(self) -> tuple[Fraction, list[tuple[Polynomial, int]]]:
        (a, above), (b, below) = self.top.factor(), self.bottom.factor()
        return fraction(a / b), [*((p, int(k)) for p, k in above), *((p, -int(k)) for p, k in below)]


def fraction(c: fmpq) -> Fraction:
    return Fraction(int(c.p), int(c.q))


def primes(c: Fraction) -> dict[int, int]:
    """The exponents in |c|. A factor that is hard to split counts as a prime."""
    sides = ((abs(c.numerator), 1), (c.denominator, -1))
    return {int(p): side * int(k) for n, side in sides for p, k in fmpz(n).factor_smooth(20)}


def as_sums(ratios: Sequence[Ratio]) -> list[Vector]:
    """Coordinates in which ratios add: the numerators' coefficients, over a common denominator."""
    common = reduce(lambda a, b: a * (b / a.gcd(b)), (ratio.bottom for ratio in ratios))
    return [{powers: fraction(c) for powers, c in (r.top * (common / r.bottom)).terms()} for r in ratios]


def as_products(ratios: Iterable[Ratio]) -> list[Vector]:
    """Coordinates in which positive ratios multiply: the exponents of their prime factors."""
    return [
        {key: Fraction(k) for key, k in (*primes(content).items(), *((str(p), k) for p, k in factors))}
        for content, factors in map(Ratio.factors, ratios)
    ]


def dependence(vectors: Sequence[Vector]) -> tuple[int, list[int]] | None:
    """The least m > 0, with whole numbers k, for which m times the last vector is Σ k·(the others)."""
    keys, n = list({key: 0 for vector in vectors for key in vector}), len(vectors)
    scale = math.lcm(*(c.denominator for vector in vectors for c in vector.values()))
    ordered = [vectors[-1], *vectors[:-1]]
    rows = [
        [*(int(vector.get(key, 0) * scale) for key in keys), *(int(i == j) for j in range(n))]
        for i, vector in enumerate(ordered)
    ]
    relations = [
        list(map(int, row[len(keys) :])) for row in fmpz_mat(rows).hnf().tolist() if not any(row[: len(keys)])
    ]
    if not relations or not relations[0][0]:
        return None
    found, *among_others = relations
    for row in fmpz_mat(among_others).lll().tolist()[::-1] if among_others else ():  # to keep the k small
        other = list(map(int, row))
        times = round(Fraction(sum(map(operator.mul, found, other)), sum(k * k for k in other)))
        found = [a - times * b for a, b in zip(found, other, strict=True)]
    return found[0], [-k for k in found[1:]]
