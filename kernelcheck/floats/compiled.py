"""One expression, evaluated in NumPy floats on whole arrays.

An expression becomes a tape: a list of NumPy calls in which equal subexpressions are shared.
No code is generated. Three things go beyond `lambdify`:

- an integral from 1 to t is read from a table of polynomials (`floats_integral`);
- tan(π/(2t + 2)) and its kin are measured from the multiple of π/2 that their argument tends to,
  so that they keep their digits near 0 and ∞;
- where an intermediate value overflows, the entry is done again in logarithms (`floats_wide`).
"""

import operator
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import ArrayLike, NDArray

from kernelcheck.floats.integral import IntegralTable
from kernelcheck.floats.wide import UFUNCS, constant, evaluate_wide
from kernelcheck.support.errors import InputError

Array = NDArray[np.float64]
FloatFunction = Callable[[ArrayLike], Array]

_TRIGONOMETRIC = (sp.sin, sp.cos, sp.tan, sp.cot, sp.sec, sp.csc)


def compile_float(expr: sp.Expr, variable: sp.Symbol) -> FloatFunction:
    """expr as a function of an array, with a result of the same shape and no warnings.

    A value past the range of floats is ±inf, and one that is undefined or complex is nan.
    """
    expr = _cancelled(sp.sympify(expr, strict=True), variable)
    tape = Tape([expr], variable)
    parts: dict[sp.Expr, Tape] = {}

    def plain(part: sp.Expr, t: Array) -> Any:
        if part not in parts:
            parts[part] = Tape([part], variable)
        return parts[part](t)[0]

    def evaluate(points: ArrayLike) -> Array:
        t = np.asarray(points, dtype=np.float64)
        with np.errstate(all="ignore"):
            values = np.array(np.broadcast_to(tape(t)[0], t.shape))
            lost = ~np.isfinite(values)
            if lost.any():
                again = evaluate_wide(expr, t[lost], plain)
                values[lost] = np.where(np.isnan(again), values[lost], again)
        return values

    return evaluate


