"""The asymptotic series of an expression at one end of its domain.

Boxes cannot reach 0 or ∞, so there the sign of f comes from its dominant term. The method:

1. Write the variable in a y that tends to ∞: t = 1/y at 0, and t = y at ∞ (`End`).
2. Fix a tail y ≥ 2^k, and a `length`: the number of terms at which an infinite series is cut.
3. Expand f from its leaves up (`Expansion`). A term is an exact coefficient times a *scale*: a product of
   powers of y, of its iterated logarithms and of exponentials. What is dropped goes into a remainder, which
   an interval bounds on the whole tail. A function of a bounded argument is expanded by Taylor's theorem, and
   exp of an unbounded one becomes a new scale.
4. Divide by the largest scale. If the range of what is left excludes 0, f has that sign on the whole tail.
5. If all terms cancelled, keep more. If the range holds 0, start further out (`dominant_term`).

Take ψ(t) = (t² - 1)/2 + (exp(1/t) - e)/e, whose condition (14-a) asks for tψ″ + ψ′ > 0.

>>> t, y = sp.symbols("t y", positive=True)
>>> psi = (t**2 - 1) / 2 + (sp.exp(1 / t) - sp.E) / sp.E
>>> f = t * psi.diff(t, 2) + psi.diff(t)

With t = 1/y this is (y³ + y²)·exp(y)/e + 2/y. No series has to be cut. On the tail y ≥ 8:

>>> with precision():
...     series = Expansion(t, ORIGIN, Tail(arb(8)), length=2)(f)
>>> [c * scale.expression(y) for scale, c in series.terms]
[y**3*exp(-1)*exp(y), y**2*exp(-1)*exp(y), 2/y]

The first term dominates. From y = 2³ on, f over its scale stays between 1/e and about (1 + 1/8)/e:

>>> found = dominant_term(f, t, ORIGIN)
>>> found.lead.scale.expression(y), found.lead.coefficient, found.k
(y**3*exp(y), exp(-1), 3)
>>> [round(float(end), 2) for end in found.lead.size]
[0.37, 0.41]

So (14-a) holds for 0 < t ≤ 1/8. The rule `tail` checks that with `leading_term`, and boxes do the rest.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

import sympy as sp
from flint import arb

from kernelcheck.formula.functions import Function, Rising, entry_of
from kernelcheck.numeric.balls import program
from kernelcheck.numeric.exact import differentiate, has, in_basic_functions, symbols_of
from kernelcheck.numeric.intervals import UNIT, Between, Interval, NotEnclosed, precision
from kernelcheck.numeric.inverse import Along, Y, solve
from kernelcheck.proof.asymptotics.antiderivative import integrate
from kernelcheck.proof.asymptotics.growth import relative_scale
from kernelcheck.proof.asymptotics.scales import ONE, Exponent, NeedsTerms, NoExpansion, Scale, Tail, tidy
from kernelcheck.proof.asymptotics.series import Arithmetic, Leading, Series
from kernelcheck.proof.exact.polynomials import expanded_log
from kernelcheck.support.memo import memo

_Z = sp.Symbol("_z", real=True)
_STARTS = (3, 6, 12, 24, 48, 96, 200, 400, 1000)  # y₀ = 2^k
_LENGTHS = (2, 3, 5, 8, 12)
_WHOLE_EXPONENT = 5  # the length from which an exponent that has a remainder is kept whole
_FOR_COEFFICIENT = 8  # the greatest length that is tried only to find an exact coefficient
_Values = tuple[tuple[sp.Symbol, sp.Expr], ...]


class End(NamedTuple):
    """An end of an interval. The variable is point + inward/y, or ±y at infinity, with y → ∞."""

    point: sp.Expr
    inward: int

    @property
    def finite(self) -> bool:
        return self.point is not sp.oo and self.point is not sp.S.NegativeInfinity

    def at(self, y: sp.Expr) -> sp.Expr:
        """The variable, in terms of y."""
        return self.point + self.inward / y if self.finite else -self.inward * y

    def y(self, variable: sp.Symbol) -> sp.Expr:
        """y, in terms of the variable."""
        return 1 / (self.inward * (variable - self.point)) if self.finite else -self.inward * variable


ORIGIN = End(sp.S.Zero, 1)
INFINITY = End(sp.oo, -1)


class Expansion:
    """Expands expressions in one variable. Each series holds for every y >= tail.start."""

    def __init__(self, variable: sp.Symbol, end: End, tail: Tail, length: int) -> None:
        self.variable, self.end, self.tail = variable, end, tail
        self.arithmetic = Arithmetic(tail, length)
        self._known: dict[sp.Expr, Series] = {}

    def __call__(self, f: sp.Expr) -> Series:
        if f not in self._known:
            self._known[f] = self._expand(f)
        return self._known[f]

    def leading(self, f: sp.Expr) -> Leading:
        """f's dominant term, with a size that does not hold 0."""
        lead, _ = self.arithmetic.factored(self(f))
        return lead

    def _expand(self, f: sp.Expr) -> Series:
        arithmetic, y = self.arithmetic, Scale.level(0)
        if f == self.variable:
            if self.end.finite:
                return arithmetic.series([(ONE, self.end.point), (ONE.over(y), sp.Integer(self.end.inward))])
            return arithmetic.series([(y, sp.Integer(-self.end.inward))])
        if self.variable not in symbols_of(f):
            return arithmetic.constant(_basic(f))
        if f.is_Add:
            return arithmetic.add(*map(self, f.args))
        if f.is_Mul:
            product = self(f.args[0])
            for factor in f.args[1:]:
                product = arithmetic.multiply(product, self(factor))
            return product
        if f.is_Pow:
            if self.variable in f.exp.free_symbols:
                log_base = sp.log(f.base) if self.variable in f.base.free_symbols else expanded_log(f.base)
                return self._exp(f.exp * log_base)
            return self._power(self(f.base), f.exp)
        if (function := entry_of(f)) is not None and (function.far is not None or function.basic is None):
            return self._call(function, f)
        if isinstance(f, sp.Integral):
            return self._integral(f)
        if isinstance(f, Along):
            return self._along(f)
        basic = in_basic_functions(f)
        if basic is None:
            raise NoExpansion
        return self(basic)

    def _power(self, a: Series, p: sp.Expr) -> Series:
        """(c·m·(1 + u))^p = c^p·m^p·(1 + u)^p, with the binomial series for the last factor."""
        arithmetic, size = self.arithmetic, self.tail.size
        if p.is_Integer and 0 < p <= 4:
            result = a
            for _ in range(int(p) - 1):
                result = arithmetic.multiply(result, a)
            return result
        lead, u = arithmetic.factored(a)
        if not p.is_Integer and lead.size.sign < 0:
            raise NoExpansion
        if u is None:
            rough = lead.size.power(int(p)) if p.is_Integer else lead.size.real_power(size(p))
            return Series((), ((lead.scale.power(p), rough),))

        def binomial(k: int) -> sp.Expr:
            return sp.Mul(*(p - i for i in range(k))) / math.factorial(k)

        series = arithmetic.taylor(
            u, binomial, lambda k, r: size(binomial(k)).times(UNIT.plus(r).real_power(size(p - k)))
        )
        return arithmetic.shifted(series, lead.scale.power(p), lead.coefficient**p)

    def _log(self, a: Series) -> Series:
        """log(c·m·(1 + u)) = log m + log c + log(1 + u)."""
        arithmetic = self.arithmetic
        lead, u = arithmetic.factored(a)
        if lead.size.sign < 0:
            raise NoExpansion
        for large, _ in lead.scale.log():
            if isinstance(large, Scale):
                self.tail.levels(large)  # a new logarithm must be positive on the tail
        parts = []
        for large, c in lead.scale.log():
            term = self(large.expression) if isinstance(large, Exponent) else Series(((large, sp.S.One),))
            parts.append(arithmetic.shifted(term, ONE, c))
        if u is None:
            return arithmetic.add(*parts, Series((), ((ONE, lead.size.apply("log")),)))
        return arithmetic.add(
            *parts, arithmetic.constant(expanded_log(lead.coefficient)), self._near(sp.log, sp.S.One, u)
        )

    def _split(self, a: Series) -> tuple[Series, Series]:
        """The unbounded part and the rest."""
        trend = self.tail.trend
        large = Series(
            tuple((m, c) for m, c in a.terms if trend(m) > 0),
            tuple((m, r) for m, r in a.remainders if trend(m) > 0),
        )
        bounded = Series(
            tuple((m, c) for m, c in a.terms if trend(m) <= 0),
            tuple((m, r) for m, r in a.remainders if trend(m) <= 0),
        )
        return large, bounded

    def _exp(self, z: sp.Expr) -> Series:
        """exp(large + bounded) is a new scale, exp(large), times the Taylor series of exp(bounded)."""
        large, bounded = self._split(self(z))
        if not large.remainders:
            scale = ONE
            for m, c in large.terms:
                scale = scale.times(Scale.exp(m, c))
            return self.arithmetic.shifted(self._bounded(sp.exp, bounded), scale)
        if self.arithmetic.length < _WHOLE_EXPONENT:
            raise NeedsTerms
        # The exponent has no finite expansion: keep it whole, apart from constant factors and terms.
        shift, varying = sp.expand_mul(z, deep=False).as_independent(self.variable, as_Add=True)
        c, whole = sp.factor_terms(varying).as_independent(self.variable, as_Add=False)
        lead = self.leading(whole)
        if self.tail.trend(lead.scale) <= 0:  # only the remainder was large, and its terms have cancelled
            raise NoExpansion
        return Series(((Scale.exp(Exponent(whole, lead.scale, lead.size), c), sp.exp(shift)),))

    def _call(self, function: Function, f: sp.Expr) -> Series:
        """An elementary function of z: by Taylor's theorem if z is bounded, and else as its entry says."""
        (z,) = f.args
        if function.far == "exp":
            return self._exp(z)
        if function.far == "log":
            return self._log(self(z))
        large, bounded = self._split(self(z))
        if large.is_zero:
            return self._bounded(function.sympy, bounded)
        match function.far:
            case "wave":
                return Series((), ((ONE, Interval(arb(-1), arb(1))),))
            case "complement":
                return self._by_complement(z)
            case "exponentials":
                return self._by_exponentials(z, even=function.sympy is sp.cosh)
            case "slope" if not function.derivative(_Z).has(function.sympy):  # or it would never end
                return self._from_slope(f, self._far_limit(function, z))
        raise NoExpansion

    def _by_complement(self, z: sp.Expr) -> Series:
        """atan z = ±π/2 - atan(1/z)."""
        arithmetic, side = self.arithmetic, self.leading(z).size.sign
        rest = self._bounded(sp.atan, self._power(self(z), sp.S.NegativeOne))
        return arithmetic.add(
            arithmetic.constant(side * sp.pi / 2), arithmetic.shifted(rest, ONE, sp.S.NegativeOne)
        )

    def _by_exponentials(self, z: sp.Expr, even: bool) -> Series:
        """cosh z or sinh z, as (exp(z) ± exp(-z))/2."""
        down = self.arithmetic.shifted(self._exp(-z), ONE, sp.S.Half if even else -sp.S.Half)
        up = self.arithmetic.shifted(self._exp(z), ONE, sp.S.Half)
        return self.arithmetic.add(up, down)

    def _far_limit(self, function: Function, z: sp.Expr) -> sp.Expr | None:
        """The limit of the function of z, if z tends to ±∞ and the function has a finite limit there."""
        lead, shape = self.leading(z), function.shape
        if not isinstance(shape, Rising) or self.tail.trend(lead.scale) <= 0:
            return None
        if lead.size.sign < 0 and shape.start > -math.inf:
            raise NoExpansion
        limit = shape.upper if lead.size.sign > 0 else shape.lower
        return None if limit.is_infinite else limit

    def _limit(self, a: Series) -> tuple[sp.Expr, Series] | None:
        """A bounded series as its exact limit plus a part that tends to 0."""
        if any(self.tail.trend(m) >= 0 for m, _ in a.remainders):
            return None
        if a.first_scale is not None and self.tail.trend(a.first_scale) == 0:
            return a.first_coefficient, a.without_first()
        return sp.S.Zero, a

    def _bounded(self, function: sp.FunctionClass, a: Series) -> Series:
        """A function of a bounded series: its Taylor series at the limit, or else only its range."""
        split = self._limit(a)
        if split is None:
            return Series((), ((ONE, self.arithmetic.range(a).apply(function.__name__)),))
        return self._near(function, *split)

    def _near(self, function: sp.FunctionClass, centre: sp.Expr, u: Series) -> Series:
        return self._taylor(function(_Z), centre, u)

    def _taylor(self, g: sp.Expr, centre: sp.Expr, u: Series) -> Series:
        """g(centre + u), for g an expression in _Z that is smooth there."""

        def last(k: int, reach: Interval) -> Interval:
            bound = _coefficient(g, k).xreplace(self.tail.values)
            return program(bound, _Z).range(self.tail.size(centre).plus(reach))

        return self.arithmetic.taylor(u, lambda k: _coefficient(g, k).xreplace({_Z: centre}), last)

    def _integral(self, f: sp.Integral) -> Series:
        """An integral, from the series of its derivative, and from its limit if that is known."""
        x, _, upper = f.limits[0]
        if self.variable in symbols_of(f.function) - {x}:
            raise NoExpansion
        large, bounded = self._split(self(upper))
        split = self._limit(bounded) if large.is_zero else None
        if split is not None:
            reached, _ = split
            if self.tail.sign(reached) > 0:
                with suppress(NotEnclosed):  # raised unless the integrand is regular at that point
                    program(f.function.xreplace(self.tail.values), x).range(self.tail.size(reached))
                    limit = sp.S.Zero if reached == 1 else f.func(f.function, (x, 1, reached))
                    return self._from_slope(f, limit)
        return self._from_slope(f)

    def _from_slope(self, f: sp.Expr, limit: sp.Expr | None = None) -> Series:
        """The integral of f′, from f's limit, or else from its value where the tail starts."""
        dt_dy = Scale.level(0).power(sp.Integer(-2)) if self.end.finite else ONE
        slope = self(differentiate(f, self.variable))
        slope = self.arithmetic.shifted(slope, dt_dy, sp.Integer(-self.end.inward))
        if limit is not None:
            return integrate(self.arithmetic, slope, limit)
        start = program(self.end.at(_Z), _Z).ball(self.tail.start)
        known = program(f.xreplace(self.tail.values), self.variable).ball(start)
        return integrate(self.arithmetic, slope, Interval.around(known))

    def _along(self, f: Along) -> Series:
        """The order of an inverse function: if value ≍ F(key) at the far end, it is F of the argument."""
        value, key, side, u = f.args
        if self.tail.values:
            raise NoExpansion
        direction = int(side)
        large, bounded = self._split(self(u))
        if large.is_zero:
            where = solve(program(key, Y).ball, direction, self.arithmetic.range(bounded))
            return Series((), ((ONE, program(value, Y).range(where)),))
        lead = self.leading(u)
        if lead.size.sign < 0 or self.tail.trend(lead.scale) <= 0:
            raise NoExpansion
        least = lead.size.lo / self.tail.range(ONE.over(lead.scale)).hi
        reached = solve(program(key, Y).ball, direction, Interval.around(least))
        start = reached.lo if side > 0 else (1 / reached.hi).lower()
        far = Expansion(Y, INFINITY if side > 0 else ORIGIN, Tail(start), self.arithmetic.length)
        key_scale = far.leading(key).scale
        if far.tail.trend(key_scale) <= 0:
            raise NoExpansion
        order = relative_scale(far.tail, far.leading(value).scale, key_scale).scale
        ratio = far.arithmetic.range(far(value / order.expression(key)))
        return self.arithmetic.multiply(self(order.expression(u)), Series((), ((ONE, ratio),)))


