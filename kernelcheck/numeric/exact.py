"""Exact operations on expressions that may hold integrals."""

from collections.abc import Mapping

import sympy as sp

from kernelcheck.formula.functions import entry_of
from kernelcheck.support.memo import memo

_NOT_REAL = (*map(type, (sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I)), sp.AccumBounds)


def value_at(f: sp.Expr, variable: sp.Symbol, point: sp.Expr) -> sp.Expr:
    """f with `point`, a number or an expression, put for the variable. Empty integrals vanish."""
    return put(f, {variable: point})


def put(f: sp.Expr, values: Mapping[sp.Symbol, sp.Expr]) -> sp.Expr:
    """f with all these values put for its free symbols at once. Empty integrals vanish."""
    used = frozenset((x, values[x]) for x in symbols_of(f) if x in values)
    return _put(f, used) if used else f


@memo(32768)
def _put(f: sp.Expr, used: frozenset[tuple[sp.Symbol, sp.Expr]]) -> sp.Expr:
    values = dict(used)
    if not f.args:
        return sp.sympify(values[f], strict=True)
    result = f.func(*(put(g, values) for g in f.args))
    if isinstance(result, sp.Integral):
        _, lower, upper = result.limits[0]
        if lower == upper:
            return sp.S.Zero
    return result


def has(f: sp.Expr, *kinds: type) -> bool:
    """Whether a part of f is of one of these classes, which SymPy would search for anew at every call."""
    return not _kinds(f).isdisjoint(kinds)


def is_undefined(f: sp.Expr) -> bool:
    """Whether SymPy has put an infinity, i or the like in place of a term that has no real value."""
    return has(f, *_NOT_REAL)


@memo(65536)
def _kinds(f: sp.Basic) -> frozenset[type]:
    return frozenset({type(f)}).union(*map(_kinds, f.args))


@memo(65536)
def symbols_of(f: sp.Expr) -> frozenset[sp.Symbol]:
    """The free symbols, which SymPy would collect anew at every node."""
    if f.is_Add or f.is_Mul or f.is_Pow or f.is_Function:
        return frozenset().union(*map(symbols_of, f.args))
    return frozenset(f.free_symbols)


@memo(16384)
def differentiate(f: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The derivative, without the assumption queries that make `sympy.diff` slow."""

    def d(g: sp.Expr) -> sp.Expr:
        return differentiate(g, variable)

    def rule(g: sp.Expr) -> sp.Expr:
        if g == variable:
            return sp.S.One
        if g.is_Add:
            return sp.Add(*map(d, g.args))
        if g.is_Mul:
            if (once := single_occurrence(g, variable)) is not None:  # the product rule would nearly cancel
                return d(once)
            terms = []
            for i, factor in enumerate(g.args):
                before, after = g.args[:i], g.args[i + 1 :]
                terms.append(sp.Mul(*before, d(factor), *after))
            return sp.Add(*terms)
        if g.is_Pow:
            base, power = g.args
            if d(power) == 0:
                return power * base ** (power - 1) * d(base)
            return g * (d(power) * sp.log(base) + power * d(base) / base)
        if isinstance(g, sp.Abs):
            return g * d(g.args[0]) / g.args[0]
        if isinstance(g, sp.Integral):  # Leibniz's rule
            x, _, upper = g.limits[0]
            inner = d(g.function) if x != variable else 0
            under = 0 if inner == 0 else sp.Integral(inner, g.limits[0])
            return under + (0 if d(upper) == 0 else g.function.xreplace({x: upper}) * d(upper))
        if (function := entry_of(g)) is not None:
            (u,) = g.args
            return sp.S.Zero if d(u) == 0 else function.derivative(u) * d(u)
        return sp.Add(*(g.fdiff(i + 1) * d(a) for i, a in enumerate(g.args) if d(a) != 0))

    return rule(f) if variable in symbols_of(f) else sp.S.Zero


def in_basic_functions(g: sp.Expr) -> sp.Expr | None:
    """One function call in terms of log, atan, sin, cos, sinh and cosh; None if there is no rule."""
    if isinstance(g, sp.Abs):  # SymPy's own name for √(u²)
        return sp.Pow(g.args[0] ** 2, sp.S.Half, evaluate=False)
    function = entry_of(g)
    if function is None or function.basic is None or len(g.args) != 1:
        return None
    return function.basic(g.args[0])


@memo(8192)
def single_occurrence(g: sp.Mul, t: sp.Symbol) -> sp.Expr | None:
    """k(at + b)/(ct + d) as ka/c + k(b - ad/c)/(ct + d), whose range intervals give exactly."""
    varying = [factor for factor in g.args if t in symbols_of(factor)]
    below = [factor.base for factor in varying if factor.is_Pow and factor.exp == -1 and factor.base.is_Add]
    above = [factor for factor in varying if not factor.is_Pow]
    if len(varying) != 2 or len(below) != 1 or len(above) != 1:
        return None
    (top,), (bottom,) = above, below
    if not (top.is_polynomial(t) and bottom.is_polynomial(t)):
        return None
    a, c = differentiate(top, t), differentiate(bottom, t)
    if a.free_symbols or not c.is_Rational or c == 0:
        return None
    b, d = (line.xreplace({t: sp.S.Zero}) for line in (top, bottom))
    k = sp.Mul(*(factor for factor in g.args if factor not in varying))
    return k * a / c + k * (b - a * d / c) / bottom
