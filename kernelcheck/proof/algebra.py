"""Exact algebra: an expression as a quotient of polynomials in its transcendental parts.

Treating those parts as independent can miss an identity, but cannot invent one.
"""

import math
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx

from kernelcheck.numeric.exact import in_basic_functions

MOST_TERMS = 20_000
HIGHEST_POWER = 400
HIGHEST_DEGREE = 1000


class TooLarge(ArithmeticError):
    """The polynomials would be too large to be of use."""


class Quotient:
    """f = numerator/denominator in lowest terms, over the generators that f's arithmetic starts from."""

    def __init__(self, f: sp.Expr, *others: sp.Expr) -> None:
        found = {g for h in (f, *others) for g in _generators(h)}
        self.generators: list[sp.Expr] = sorted(found, key=sp.default_sort_key)
        self._ring = fmpq_mpoly_ctx.get(("z", max(1, len(found))), "lex")
        self._one = self._ring.constant(1)
        self._known = {g: (z, self._one) for g, z in zip(self.generators, self._ring.gens(), strict=False)}
        self.numerator, self.denominator = self.convert(f)

    def convert(self, g: sp.Expr) -> tuple[Any, Any]:
        if g not in self._known:
            top, bottom = self._known[g] = self._combine(g)
            # A greatest common divisor needs memory in proportion to the degree.
            if len(top) + len(bottom) > MOST_TERMS or max(*top.degrees(), *bottom.degrees()) > HIGHEST_DEGREE:
                raise TooLarge
        return self._known[g]

    def _combine(self, g: sp.Expr) -> tuple[Any, Any]:
        if g.is_Rational:
            return self._ring.constant(fmpq(int(g.p), int(g.q))), self._one
        if g.is_Pow:
            top, bottom = self.convert(g.base)
            k = abs(int(g.exp))
            size = max(len(top), len(bottom))
            if (size > 1 and k > HIGHEST_POWER) or (
                k > 2 and min(math.comb(size + k - 1, k), size * k**3) > 50 * MOST_TERMS
            ):
                raise TooLarge
            if k > HIGHEST_DEGREE:
                raise TooLarge
            if g.exp < 0 and top.is_zero():
                raise ZeroDivisionError
            return (top**k, bottom**k) if g.exp > 0 else (bottom**k, top**k)
        top, bottom = self.convert(g.args[0])
        for argument in g.args[1:]:
            a, b = self.convert(argument)
            if len(top) * len(a) > 500 * MOST_TERMS:
                raise TooLarge
            if g.is_Mul:
                top, bottom = top * a, bottom * b
            else:
                shared = bottom.gcd(b)
                top, bottom = top * (b / shared) + a * (bottom / shared), bottom * (b / shared)
        shared = top.gcd(bottom)
        return top / shared, bottom / shared

    def expression(self, terms: Iterable[tuple[tuple[int, ...], Any]]) -> sp.Expr:
        """The sum of these terms of a polynomial."""
        return sp.Add(
            *(
                sp.Mul(
                    rational(c), *(g ** int(k) for g, k in zip(self.generators, powers, strict=False) if k)
                )
                for powers, c in terms
            )
        )

    def polynomial(self, terms: dict[tuple[int, ...], Any]) -> Any:
        return self._ring.from_dict(terms)


def rational(c: fmpq) -> sp.Rational:
    return sp.Rational(int(c.p), int(c.q))


def _generators(g: sp.Expr) -> Iterator[sp.Expr]:
    if g.is_Add or g.is_Mul:
        for argument in g.args:
            yield from _generators(argument)
    elif g.is_Pow and g.exp.is_Integer:
        yield from _generators(g.base)
    elif not g.is_Rational:
        yield g


def distribute(f: sp.Expr, most: int = 600) -> sp.Expr:
    """f multiplied out, so that like terms cancel. Denominators and arguments are left alone."""

    def terms(g: sp.Expr) -> tuple[sp.Expr, ...]:
        if g.is_Add:
            return sp.Add.make_args(sp.Add(*(term for argument in g.args for term in terms(argument))))
        if g.is_Pow and g.base.is_Add and g.exp.is_Integer and 1 < g.exp <= 4:
            factors = [g.base] * int(g.exp)
        elif g.is_Mul:
            factors = list(g.args)
        else:
            return (g,)
        product: tuple[sp.Expr, ...] = (sp.S.One,)
        for factor in factors:
            parts = terms(factor) if factor.free_symbols else (factor,)
            if len(product) * len(parts) > most:
                raise TooLarge
            product = sp.Add.make_args(sp.Add(*(a * b for a in product for b in parts)))
        return product

    try:
        return sp.Add(*terms(f))
    except TooLarge:
        return f


def linear_parts(z: sp.Expr) -> dict[sp.Expr, sp.Rational]:
    """z as Σ c·key with rational c, so that equal exponents written in two ways agree."""
    parts: dict[sp.Expr, sp.Rational] = {}
    for term in sp.Add.make_args(sp.expand_mul(distribute(z), deep=False)):
        c, key = sp.S.One, sp.S.One
        for factor in sp.Mul.make_args(term):
            content, primitive = (
                factor.as_content_primitive()
                if factor.is_Pow and factor.exp.is_Integer
                else factor.as_coeff_Mul()
            )
            c, key = c * content, key * primitive
        parts[key] = parts.get(key, sp.S.Zero) + c
    return {key: c for key, c in parts.items() if c != 0}


