"""Rewrites every integral as `Integral(f(x), (x, 1, t))`, or as a constant one from 1 to c."""

from contextlib import suppress

import sympy as sp

from kernelcheck.formula.symbols import T, X
from kernelcheck.kernel.calculus import antiderivative, derivative
from kernelcheck.numeric.exact import value_at
from kernelcheck.support.errors import InputError

_MOST_TERMS = 60
_MOST_INTEGRALS = 12


def normalise(f: sp.Expr) -> sp.Expr:
    """f, in t, with integrands that are free of t and of other integrals. Bound variables are Dummies."""
    if not f.has(sp.Integral):
        return f
    if (
        f.count(sp.Integral) > _MOST_INTEGRALS
        or sum(len(g.limits) for g in f.atoms(sp.Integral)) > _MOST_INTEGRALS
    ):
        raise InputError(f"The formula has more integrals than the limit of {_MOST_INTEGRALS}.")
    return _rewritten(f)


def _rewritten(f: sp.Expr) -> sp.Expr:
    if not f.has(sp.Integral):
        return f
    if not isinstance(f, sp.Integral):
        return f.func(*map(_rewritten, f.args))
    variable, lower, upper = f.limits[-1]
    if lower.has(sp.Integral) or upper.has(sp.Integral):
        raise InputError("An integral's limit cannot itself be an integral.")
    integrand = sp.Integral(f.function, *f.limits[:-1]) if len(f.limits) > 1 else f.function
    total = sp.S.Zero
    for outside, inside in _separated(integrand):
        primitive = _primitive(_rewritten(inside.xreplace({variable: T})))
        total += _rewritten(outside) * (_at(primitive, upper) - _at(primitive, lower))
    return total


def _separated(f: sp.Expr) -> list[tuple[sp.Expr, sp.Expr]]:
    """f as a sum of products a(t)·b, with the variables of integration in b."""
    if T not in f.free_symbols:
        return [(sp.S.One, f)]
    if not any(symbol.is_Dummy for symbol in f.free_symbols):
        return [(f, sp.S.One)]
    if isinstance(f, sp.Integral) and not any(limit.has(T) for limit in f.limits):
        return [(a, sp.Integral(b, *f.limits)) for a, b in _separated(f.function)]
    if f.is_Add:
        return [pair for term in f.args for pair in _separated(term)]
    if f.is_Pow and f.exp.is_Integer and f.exp > 1 and len(pairs := _separated(f.base)) == 1:
        return [(a**f.exp, b**f.exp) for a, b in pairs]
    factors = _factors(f)
    if len(factors) == 1:
        raise InputError(
            "The integrand depends on t in a way that cannot be taken out of the integral. "
            "Give the kernel by its derivative instead, as dpsi or d2psi."
        )
    pairs = [(sp.S.One, sp.S.One)]
    for factor in factors:
        pairs = [(a * c, b * d) for c, d in _separated(factor) for a, b in pairs]
        if len(pairs) > _MOST_TERMS:
            raise InputError(f"Taking t out of the integral gives more than {_MOST_TERMS} terms.")
    return pairs


def _factors(f: sp.Expr) -> list[sp.Expr]:
    if f.is_Pow and f.exp.is_Integer and f.exp > 1:
        return [f.base] * int(f.exp)
    base, exponent = f.as_base_exp()
    if exponent.is_Add:
        return [base**term for term in exponent.args]
    if base.is_Mul and exponent != 1 and all(factor.is_positive for factor in base.args):
        return [factor**exponent for factor in base.args]
    return list(sp.Mul.make_args(f))


def _primitive(f: sp.Expr) -> sp.Expr:
    """The integral of f from 1 to t."""
    if not f.has(sp.Integral) and T in f.free_symbols:
        return sp.Integral(f.xreplace({T: X}), (X, 1, T))
    return integrate(f)


def integrate(f: sp.Expr) -> sp.Expr:
    with suppress(ValueError):
        result = antiderivative(f)
        if not any(g.function.has(sp.Integral) or len(g.limits) > 1 for g in result.atoms(sp.Integral)):
            return result
    raise InputError("These nested integrals cannot be reduced to single ones. Give a higher derivative.")


def _at(primitive: sp.Expr, limit: sp.Expr) -> sp.Expr:
    if limit == T:
        return primitive
    if not limit.is_positive and (T in limit.free_symbols or limit.is_number):
        raise InputError(f"An integral's limits must be positive, as t is; here one is {limit}.")
    result = value_at(primitive, T, limit)
    if T not in limit.free_symbols:
        return result
    # Substitute x = g(u): the integral up to g(t) is that up to g(1), plus one from 1 to t.
    moved = {}
    for g in result.atoms(sp.Integral):
        if T in g.free_symbols:
            start = value_at(sp.Integral(g.function, (X, 1, T)), T, limit.xreplace({T: 1}))
            moved[g] = start + _primitive(g.function.xreplace({X: limit}) * derivative(limit))
    return result.xreplace(moved)
