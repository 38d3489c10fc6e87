"""Derivatives and antiderivatives in t that keep every integral a single one from 1 to t."""

import sympy as sp

from kernelcheck.formula.symbols import T, X
from kernelcheck.numeric.exact import differentiate


def derivative(f: sp.Expr) -> sp.Expr:
    """With each term's factor in the parameters cancelled, so that (1 - q)/(q - 1) reads -1."""
    terms = (term.as_independent(T, as_Add=False) for term in sp.Add.make_args(differentiate(f, T)))
    return sp.Add(*(_cancelled(factor) * rest for factor, rest in terms))


def _cancelled(product: sp.Expr) -> sp.Expr:
    sign, factors = 1, []
    for factor in sp.Mul.make_args(product):
        base, power = factor.as_base_exp()
        if base.is_Add and base.free_symbols and power.is_Integer and base.could_extract_minus_sign():
            sign, factor = sign * sp.S.NegativeOne**power, (-base) ** power
        factors.append(factor)
    return sp.Mul(sign, *factors)


def antiderivative(f: sp.Expr) -> sp.Expr:
    """The integral of f from 1 to t. Powers of t are integrated; the rest stays an integral."""
    closed, rest = [], []
    for term in sp.Add.make_args(sp.expand_mul(f, deep=False)):
        factor, part = term.as_independent(T, as_Add=False)
        known = _closed_form(part)
        if known is not None:
            closed.append(factor * known)
        elif part.has(sp.Integral):
            closed.append(factor * _by_parts(part))
        else:
            rest.append(term)
    if rest:
        closed.append(sp.Integral(sp.Add(*rest).xreplace({T: X}), (X, 1, T)))
    return sp.Add(*closed)


def _closed_form(part: sp.Expr) -> sp.Expr | None:
    if part == 1:
        return T - 1
    if part == sp.log(T):
        return T * sp.log(T) - T + 1
    base, power = sp.powsimp(part).as_base_exp()
    # A parametric power stays an integral: its closed form fails where the exponent is -1.
    if base != T or not power.is_number:
        return None
    if power == -1:
        return sp.log(T)
    return (T ** (power + 1) - 1) / (power + 1) if (power + 1).is_nonzero else None


def _by_parts(part: sp.Expr) -> sp.Expr:
    """∫ w·G = W·G - ∫ W·G′, for G an integral and w a power of t."""
    weight, inner = part.as_independent(sp.Integral, as_Add=False)
    outer = _closed_form(weight)
    simple = isinstance(inner, sp.Integral) and inner.limits == ((X, 1, T),) and not inner.function.has(T)
    if outer is None or not simple:
        raise ValueError(f"cannot reduce the integral of {part} to single integrals")
    return outer * inner - sp.Integral(outer.xreplace({T: X}) * inner.function, (X, 1, T))