def expanded_log(base: sp.Expr) -> sp.Expr:
    """log(base) for a positive base, with positive factors and prime powers taken apart."""
    if base.is_Rational and max(base.p, base.q) < 10**12:
        return sp.Add(*(k * sp.log(prime) for prime, k in sp.factorrat(base).items()))
    c, rest = base.as_coeff_Mul()
    if c > 0 and c != 1 and rest != 1:
        return expanded_log(c) + expanded_log(rest)
    return sp.expand_log(sp.log(base), deep=False)


@lru_cache(maxsize=4096)
def is_zero(f: sp.Expr) -> bool:
    """True only if f is exactly 0 wherever it is defined and real. False proves nothing."""
    if f.is_Rational or f.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        return f == 0
    try:
        return Quotient(f).numerator.is_zero() or _Exponentials().vanishes(f)
    except (TooLarge, ZeroDivisionError):
        return False


class _Exponentials:
    """Writes powers and circular and hyperbolic functions through symbols that stand for exp(key)."""

    def __init__(self) -> None:
        self._i = sp.Dummy("i")
        self._keys: dict[tuple[sp.Expr, bool], sp.Dummy] = {}
        self._uses: dict[sp.Dummy, tuple[sp.Dummy, sp.Rational]] = {}
        self._known: dict[sp.Expr, sp.Expr] = {}

    def vanishes(self, f: sp.Expr) -> bool:
        rewritten = self._rewrite(f)
        logs = {
            z: self._rewrite(key.args[0])
            for (key, turn), z in list(self._keys.items())
            if isinstance(key, sp.log) and not turn
        }
        # Each key's symbol stands for exp(key/m), with m the common denominator of its uses.
        m = {z: math.lcm(*(c.q for y, c in self._uses.values() if y == z)) for z in self._keys.values()}
        powers = {use: z ** (c * m[z]) for use, (z, c) in self._uses.items()}
        relations = [z ** m[z] - base.xreplace(powers) for z, base in logs.items()] + [self._i**2 + 1]
        quotient = Quotient(rewritten.xreplace(powers), *relations)
        rest = quotient.numerator
        for z, relation in zip([*logs, self._i], relations, strict=True):
            if z in quotient.generators:
                rest = _remainder(quotient, rest, quotient.convert(relation)[0], quotient.generators.index(z))
        return bool(rest.is_zero())

    def _rewrite(self, g: sp.Expr) -> sp.Expr:
        if g not in self._known:
            self._known[g] = self._rule(g)
        return self._known[g]

    def _rule(self, g: sp.Expr) -> sp.Expr:
        if g.is_Add or g.is_Mul:
            return g.func(*map(self._rewrite, g.args))
        if g is sp.E or isinstance(g, sp.exp):
            return self._exp(g.args[0] if g.args else sp.S.One)
        if g.is_Pow:
            whole, rest = g.exp.as_coeff_Add()
            k = sp.floor(whole)
            fraction = self._exp((whole - k + rest) * expanded_log(g.base)) if g.exp != k else 1
            return self._rewrite(g.base) ** k * fraction
        if isinstance(g, (sp.sinh, sp.cosh, sp.sin, sp.cos)):
            w = self._exp(g.args[0], turn=isinstance(g, (sp.sin, sp.cos)))
            if isinstance(g, (sp.cosh, sp.cos)):
                return (w + 1 / w) / 2
            return (w - 1 / w) / 2 * (-self._i if isinstance(g, sp.sin) else 1)
        if isinstance(g, sp.log):
            return expanded_log(g.args[0])
        basic = in_basic_functions(g)
        return g if basic is None else self._rewrite(basic)

    def _exp(self, z: sp.Expr, turn: bool = False) -> sp.Expr:
        """exp(z), or exp(iz) for a turn."""
        product = sp.S.One
        for key, c in linear_parts(z.replace(sp.log, expanded_log)).items():
            use = sp.Dummy()
            self._uses[use] = self._keys.setdefault((key, turn), sp.Dummy()), c
            product *= use
        return product


def _remainder(quotient: Quotient, f: Any, relation: Any, index: int) -> Any:
    """A multiple of f with generator `index` reduced by a relation a·z^m + b = 0, where a is not 0."""
    m = int(relation.degrees()[index])

    def slices(p: Any) -> dict[int, Any]:
        groups: dict[int, dict[tuple[int, ...], Any]] = {}
        for powers, c in p.terms():
            whole, left = divmod(int(powers[index]), m)
            groups.setdefault(whole, {})[(*powers[:index], left, *powers[index + 1 :])] = c
        return {whole: quotient.polynomial(terms) for whole, terms in groups.items()}

    if m < 1 or f.is_zero() or set(sides := slices(relation)) != {0, 1}:
        return f
    parts = slices(f)
    top = max(parts)
    if top > 40:
        raise TooLarge
    return sum(part * (-sides[0]) ** k * sides[1] ** (top - k) for k, part in parts.items())
