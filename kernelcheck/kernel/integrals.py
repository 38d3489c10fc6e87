"""Rewrites every integral as `Integral(f(x), (x, 1, t))`, or as a constant one from 1 to c."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import sympy as sp

from kernelcheck.formula.build.builder import Application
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


def one_variable_each(steps: Iterable[Application]) -> Iterator[Application]:
    """Steps that are defined just where these are, with the variables of nested integrals parted if they can.

    Each variable has its own limits, so 1/(x*y) is checked as 1/x and 1/y.
    """
    for step in steps:
        function, (base, *rest) = step
        if function not in (sp.Pow, sp.log) or len(_bound_variables(base, *rest)) < 2:
            yield step
            continue
        # A positive factor changes nothing. Two negative ones make a positive product, so a root stays whole.
        doubtful = [factor for factor in sp.Mul.make_args(base) if not _is_plainly_positive(factor)]
        if function is sp.Pow and rest[0].is_Integer:
            yield from ((function, (factor, *rest)) for factor in doubtful)
        elif doubtful:
            yield function, (sp.Mul(*doubtful), *rest)


def _bound_variables(*parts: sp.Expr) -> set[sp.Symbol]:
    return {symbol for part in parts for symbol in part.free_symbols if symbol.is_Dummy}


def _is_plainly_positive(f: sp.Expr) -> bool:
    """By its form alone, wherever its own parts are defined."""
    if f.is_Add or f.is_Mul:
        return all(map(_is_plainly_positive, f.args))
    if f.is_Pow:
        return _is_plainly_positive(f.base)
    return isinstance(f, sp.exp) or bool(f.is_Atom and f.is_positive)


def _rewritten(f: sp.Expr) -> sp.Expr:
    if not f.has(sp.Integral):
        return f
    if not isinstance(f, sp.Integral):
        return f.func(*map(_rewritten, f.args))
    variable, lower, upper = f.limits[-1]
    if variable == X:  # `rescaled` has read it already
        return f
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
