"""Simpler goals that imply an inequality: without a root or logarithm of a sum, or without its integrals."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import sympy as sp

from kernelcheck.numeric.exact import differentiate
from kernelcheck.proof.algebra import Quotient, TooLarge, is_zero


class Goal(NamedTuple):
    """expression > 0 if strict, else >= 0."""

    expression: sp.Expr
    strict: bool
    everywhere: bool = False  # for all positive values of the variable, not only on the span


def between_limits(
    f: sp.Expr, x: sp.Symbol, strict: bool, guess: Callable[[sp.Expr], int]
) -> list[Goal] | None:
    """Goals for f = rest + c·∫g from a to b, where two integrals of g differ only in their limits."""
    integrals = sorted(f.atoms(sp.Integral), key=sp.default_sort_key)
    if len(integrals) != 2 or integrals[0].function != integrals[1].function:
        return None
    u, v = sp.Dummy(), sp.Dummy()
    linear = f.xreplace(dict(zip(integrals, (u, v), strict=True)))
    c, rest = differentiate(linear, u), linear.xreplace({u: sp.S.Zero, v: sp.S.Zero})
    if c.has(u, v) or not is_zero(c + differentiate(linear, v)):
        return None
    (y, _, b), (_, _, a) = (g.limits[0] for g in integrals)
    g = integrals[0].function.xreplace({y: x})
    side = guess(g)
    return [Goal(rest, strict), Goal(side * c * (b - a), False), Goal(side * g, False, everywhere=True)]


def unwrapped(f: sp.Expr, strict: bool, guess: Callable[[sp.Expr], int]) -> list[Goal] | None:
    """Goals that together imply f > 0, or f >= 0, for a smooth f. None if there is nothing to remove.

    `guess` gives the likely sign of an expression; every sign that is used becomes a goal.
    """
    try:
        quotient = Quotient(f)
    except (TooLarge, ZeroDivisionError):
        return None
    wrapped = [g for g in quotient.generators if _wraps(g)]
    if not wrapped or len(quotient.numerator) + len(quotient.denominator) > 200:
        return None
    goals: list[Goal] = []
    root, total = wrapped[0], 1
    for polynomial, sharp in ((quotient.numerator, strict), (quotient.denominator, True)):
        content, parts = polynomial.factor()
        total *= 1 if content > 0 else -1
        for part, k in parts:
            if k % 2 == 0 and not sharp:
                continue
            g = quotient.expression(part.terms())
            side = guess(g)
            total *= side ** int(k)
            if part.degrees()[quotient.generators.index(root)] > 1:
                return None
            goals += _linear(side * g, root, sharp, guess)
    return goals if total > 0 else None


def _wraps(g: sp.Expr) -> bool:
    return bool(
        (g.is_Pow or isinstance(g, sp.log))
        and g.args[0].free_symbols
        and g.args[0].has(sp.Add)
        and (g.args[0].is_Add or g.args[0].is_Mul)
    )


def _linear(g: sp.Expr, root: sp.Expr, strict: bool, guess: Callable[[sp.Expr], int]) -> Iterator[Goal]:
    """Goals for g = c·root + rest."""
    terms = [sp.Mul.make_args(term) for term in sp.Add.make_args(g)]
    c = sp.Add(*(sp.Mul(*(x for x in term if x != root)) for term in terms if root in term))
    rest = sp.Add(*(sp.Mul(*term) for term in terms if root not in term))
    if c == 0:
        yield Goal(g, strict)
        return
    side, u = guess(c), root.args[0]
    yield Goal(side * c, True)
    if isinstance(root, sp.log):
        yield Goal(side * (u - sp.exp(-rest / c)), strict)
    elif side > 0 and (rest == 0 or guess(rest) > 0):
        yield Goal(rest, False)  # a power of a positive base is positive
    else:
        level = sp.factor_terms(-rest / c)
        rises = guess(root.exp)
        yield Goal(level, not (1 / root.exp).is_Integer or rises < 0)
        yield Goal(rises * root.exp, True)
        yield Goal(side * rises * (u - _power(level, sp.factor(1 / root.exp))), strict)


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """base**exponent, with the exponents merged where the base is a power of a positive symbol."""
    inner, power = sp.powsimp(base).as_base_exp()
    return inner ** sp.cancel(power * exponent) if inner.is_positive else base**exponent
