"""Exact algebra: an expression as a quotient of polynomials in its transcendental parts.

Treating those parts as independent can miss an identity, but cannot invent one.
"""

import math
from collections.abc import Iterable, Iterator
from functools import partial, reduce
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx

from kernelcheck.formula.functions import entry_of
from kernelcheck.numeric.exact import in_basic_functions, is_undefined, symbols_of
from kernelcheck.support.memo import memo

MOST_TERMS = 20_000
HIGHEST_POWER = 400
HIGHEST_DEGREE = 1000
Known = frozenset[sp.Expr]


class TooLarge(ArithmeticError):
    """The polynomials would be too large to be of use."""


class Quotient:
    """f = numerator/denominator in lowest terms, over the generators that f's arithmetic starts from."""

    def __init__(self, f: sp.Expr, *others: sp.Expr) -> None:
        found = frozenset().union(*map(generators, (f, *others)))
        self.generators: list[sp.Expr] = sorted(found, key=spelling)
        self._ring = fmpq_mpoly_ctx.get(("z", max(1, len(found))), "lex")
        self._one = self._ring.constant(1)
        self._known = {g: (z, self._one) for g, z in zip(self.generators, self._ring.gens(), strict=False)}
        self.numerator, self.denominator = self.convert(f)

    def convert(self, g: sp.Expr) -> tuple[Any, Any]:
        """The numerator and the denominator of g, as polynomials in the generators."""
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


@memo(65536)
def spelling(f: sp.Basic) -> str:
    """A sort key that is the same in every process, and much cheaper than SymPy's."""
    if f.args:
        return f"{type(f).__name__}({','.join(map(spelling, f.args))})"
    if f.is_Rational:
        return f"{f.p:x}/{f.q:x}"
    name = getattr(f, "name", type(f).__name__)
    return f"{name}+" if f.is_positive else name


def rational(c: fmpq) -> sp.Rational:
    return sp.Rational(int(c.p), int(c.q))


@memo(16384)
def generators(g: sp.Expr) -> frozenset[sp.Expr]:
    """The parts in which g is a rational function."""
    if g.is_Add or g.is_Mul:
        return frozenset().union(*map(generators, g.args))
    if g.is_Pow and g.exp.is_Integer:
        return generators(g.base)
    return frozenset(() if g.is_Rational else {g})


@memo(1024)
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
            parts = terms(factor) if symbols_of(factor) else (factor,)
            if len(product) * len(parts) > most:
                raise TooLarge
            product = sp.Add.make_args(sp.Add(*(a * b for a in product for b in parts)))
        return product

    try:
        return sp.Add(*terms(f))
    except TooLarge:
        return f


@memo(8192)
def expanded_log(base: sp.Expr, positives: Known = frozenset()) -> sp.Expr:
    """log(base) for a positive base, with positive factors and prime powers taken apart."""
    if base.is_Rational and max(base.p, base.q) < 10**12:
        return sp.Add(*(k * sp.log(prime) for prime, k in sp.factorrat(base).items()))
    if isinstance(base, sp.exp):
        return base.args[0]
    if (function := entry_of(base)) is not None and function.reciprocal_of is not None:
        return -expanded_log(function.reciprocal_of(*base.args), positives)  # one logarithm serves both
    if base.is_Pow and (_is_positive(base.base, positives) or not base.exp.is_even):
        return base.exp * expanded_log(base.base, positives)
    if base.is_Mul and (known := [factor for factor in base.args if _is_positive(factor, positives)]):
        rest = sp.Mul(*(factor for factor in base.args if factor not in known))
        return sp.Add(*(expanded_log(factor, positives) for factor in (*known, rest)))
    if base.is_Add:  # SymPy multiplies a number into a sum
        content, primitive = base.primitive()
        if content != 1:
            return expanded_log(content) + sp.log(primitive)
    return sp.log(base)


def _is_positive(g: sp.Expr, positives: Known) -> bool:
    """Whether g is positive wherever it is defined and not 0, as is any power that is not whole."""
    if g.is_Pow:
        return not g.exp.is_Integer or _is_positive(g.base, positives)
    return g in positives or isinstance(g, sp.exp) or bool((g.is_Atom or not symbols_of(g)) and g.is_positive)


@memo(4096)
def is_plainly_zero(f: sp.Expr) -> bool:
    """Whether f is 0 by the arithmetic of fractions alone. Raises TooLarge or ZeroDivisionError."""
    return bool(Quotient(f).numerator.is_zero())


@memo(4096)
def is_zero(f: sp.Expr, positives: Known = frozenset()) -> bool:
    """True only if f is exactly 0 wherever it is defined and the `positives` are positive."""
    if f.is_Rational or is_undefined(f):
        return f == 0
    try:
        return is_plainly_zero(f) or _Exponentials(positives).vanishes(f)
    except (TooLarge, ZeroDivisionError):
        return False


