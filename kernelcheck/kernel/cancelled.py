"""Finds a pole or a complex value that SymPy simplified away, as in (t - 2)/(t - 2) or sqrt(t - 2)^2.

What is still visible in the formula is left to the prover.
"""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction

import sympy as sp

from kernelcheck.errors import InputError
from kernelcheck.formula.build.builder import Application, Builder, PastLimit, Refusal
from kernelcheck.formula.symbols import T, X

_GRID = sorted({Fraction(k, 20) for k in range(1, 201)} | {Fraction(2) ** k for k in range(-100, 101)})
_RECIPROCALS = {"cot": "tan", "sec": "cos", "csc": "sin", "coth": "tanh", "sech": "cosh", "csch": "sinh"}
_MOST_CHECKS = 30
_WEAKER = ("nonzero", "nonnegative")


Need = tuple[str, sp.Expr]  # this must be `nonzero`, `positive` or `nonnegative`


def check_cancelled(
    steps: Iterable[Application], formula: sp.Expr, values: Mapping[sp.Basic, sp.Expr]
) -> None:
    """`steps` built the formula as typed; `formula` has the parameters' values put in."""
    parts = [part for part in sp.preorder_traversal(formula) if part.is_Pow or part.is_Function]
    visible = {(part.func, tuple(a.xreplace({X: T}) for a in part.args)) for part in parts}
    settled = {need for step in visible for need in _needs(*step)}
    settled |= {(kind, f) for strong, f in settled if strong == "positive" for kind in _WEAKER}
    checks = 0
    for function, arguments in steps:
        variables = set().union(*(a.free_symbols for a in arguments)) - set(values)
        if len(variables) > 1 or any(a.has(sp.Integral) for a in arguments):
            continue
        try:
            put = tuple(Builder().rebuild(a, {**values, **dict.fromkeys(variables, T)}) for a in arguments)
        except Refusal:
            continue  # an earlier step failed, and has a need of its own
        for kind, f in _needs(function, put):
            if (kind, f) in settled or f == T:
                continue
            settled.add((kind, f))
            checks += f.has(T)
            if checks > _MOST_CHECKS:
                raise InputError("Too many of the formula's divisions and roots cancel. Simplify it.")
            if (place := _failure(kind, f)) is not None:
                fault = f" {place}, where {f} is {'zero' if kind == 'nonzero' else 'not positive'}"
                at = ", ".join(f"{s} = {v}" for s, v in values.items() if arguments[0].has(s))
                raise InputError(
                    f"As typed, the formula is undefined{fault if place else ''}{at and f' at {at}'}, "
                    "although that part cancels. If you mean the simplified formula, type that."
                )


def _needs(function: object, arguments: tuple[sp.Expr, ...]) -> list[Need]:
    """What one step needs in order to be real and finite."""
    u = arguments[0]
    if function is sp.Pow:
        exponent = arguments[1]
        if exponent.is_Integer:
            return [("nonzero", f.base if f.is_Pow else f) for f in sp.Mul.make_args(u) if exponent < 0]
        return [("nonnegative" if exponent.is_positive else "positive", u)]
    if function in (sp.tan, sp.sec, sp.cot, sp.csc):
        return [("nonzero", (sp.cos if function in (sp.tan, sp.sec) else sp.sin)(u, evaluate=False))]
    if function in (sp.asin, sp.acos, sp.atanh):
        return [("positive" if function is sp.atanh else "nonnegative", f) for f in (1 - u, 1 + u)]
    if function in (sp.acosh, sp.acoth):
        return [("nonnegative", u - 1) if function is sp.acosh else ("positive", u**2 - 1)]
    if function in (sp.coth, sp.csch):
        return [("nonzero", u)]
    return [("positive", u)] if function is sp.log else []


def _failure(kind: str, f: sp.Expr) -> str | None:
    """Floats suggest a place, and SymPy's own evaluation confirms it."""
    if not f.has(T):
        return "" if f == 0 or (kind != "nonzero" and f.is_negative) else None
    if not f.has(sp.Add) and f.is_positive:
        return None
    before: tuple[Fraction, float] | None = None
    doubts = 0
    for point in sorted(_GRID, key=lambda p: (not 0.04 < p < 11, p)):  # a homely witness first
        value = approximate(f, float(point))
        changed = before is not None and before[1] * value < 0
        if abs(value) < 1e-12 or changed or (kind != "nonzero" and value < 0):
            sign = _sign(f, point)
            if (sign == 0 and kind != "nonnegative") or (sign == -1 and kind != "nonzero"):
                return f"at t = {point}"
            if before and changed and sign and _sign(f, before[0]) == -sign:
                low, high = sorted((before[0], point))
                return f"between t = {float(low):.3g} and {float(high):.3g}"
            doubts += 1
            if doubts == 5:
                return None
        if math.isfinite(value):
            before = point, value
    return None


def _sign(f: sp.Expr, point: Fraction) -> int | None:
    try:
        value = Builder().rebuild(f, {T: sp.Rational(point.numerator, point.denominator)})
    except PastLimit:
        return None
    except Refusal:
        return 0
    return 0 if value == 0 else 1 if value.is_positive else -1 if value.is_negative else None


def approximate(f: sp.Expr, t: float, other: float = math.nan) -> float:
    """f in floats, with `other` for every symbol but t; nan where that fails."""
    try:
        if not f.args:
            return t if f == T else other if f.is_Symbol else float(f)
        parts = [approximate(part, t, other) for part in f.args]
        if f.is_Add or f.is_Mul:
            return sum(parts) if f.is_Add else math.prod(parts)
        return math.pow(*parts) if f.is_Pow else _function(f.func.__name__, parts[0])
    except (ArithmeticError, ValueError, TypeError, AttributeError):
        return math.nan


def _function(name: str, u: float) -> float:
    if name in _RECIPROCALS:
        return 1 / _function(_RECIPROCALS[name], u)
    if name in ("acot", "acoth"):
        return _function(name.replace("cot", "tan"), 1 / u)
    return getattr(math, name)(u)
