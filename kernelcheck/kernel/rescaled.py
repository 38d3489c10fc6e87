"""Reads a claim's integral that keeps away from 1, where its integrand may have no value.

The rules know only integrals from 1. Usually ∫₂ᵗ is read as ∫₁ᵗ - ∫₁², but for 1/log x neither exists.
So x is scaled instead. For a number a > 0,

    ∫ₐᵇ g(x) dx = a·∫₁^(b/a) g(ax) dx,

and the right side meets just the values of g that the left side meets.
"""

from collections.abc import Iterable, Iterator

import sympy as sp

from kernelcheck.formula.build.builder import Application
from kernelcheck.formula.symbols import Relation, T, X
from kernelcheck.numeric.exact import is_undefined


def rescaled(
    relations: list[Relation], applied: Iterable[Application]
) -> tuple[list[Relation], list[Application]]:
    """The relations with such integrals scaled, and the steps that would have built them so."""
    steps = list(applied)
    formulas = [f for r in relations for f in (r.lhs, r.rhs)] + [u for _, us in steps for u in us]
    integrals = sp.Tuple(*formulas).atoms(sp.Integral)
    if not all(map(_is_simple, integrals)):
        return relations, steps
    scales: dict[sp.Symbol, sp.Expr] = {}  # the number a, for each variable of integration that is scaled
    read_as: dict[sp.Expr, sp.Expr] = {}
    for integral in integrals:
        ((x, a, b),), side = integral.limits, 1
        if a.free_symbols:
            a, b, side = b, a, -1
        has_scale = not a.free_symbols and a.is_positive and (b.free_symbols or b.is_positive)
        if has_scale and any(_fails_on_the_way(step, x, a) for step in steps):
            scales[x] = a
            read_as[integral] = side * a * sp.Integral(integral.function.xreplace({x: a * X}), (X, 1, b / a))
    scaled = [Relation(r.lhs.xreplace(read_as), r.op, r.rhs.xreplace(read_as)) for r in relations]
    return scaled, [new for step in steps for new in _scaled(step, scales, read_as, steps)]


def _is_simple(integral: sp.Integral) -> bool:
    """Whether it holds no other integral, and has no t in its integrand."""
    return len(integral.limits) == integral.count(sp.Integral) == 1 and not integral.function.has(T)


def _fails_on_the_way(step: Application, x: sp.Symbol, a: sp.Expr) -> bool:
    """Whether the step seems to have no value somewhere from x = 1 to a. It only picks the reading."""
    function, arguments = step
    if function is sp.Integral or a == 1 or x not in arguments[0].free_symbols:
        return False
    if function is sp.Pow and arguments[1].is_Integer and arguments[1] >= 0:
        return False
    at_one = [u.xreplace({x: sp.S.One}) for u in arguments]
    if function in (sp.Pow, sp.log):
        return bool((at_one[0] * arguments[0].xreplace({x: a})).is_nonpositive)
    return callable(function) and is_undefined(function(*at_one))


def _scaled(
    step: Application,
    scales: dict[sp.Symbol, sp.Expr],
    read_as: dict[sp.Expr, sp.Expr],
    steps: list[Application],
) -> Iterator[Application]:
    """Steps in the scaled variables that ask at least as much as this one does."""
    function, arguments = step
    if function is sp.Integral and arguments[0] in scales:
        x, *limits = arguments
        yield function, (x, *(limit / scales[x] for limit in limits))
        return
    arguments = tuple(u.xreplace(read_as) for u in arguments)
    if not any(u.has(*scales) for u in arguments):
        yield function, arguments
        return
    stretched = {x: a * x for x, a in scales.items()}
    if function is sp.Pow and arguments[1] == -1:
        # As SymPy writes 1/(u·v²), so that the formula is seen to hold each: 1/u and 1/v². The divisor is
        # split before it is scaled, since scaling may let two of its roots merge.
        for factor in sp.Mul.make_args(arguments[0]):
            is_power = factor.is_Pow and _is_positive_fraction(factor.exp)
            base, power = (factor.base, -factor.exp) if is_power else (factor, sp.S.NegativeOne)
            yield function, (base.xreplace(stretched), power)
    elif not (function is sp.Pow and _is_in_a_divisor(arguments, steps)):
        yield function, tuple(u.xreplace(stretched) for u in arguments)


def _is_in_a_divisor(power: tuple[sp.Expr, ...], steps: list[Application]) -> bool:
    """Whether it is the √u of some 1/√u. That division asks for u > 0, which is more than the root does."""
    divisors = (us[0] for function, us in steps if function is sp.Pow and us[1] == -1)
    factors = (g for u in divisors for g in sp.Mul.make_args(u))
    return _is_positive_fraction(power[1]) and any(g.is_Pow and g.args == power for g in factors)


def _is_positive_fraction(exponent: sp.Expr) -> bool:
    return bool(exponent.is_Rational and exponent > 0)
