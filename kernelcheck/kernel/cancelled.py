"""Finds a pole or a complex value that SymPy simplified away, as in (t - 2)/(t - 2) or sqrt(t - 2)^2.

What is still visible in the formula is left to the prover.
"""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction

import mpmath
import sympy as sp

from kernelcheck.errors import InputError
from kernelcheck.formula.build import Builder, Need, PastLimit, Refusal, needs_of
from kernelcheck.formula.symbols import T, X

_GRID = sorted({Fraction(k, 20) for k in range(1, 201)} | {Fraction(2) ** k for k in range(-100, 101)})
_MOST_CHECKS = 30


def check_cancelled(needs: Iterable[Need], formula: sp.Expr, values: Mapping[sp.Basic, sp.Expr]) -> None:
    """`needs` are those of the text as typed; `formula` has the parameters' values put in."""
    visible = set()
    for part in sp.preorder_traversal(formula):
        if part.is_Pow or part.is_Function:
            visible |= {(need.kind, need.of.xreplace({X: T})) for need in needs_of(part.func, part.args)}
    checks = 0
    for need in needs:
        variables = need.of.free_symbols - set(values)
        if len(variables) > 1 or need.of.has(sp.Integral) or _holds(need.kind, need.of):
            continue
        try:
            f = Builder().rebuild(need.of, {**values, **dict.fromkeys(variables, T)})
        except Refusal:
            continue  # a part of it has a need of its own that fails
        if _holds(need.kind, f) or (f.has(T) and {(need.kind, f), ("positive", f)} & visible):
            continue
        checks += 1
        if checks > _MOST_CHECKS:
            raise InputError("Too many of the formula's divisions and roots cancel. Simplify it.")
        if (place := _failure(need.kind, f)) is not None:
            shown = need.of.xreplace(dict.fromkeys(variables, T))
            fault = "is zero" if need.kind == "nonzero" else "is not positive"
            at = ", ".join(f"{s} = {v}" for s, v in values.items() if need.of.has(s))
            place = " ".join(filter(None, (place, at and f"with {at}")))
            raise InputError(
                f"As typed, the formula is undefined {place or 'everywhere'}, where {shown} {fault}, although "
                "that part cancels. If you mean the simplified formula, type that."
            )


def _holds(kind: str, f: sp.Expr) -> bool:
    return bool(f.is_positive or (f.is_negative if kind == "nonzero" else kind == "nonnegative" and f == 0))


def _failure(kind: str, f: sp.Expr) -> str | None:
    """Floats suggest a place, and SymPy's own evaluation confirms it."""
    if not f.has(T):
        return "" if f == 0 or (kind != "nonzero" and f.is_negative) else None
    before: tuple[Fraction, float] | None = None
    doubts = 0
    for point in sorted(_GRID, key=lambda p: (not 0.04 < p < 11, p)):  # a homely witness first
        value = _float(f, float(point))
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


def _float(f: sp.Expr, t: float) -> float:
    try:
        if not f.args:
            return t if f == T else float(f)
        parts = [_float(part, t) for part in f.args]
        if f.is_Add or f.is_Mul:
            return sum(parts) if f.is_Add else math.prod(parts)
        return math.pow(*parts) if f.is_Pow else float(getattr(mpmath.fp, f.func.__name__)(*parts))
    except (ArithmeticError, ValueError, TypeError, AttributeError):
        return math.nan
