"""Builds SymPy expressions within the limits.

SymPy evaluates as it builds. So each step is checked before it is taken, lest 9^9^9 be computed,
and it is noted, because (t - 1)/(t - 1) leaves no trace.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction

import sympy as sp

from kernelcheck.formula.functions import TABLE
from kernelcheck.formula.limits import TYPED, Limits
from kernelcheck.formula.names import ELEMENTARY
from kernelcheck.support.errors import InputError

_GROWTH = {function.sympy: function.growth for function in TABLE.values()}
_ROOT_DIGITS = 50_000
_MOST_STEPS = 20  # times the limit on size


class Refusal(InputError):
    """A step that cannot be taken. The text has no full stop, so that the caller can add the place."""


class PastLimit(Refusal):
    """A step that is well defined, but too large to take."""


Application = tuple[object, tuple[sp.Expr, ...]]  # a function, or Pow, with its arguments


class Builder:
    def __init__(self, limits: Limits = TYPED, *, real: bool = True) -> None:
        self.limits = limits
        self.real = real  # refuse whatever is infinite, complex or not smooth
        self.applied: dict[Application, None] = {}
        self._shapes: dict[sp.Basic, tuple[int, int]] = {}
        self._steps = 0

    def step(self) -> None:
        self._steps += 1
        if self._steps > _MOST_STEPS * self.limits.size:
            raise self._too_large()

    def number(self, text: str) -> sp.Expr:
        mantissa, *exponent = re.split("[eE]", text)
        shift = exponent[0].lstrip("+-").lstrip("0") if exponent else ""
        if len(text) > self.limits.digits or len(shift) > 5 or int(shift or 0) > self.limits.digits:
            raise self._too_many_digits()
        value = Fraction(text if mantissa[-1] != "." else text.replace(".", ""))
        return self._checked(sp.Rational(value.numerator, value.denominator))

    def add(self, terms: Iterable[sp.Expr]) -> sp.Expr:
        terms = list(terms)
        self._check_total(terms, lambda c: c.q)
        return self._checked(sp.Add(*terms))

    def multiply(self, factors: Iterable[sp.Expr]) -> sp.Expr:
        factors = list(factors)
        self._check_total(factors, lambda c: max(abs(c.p), c.q))
        roots: dict[sp.Expr, sp.Expr] = {}
        for part in (part for factor in factors for part in sp.Mul.make_args(factor)):
            if part.is_Pow and part.base.is_Rational:  # SymPy joins 2^r * 6^r
                roots[part.exp] = roots.get(part.exp, 1) * part.base
                _check_root(roots[part.exp], part.exp)
        return self._checked(sp.Mul(*factors))

    def divide(self, top: sp.Expr, bottom: sp.Expr) -> sp.Expr:
        return self.multiply([top, self.power(bottom, sp.S.NegativeOne)])

    def power(self, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
        self._check_degree(base)
        self._check_degree(exponent)
        if base == sp.E:
            return self.apply(sp.exp, exponent)
        if self.real and base == 0 and not exponent.is_positive:
            raise Refusal(
                "The formula divides by zero" if exponent.is_negative else "This power of 0 is undefined"
            )
        if self.real and base.is_number and not exponent.is_Integer and base.is_negative:
            raise Refusal("A power of a negative number is not real")
        self._check_power(base, exponent)
        self.applied[sp.Pow, (base, exponent)] = None
        return self._checked(sp.Pow(base, exponent))

    def apply(self, function: Callable[..., sp.Expr], *arguments: sp.Expr) -> sp.Expr:
        for argument in arguments:
            self._check_degree(argument)
            if _is_constant(argument):
                growth = _GROWTH.get(function, 0)  # the value is near exp(argument^growth)
                size = _size(argument) * max(1, growth)
                grows = self.real and growth > 0 and not (function is sp.exp and argument.is_negative)
                if size > (math.log10(self.limits.digits * math.log(10)) if grows else self.limits.digits):
                    raise self._too_many_digits()
            if function is sp.log and argument.is_Integer:
                self._check_factorable(argument)
            if function is sp.exp:
                self._check_logarithms(argument)
        self.applied[function, arguments] = None
        result = self._checked(function(*arguments))
        if self.real and function in ELEMENTARY.values() and _is_constant(result) and result.is_real is False:
            raise Refusal(f"{result} is not a real number")
        return result

    def integral(self, integrand: sp.Expr, variable: sp.Symbol, lower: sp.Expr, upper: sp.Expr) -> sp.Expr:
        self._check_degree(lower)
        self._check_degree(upper)
        self.applied[sp.Integral, (variable, lower, upper)] = None
        return self._checked(sp.Integral(integrand, (variable, lower, upper)))

    def sum(self, term: Callable[[sp.Expr], sp.Expr], first: sp.Expr, last: sp.Expr) -> sp.Expr:
        """The terms, written out."""
        for limit in (first, last):
            if limit.free_symbols:
                name = min(symbol.name for symbol in limit.free_symbols)
                raise Refusal(
                    f"A sum's limit must be a number, so {name} needs a value, as in --set {name}=3"
                )
            if not limit.is_Integer:
                raise Refusal(f"A sum's limit must be a whole number, but one is {limit}")
        if last - first >= self.limits.terms:
            raise PastLimit(f"A sum is past the limit of {self.limits.terms} terms")
        if last < first - 1:  # programs differ on what that means
            raise Refusal(f"A sum runs backwards, from {first} to {last}")
        return self.add(term(sp.Integer(j)) for j in range(first, last + 1))

    def rebuild(self, f: sp.Basic, values: Mapping[sp.Basic, sp.Expr]) -> sp.Expr:
        """f with the values put in, built step by step. Floats become the decimals they print as."""
        self.step()
        if f in values:
            return values[f]
        if f.is_Float:
            text = repr(float(f)) if f._prec == 53 and 1e-300 < abs(f) < 1e300 else str(f)
            return self.number(text)
        if f.is_Symbol or f.is_Rational or f in (sp.E, sp.pi):
            return self._checked(f)
        if isinstance(f, sp.Integral):
            if len(f.limits[-1]) != 3:
                raise Refusal("An integral needs both limits, as in Integral(f, (x, 1, t))")
            old, lower, upper = f.limits[-1]
            inner = sp.Integral(f.function, *f.limits[:-1]) if len(f.limits) > 1 else f.function
            new = sp.Dummy(old.name, positive=True)
            integrand = self.rebuild(inner, {**values, old: new})
            return self.integral(integrand, new, self.rebuild(lower, values), self.rebuild(upper, values))
        if isinstance(f, sp.Sum):
            index, *ends = f.limits[-1]
            term = sp.Sum(f.function, *f.limits[:-1]) if len(f.limits) > 1 else f.function
            if any(end.is_infinite for end in ends):
                raise Refusal("An infinite sum is not supported")
            first, last = (self.rebuild(end, values) for end in ends)
            return self.sum(lambda j: self.rebuild(term, {**values, index: j}), first, last)
        if isinstance(f, sp.erfc):
            return self.add([sp.S.One, -self.apply(sp.erf, self.rebuild(f.args[0], values))])
        if not (f.is_Add or f.is_Mul or f.is_Pow or f.func in ELEMENTARY.values()):
            name = f"The function {f.func.__name__}" if f.args else f"The constant {f}"
            raise Refusal(f"{name} is not supported: a formula is built from real elementary functions")
        parts = [self.rebuild(part, values) for part in f.args]
        if f.is_Add:
            return self.add(parts)
        if f.is_Mul:
            return self.multiply(parts)
        return self.power(*parts) if f.is_Pow else self.apply(f.func, *parts)

    def _check_total(self, parts: list[sp.Expr], measure: Callable[[sp.Rational], int]) -> None:
        numbers = {i: part.as_coeff_Mul()[0] for i, part in enumerate(parts)}
        digits = sum(math.log10(measure(c) or 1) for c in numbers.values() if c.is_Rational)
        if digits > 20 * self.limits.digits:
            raise self._too_many_digits()

    def _check_power(self, base: sp.Expr, exponent: sp.Expr) -> None:
        constant = exponent if _is_constant(exponent) else exponent.as_coeff_Add()[0]
        size = _size(constant)
        if size > math.log10(self.limits.exponent):
            raise PastLimit(f"An exponent is past the limit of {self.limits.exponent:,}")
        for factor in sp.Mul.make_args(base):
            if factor.is_Rational and factor != 0:
                # In 3^(5000 - 5000t) the power of 3 is not computed unless the t cancels.
                most = self.limits.digits * (1 if constant == exponent else 20)
                if math.log10(max(abs(factor.p), factor.q)) * 10**size > most:
                    raise self._too_many_digits()
                if not exponent.is_Integer:
                    self._check_factorable(factor)
                _check_root(factor, constant)
            elif factor.is_Pow:
                self._check_power(factor.base, factor.exp * exponent)
            elif isinstance(factor, sp.exp):
                self._check_logarithms(factor.exp * exponent)

    def _check_factorable(self, number: sp.Rational) -> None:
        """SymPy looks for the prime factors of a number under a root or a logarithm."""
        most = self.limits.digits // 10
        if self.real and max(abs(number.p), number.q) > 10**most:
            raise PastLimit(f"A number under a root or a logarithm is past the limit of {most} digits")

    def _check_degree(self, f: sp.Expr) -> None:
        most = self.limits.degree
        for part in (f, *f.args):
            degree = _degree(part) if part.is_Add else 0
            if degree > most:
                raise PastLimit(f"A polynomial inside a function or power is past the limit of degree {most}")
            if degree > 4 and degree * sum(abs(_size(c)) for c in part.atoms(sp.Rational) if c) > 10 * most:
                raise PastLimit("A polynomial's coefficients are past the limit for its degree")

    def _check_logarithms(self, argument: sp.Expr) -> None:
        """SymPy turns exp(c*log(b)) into b**c."""
        for term in sp.Add.make_args(argument):
            for factor in sp.Mul.make_args(term):
                for logarithm in factor.atoms(sp.log) if factor.is_Add else [factor]:
                    if isinstance(logarithm, sp.log):
                        self._check_power(logarithm.args[0], term / factor)

    def _checked(self, f: sp.Expr) -> sp.Expr:
        self.step()
        size, depth = self._shape(f)
        if size > self.limits.size:
            raise self._too_large()
        if depth > self.limits.functions:
            raise PastLimit(f"Functions and powers are nested past the limit of {self.limits.functions}")
        return f

    def _shape(self, f: sp.Basic) -> tuple[int, int]:
        """The size and the depth of f. Each new part is inspected once."""
        if f not in self._shapes:
            self._inspect(f)
            shapes = [self._shape(part) for part in f.args]
            flat = f.is_Add or f.is_Mul or not f.args or isinstance(f, sp.Tuple)
            depth = max((depth for _, depth in shapes), default=0) + (not flat)
            self._shapes[f] = 1 + sum(size for size, _ in shapes), depth
        return self._shapes[f]

    def _inspect(self, f: sp.Basic) -> None:
        if f.is_Rational and math.log10(max(abs(f.p), f.q)) > self.limits.digits:
            raise self._too_many_digits()
        if f.is_Pow and f.exp.is_Rational and abs(f.exp) > self.limits.exponent:
            raise PastLimit(f"An exponent is past the limit of {self.limits.exponent:,}")
        if not self.real:
            return
        if f in (sp.nan, sp.zoo, sp.oo, -sp.oo) or isinstance(f, sp.AccumBounds):
            raise Refusal("The formula is undefined or infinite")
        if f == sp.I or (f.is_Pow and f.base == -1):
            raise Refusal("The formula is complex, not real")
        if isinstance(f, sp.Abs):
            raise Refusal(f"This is the absolute value of {f.args[0]}, which is not smooth")

    def _too_many_digits(self) -> Refusal:
        return PastLimit(f"A number is past the limit of {self.limits.digits:,} digits")

    def _too_large(self) -> Refusal:
        return PastLimit(f"The formula is past the limit of {self.limits.size:,} symbols and operations")


def _check_root(base: sp.Rational, exponent: sp.Expr) -> None:
    """SymPy writes 12^(p/q) as a q-th root of a number of about q digits, unless all primes occur equally."""
    for whole in (abs(base.p), base.q) if exponent.is_Rational else ():
        long = whole > 1 and exponent.q > _ROOT_DIGITS / math.log10(whole)
        if long and (whole > 10**12 or len(set(sp.factorint(whole).values())) > 1):
            raise PastLimit(f"The exponent of {base} is past the limit on its decimals (about four)")


def _degree(f: sp.Expr) -> int:
    """Of f as a rational function, counting the arguments of functions as constants."""
    if f.is_Pow and f.exp.is_Integer:
        return abs(int(f.exp)) * _degree(f.base)
    if f.is_Add or f.is_Mul:
        return (max if f.is_Add else sum)(map(_degree, f.args))
    return int(bool(f.is_Symbol))


def _is_constant(f: sp.Expr) -> bool:
    return bool(f.is_number) and not f.has(sp.Integral, sp.oo, -sp.oo, sp.zoo, sp.nan)


def _size(constant: sp.Expr) -> float:
    """About log10 of the absolute value."""
    if constant.is_Rational:
        return math.log10(abs(constant.p)) - math.log10(constant.q) if constant else -math.inf
    value = abs(constant.evalf(5))
    if not value.is_Float or not value:
        return -math.inf
    _, mantissa, exponent, _ = value._mpf_
    return math.log10(mantissa) + max(-(10**9), min(10**9, int(exponent))) * math.log10(2)
