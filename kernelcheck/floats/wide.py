"""Evaluation as a sign and a logarithm, for entries such as cosh(t)/sinh(t)³ at t = 800."""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from kernelcheck.formula.functions import TABLE, entry_of

Array = NDArray[np.float64]
Wide = tuple[Any, Any]  # the sign, and the logarithm of the magnitude

UFUNCS: dict[Any, Callable[[Any], Any]] = {
    sp.Abs: np.abs,
    sp.sign: np.sign,
    **{function.sympy: function.floats for function in TABLE.values() if function.floats is not None},
}


@lru_cache(maxsize=1024)
def constant(expr: sp.Expr) -> float:
    """The float nearest to a constant, or nan if it is not real."""
    value = expr.evalf(25)
    return float(value) if value.is_Number else math.nan


def evaluate_wide(expr: sp.Expr, t: Array, plain: Callable[[sp.Expr, Array], Any]) -> Array:
    """expr at t. `plain` gives the float value of a part that has no rule here."""
    known: dict[sp.Expr, Wide] = {}

    def wide(g: sp.Expr) -> Wide:
        if g not in known:
            known[g] = rule(g)
        return known[g]

    def value(g: sp.Expr) -> Any:
        direct = plain(g, t)
        return np.where(np.isfinite(direct), direct, _join(wide(g)))

    def rule(g: sp.Expr) -> Wide:
        if not g.free_symbols:
            return _constant(g)
        if g.is_Add:
            total = _sum([wide(a) for a in g.args])
            if len(g.args) > 2 or not g.args[0].is_Number:
                return total
            direct = plain(g, t)  # exp(t) - 1 keeps its digits there
            sign, log = np.where(np.isfinite(direct), _split(direct), total)
            return sign, log
        if g.is_Mul:
            signs, logs = zip(*map(wide, g.args), strict=True)
            return math.prod(signs), sum(logs)
        if g.is_Pow:
            (sign, log), power = wide(g.base), value(g.exp)
            return np.where(sign == 0, 1.0, sign) ** power, log * power
        if isinstance(g, sp.exp):
            return 1.0, value(g.args[0])
        if isinstance(g, sp.log):
            sign, log = wide(g.args[0])
            return _split(np.where(sign < 0, np.nan, log))
        if (function := entry_of(g)) is not None and function.sign_and_log is not None:
            return function.sign_and_log(value(g.args[0]))
        direct = plain(g, t)
        if g.func in UFUNCS:
            direct = np.where(np.isfinite(direct), direct, UFUNCS[g.func](value(g.args[0])))
        return _split(direct)

    return np.broadcast_to(_join(wide(expr)), t.shape)


@lru_cache(maxsize=1024)
def _constant(expr: sp.Expr) -> Wide:
    value = expr.evalf(25)
    if not value.is_Number or value is sp.nan:
        return math.nan, math.nan
    return (float(sp.sign(value)), float(sp.log(abs(value)))) if value else (0.0, -math.inf)


def _split(value: Any) -> Wide:
    return np.sign(value), np.log(np.abs(value))


def _join(number: Wide) -> Any:
    return number[0] * np.exp(number[1])


def _sum(terms: list[Wide]) -> Wide:
    top = terms[0][1]
    for _, log in terms[1:]:
        top = np.maximum(top, log)
    sign, log = _split(sum(sign * np.where(log == top, 1.0, np.exp(log - top)) for sign, log in terms))
    return sign, log + top