@memo(512)
def _coefficient(g: sp.Expr, k: int) -> sp.Expr:
    """The k-th derivative over k!."""
    if k == 0:
        return g
    return sp.expand_mul(differentiate(_coefficient(g, k - 1), _Z) / k, deep=False)


def _basic(c: sp.Expr) -> sp.Expr:
    """A constant in the functions that Taylor coefficients use, so that they can cancel."""

    def is_quotient(g: sp.Basic) -> bool:
        """Such as tan, which is expanded as sin/cos although it has a ball of its own."""
        function = entry_of(g)
        return function is not None and function.ball is not None and function.basic is not None

    return tidy(c.replace(is_quotient, in_basic_functions))


def tail_precision(k: int) -> int:
    """Bits enough for points at a distance 2^-k from an end."""
    return 128 if k <= 16 else 1 << (4 * k + 64).bit_length()


class Dominant(NamedTuple):
    """f/scale lies in `lead.size` for every y >= 2^k."""

    lead: Leading
    k: int
    tail: Tail
    length: int  # of the series that shows it


@memo(1024)
def leading_term(
    f: sp.Expr, variable: sp.Symbol, end: End, k: int, length: int, values: _Values = ()
) -> Dominant:
    """f's dominant term on y >= 2^k, by a series of that length.

    Raises NoExpansion, NeedsTerms or NotEnclosed.
    """
    if not (0 < k <= 10 * _STARTS[-1] and length in _LENGTHS):
        raise NoExpansion
    with precision(tail_precision(k)):
        expansion = _expansion(variable, end, k, length, values)
        lead = expansion.leading(f)
        return Dominant(lead._replace(scale=lead.scale.simplified()), k, expansion.tail, length)