class _Exponentials:
    """Writes powers and circular and hyperbolic functions through symbols that stand for exponentials."""

    def __init__(self, positives: Known) -> None:
        self._log = partial(expanded_log, positives=positives)
        self._i = _unknown("i")
        self._uses: dict[tuple[sp.Expr, bool], sp.Symbol] = {}  # for (z, turn), what `_exp` gave
        self._bases: dict[sp.Expr, sp.Expr] = {}  # of the logarithms in exponents, rewritten
        self._known: dict[sp.Expr, sp.Expr] = {}

    def vanishes(self, f: sp.Expr) -> bool:
        """Whether f is 0 as a polynomial in the exponentials, given i² = -1 and exp(log b) = b."""
        rewritten = self._rewrite(f)
        vectors = dict(zip(self._uses.values(), self._coordinates(), strict=True))
        # Each key's symbol stands for exp(key/m), with m the common denominator of its uses.
        keys = dict.fromkeys(key for vector in vectors.values() for key in vector)
        symbol = {key: _unknown(f"k{i}") for i, key in enumerate(keys)}
        m = {key: math.lcm(*(int(v[key].q) for v in vectors.values() if key in v)) for key in keys}
        powers = {
            use: sp.Mul(*(symbol[key] ** int(c * m[key]) for key, c in vector.items()))
            for use, vector in vectors.items()
        }
        relations = {
            symbol[log]: symbol[log] ** m[log] - self._bases[log].xreplace(powers)
            for log in reversed(self._bases)  # an outer root before those in it
            if log in keys
        }
        relations[self._i] = self._i**2 + 1
        quotient = Quotient(rewritten.xreplace(powers), *relations.values())
        rest = quotient.numerator
        for z, relation in relations.items():
            if z in quotient.generators:
                polynomial, _ = quotient.convert(relation)
                rest = _remainder(quotient, rest, polynomial, quotient.generators.index(z))
        return bool(rest.is_zero())

    def _coordinates(self) -> Iterator[dict[Any, Any]]:
        """Each exponent as a rational combination of keys, so that p/(p + 1) + 1/(p + 1) is seen to be 1.

        Over a common denominator, the keys are the monomials of the quotient and of the remainder.
        """
        ring = Quotient(sp.S.One, *(z for z, _ in self._uses))
        fractions = [ring.convert(z) for z, _ in self._uses]
        common = reduce(
            lambda a, b: a * (b / a.gcd(b)), (bottom for _, bottom in fractions), ring.denominator
        )
        for (top, bottom), (_, turn) in zip(fractions, self._uses, strict=True):
            vector = {}
            whole, remainder = divmod(top * (common / bottom), common)
            for is_remainder, part in ((False, whole), (True, remainder)):
                for powers, c in part.terms():
                    if sum(powers) == 1 and not (is_remainder or turn):  # a generator, perhaps a logarithm
                        vector[ring.generators[powers.index(1)]] = c
                    else:
                        vector[powers, is_remainder, turn] = c
            yield vector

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
            fraction = self._exp((whole - k + rest) * self._log(g.base)) if g.exp != k else 1
            return self._rewrite(g.base) ** k * fraction
        if isinstance(g, (sp.sinh, sp.cosh, sp.sin, sp.cos)):
            w = self._exp(g.args[0], turn=isinstance(g, (sp.sin, sp.cos)))
            if isinstance(g, (sp.cosh, sp.cos)):
                return (w + 1 / w) / 2
            return (w - 1 / w) / 2 * (-self._i if isinstance(g, sp.sin) else 1)
        if isinstance(g, sp.log):
            return self._log(g.args[0])
        basic = in_basic_functions(g)
        return g if basic is None else self._rewrite(basic)

    def _exp(self, z: sp.Expr, turn: bool = False) -> sp.Expr:
        """exp(z), or exp(iz) for a turn."""
        z = z.xreplace({g: self._log(g.args[0]) for g in generators(z) if isinstance(g, sp.log)})
        for g in generators(z):
            if isinstance(g, sp.log) and g not in self._bases:
                self._bases[g] = self._rewrite(g.args[0])
        return self._uses.setdefault((z, turn), _unknown(f"e{len(self._uses)}"))


def _unknown(name: str) -> sp.Symbol:
    """A symbol that no formula holds, as it is neither real nor positive."""
    return sp.Symbol(name)


def _remainder(quotient: Quotient, f: Any, relation: Any, index: int) -> Any:
    """A multiple of f with generator `index` reduced by a relation a·z^m + b = 0, where a is not 0."""
    m = int(relation.degrees()[index])

    def slices(p: Any) -> dict[int, Any]:
        """p as a polynomial in z^m: the coefficient of each power."""
        groups: dict[int, dict[tuple[int, ...], Any]] = {}
        for powers, c in p.terms():
            whole, left = divmod(int(powers[index]), m)
            groups.setdefault(whole, {})[(*powers[:index], left, *powers[index + 1 :])] = c
        return {whole: quotient.polynomial(terms) for whole, terms in groups.items()}

    if m < 1 or f.is_zero():
        return f
    of_relation = slices(relation)
    if set(of_relation) != {0, 1}:
        return f
    a, b = of_relation[1], of_relation[0]
    parts = slices(f)
    top = max(parts)
    if top > 40:
        raise TooLarge
    return sum(part * (-b) ** k * a ** (top - k) for k, part in parts.items())