class Tape:
    """Expressions in one variable as a list of NumPy calls: the fast path, with no safety net.

    The argument is an array or a `numpy.float64`. A constant expression gives a scalar.
    """

    def __init__(self, exprs: Sequence[sp.Expr], variable: sp.Symbol) -> None:
        self._variable = variable
        self._registers: list[Any] = [None]
        self._calls: list[tuple[Callable[..., Any], int, int | None, int]] = []
        self._known: dict[sp.Expr, int] = {variable: 0}
        self._outputs = [self._compile(sp.sympify(expr, strict=True)) for expr in exprs]

    def __call__(self, t: Any) -> list[Any]:
        r = self._registers.copy()
        r[0] = t
        for function, a, b, out in self._calls:
            r[out] = function(r[a]) if b is None else function(r[a], r[b])
        return [r[i] for i in self._outputs]

    def _store(self, value: float | None) -> int:
        self._registers.append(None if value is None else np.float64(value))
        return len(self._registers) - 1

    def _call(self, function: Callable[..., Any], a: int, b: int | None = None) -> int:
        out = self._store(None)
        self._calls.append((function, a, b, out))
        return out

    def _compile(self, expr: sp.Expr) -> int:
        if expr not in self._known:
            self._known[expr] = self._translate(expr)
        return self._known[expr]

    def _translate(self, expr: sp.Expr) -> int:
        if not expr.free_symbols:
            return self._store(constant(expr))
        if expr.is_Symbol:
            raise InputError(f"{expr} has no value, so the formula cannot be evaluated.")
        if expr.is_Add:
            return self._sum(expr)
        if expr.is_Mul:
            return self._fold(operator.mul, self._gather(expr))
        if expr.is_Pow:
            return self._power(*expr.args)
        if isinstance(expr, sp.Integral):
            return self._integral(expr)
        if expr.func not in UFUNCS:
            raise InputError(f"{expr.func} cannot be evaluated in floating point.")
        if isinstance(expr, _TRIGONOMETRIC):
            return self._trigonometric(expr)
        argument = expr.args[0]
        if isinstance(expr, sp.log) and argument.is_Add and sp.S.One in argument.args:
            return self._call(np.log1p, self._compile(argument - 1))
        return self._call(UFUNCS[expr.func], self._compile(argument))

    def _gather(self, expr: sp.Expr) -> list[int]:
        """The terms of a sum or the factors of a product, with the constant ones as one."""
        fixed = [a for a in expr.args if not a.free_symbols]
        parts = [self._compile(a) for a in expr.args if a.free_symbols]
        return [*parts, self._store(constant(expr.func(*fixed)))] if fixed else parts

    def _fold(self, function: Callable[..., Any], parts: list[int]) -> int:
        result = parts[0]
        for part in parts[1:]:
            result = self._call(function, result, part)
        return result

    def _sum(self, expr: sp.Expr) -> int:
        if len(expr.args) == 2 and expr.args[0].is_Number:
            number, term = expr.args
            if isinstance(power := -term / number, sp.exp):  # c - c·exp(g) = -c·expm1(g)
                expm1 = self._call(np.expm1, self._compile(power.args[0]))
                return self._call(operator.mul, expm1, self._compile(-number))
        return self._fold(operator.add, self._gather(expr))

    def _power(self, base: sp.Expr, power: sp.Expr) -> int:
        if power == sp.S.Half:
            return self._call(np.sqrt, self._compile(base))
        if not (power.is_Integer and 1 <= abs(power) <= 8):
            return self._call(operator.pow, self._compile(base), self._compile(power))

        def product(k: int) -> int:  # several times faster than pow
            if k == 1:
                return self._compile(base)
            key = sp.Pow(base, k, evaluate=False)
            if key not in self._known:
                self._known[key] = self._call(operator.mul, product(k // 2), product(k - k // 2))
            return self._known[key]

        result = product(abs(int(power)))
        return result if power > 0 else self._call(operator.truediv, self._compile(sp.S.One), result)

    def _integral(self, expr: sp.Integral) -> int:
        x, lower, upper = expr.limits[0]
        table = _table(expr.function, x)
        result = self._call(table, self._compile(upper))
        if lower == 1:
            return result
        return self._call(operator.sub, result, self._call(table, self._compile(lower)))

    def _trigonometric(self, expr: sp.Expr) -> int:
        angle = expr.args[0]
        forms = []
        for quarter, rest in _reductions(angle, self._variable):
            dummy = sp.Dummy()
            sign, turned = expr.func(quarter * sp.pi / 2 + dummy).as_coeff_Mul()
            value = self._call(UFUNCS[turned.func], self._compile(rest))
            forms.append(value if sign == 1 else self._call(operator.neg, value))
        if len(forms) == 1:
            return forms[0]
        return self._call(_choose, 0, self._call(lambda low, high: (low, high), *forms))


def _choose(t: Any, forms: tuple[Any, Any]) -> Any:
    return np.where(t < 1, *forms) if t.ndim else forms[0 if t < 1 else 1]


def _is_small_rational(expr: sp.Expr, t: sp.Symbol) -> bool:
    return (
        expr.free_symbols == {t}
        and not expr.atoms(sp.Function, sp.Integral)
        and all(p.exp.is_Integer and abs(p.exp) <= 8 for p in expr.atoms(sp.Pow))
        and sp.count_ops(expr) <= 30
    )


def _cancelled(expr: sp.Expr, t: sp.Symbol) -> sp.Expr:
    """The chain rule leaves factors like 1/(1 + t) - t/(1 + t)², which cancel for large t."""

    def cancels(part: sp.Expr) -> bool:
        return part.is_Add and _is_small_rational(part, t) and all(sp.denom(a).has(t) for a in part.args)

    return expr.xreplace({part: sp.factor(part) for part in expr.atoms(sp.Add) if cancels(part)})


@lru_cache(maxsize=256)
def _reductions(angle: sp.Expr, t: sp.Symbol) -> tuple[tuple[int, sp.Expr], ...]:
    """The angle as k·π/2 + rest, with a rest that vanishes at 0 and, if that differs, at ∞."""
    plain = (0, angle)
    if angle.free_symbols != {t} or not angle.is_rational_function(t):
        return (plain,)
    if any(p.exp.is_Integer and abs(p.exp) > 20 for p in angle.atoms(sp.Pow)):
        return (plain,)
    top, bottom = (sp.Poly(part, t, domain="EX") for part in angle.as_numer_denom())
    degree = max(top.degree(), bottom.degree())
    forms = []
    for power in (0, degree):
        quarter = 2 * top.nth(power) / (sp.pi * bottom.nth(power))
        if quarter.is_Integer and quarter != 0:
            rest = sp.expand(top.as_expr() - quarter * sp.pi / 2 * bottom.as_expr()) / bottom.as_expr()
            forms.append((int(quarter), rest))
        else:
            forms.append(plain)
    return tuple(dict.fromkeys(forms))


@lru_cache(maxsize=32)
def _table(integrand: sp.Expr, x: sp.Symbol) -> IntegralTable:
    # In u = log x the integrand is x·f(x).
    return IntegralTable(compile_float(x * integrand, x))