@memo(128)  # the claims on one kernel share most of their terms
def _expansion(variable: sp.Symbol, end: End, k: int, length: int, values: _Values) -> Expansion:
    return Expansion(variable, end, Tail(arb(2) ** k, dict(values)), length)


def dominant_term(
    f: sp.Expr,
    variable: sp.Symbol,
    end: End,
    least: int = 0,
    values: Mapping[sp.Symbol, sp.Expr] | None = None,
) -> Dominant | None:
    """The term that gives f its sign near the end, on a tail y >= 2^k with k >= least."""
    return _dominant_term(f, variable, end, least, tuple((values or {}).items()))


@memo(1024)
def _dominant_term(f: sp.Expr, variable: sp.Symbol, end: End, least: int, values: _Values) -> Dominant | None:
    step = 0  # which of the lengths is tried
    stubborn = set()  # the scales of remainders that more terms did not remove
    for k in sorted({max(k, least) for k in _STARTS}):
        left = None  # the scale of the remainder that the last length left
        while True:
            try:
                found = leading_term(f, variable, end, k, _LENGTHS[step], values)
                if found.lead.coefficient is not None or not values or _LENGTHS[step] >= _FOR_COEFFICIENT:
                    return found
                step += 1  # with free symbols, the coefficient is what the caller is after
            except NoExpansion:
                return None
            except NotEnclosed:
                break
            except NeedsTerms as cancelled:
                if cancelled.args and cancelled.args == left:
                    # More terms left the same remainder: it can only shrink further out.
                    stubborn.add(left)
                    step -= 1
                if cancelled.args in stubborn:
                    if k > 12 and has(f, sp.Integral, Between) and not has(f, Along):
                        return None  # constants that cancel, and are known only as balls
                    break
                if step + 1 == len(_LENGTHS):
                    return None
                step, left = step + 1, cancelled.args
    return None
