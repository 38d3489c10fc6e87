"""A family with a whole-number parameter, as part of a family with a real one.

u^(2p) has no real value at u < 0 unless p is whole. But then it is |u|^(2p), which has one for every p > 0.
So a statement that is proved of |u|^(2p) for all real p holds of the user's kernel for all whole p.

>>> p = sp.Symbol("p", real=True)
>>> u = sp.log(T)
>>> relaxed(u ** (2 * p) + u ** (2 * p - 1), frozenset({p}))
log(t)**2*Abs(log(t))**(2*p - 2) + log(t)*Abs(log(t))**(2*p - 2)

The rule d(uᵉ) = e·u^(e-1)·du holds for both readings where u ≠ 0. So ψ is differentiated as it was typed,
and each derivative is rewritten afterwards. It then has just one power of |u|, which the search relies on.
"""

import sympy as sp

from kernelcheck.formula.symbols import T, X
from kernelcheck.numeric.exact import put, symbols_of

Whole = frozenset[sp.Symbol]


def whole_range(allowed: sp.Interval) -> sp.Interval | None:
    """From its least whole number to its greatest. None if it does not hold two."""
    lo, hi = allowed.start, allowed.end
    lo = sp.floor(lo) + 1 if allowed.left_open else sp.ceiling(lo)
    hi = sp.ceiling(hi) - 1 if allowed.right_open else sp.floor(hi)
    return sp.Interval(lo, hi) if lo < hi else None


def even_powers(f: sp.Expr, whole: Whole) -> list[sp.Pow]:
    """The powers u^(2kp + r) in f, for whole k and r, whose base is not seen to be positive at t = 1."""
    found = (g for g in f.atoms(sp.Pow) if is_even_power(g.base, g.exp, whole))
    return sorted(found, key=sp.default_sort_key)


def is_even_power(base: sp.Expr, exponent: sp.Expr, whole: Whole) -> bool:
    return _has_one_parity(exponent, whole) and _may_be_negative(base)


def _has_one_parity(exponent: sp.Expr, whole: Whole) -> bool:
    r, rest = exponent.as_coeff_Add()
    terms = (term.as_coeff_Mul() for term in sp.Add.make_args(rest))
    return bool(r.is_Integer) and all(p in whole and (k / 2).is_Integer for k, p in terms)


def _may_be_negative(base: sp.Expr) -> bool:
    """A wrong answer only loses proofs, since both readings agree where the base is positive."""
    at_one = put(base, {T: sp.S.One, X: sp.S.One})
    return bool(symbols_of(base) & {T, X}) and at_one.is_Rational and at_one <= 0


def relaxed_exponents(f: sp.Expr, whole: Whole) -> dict[sp.Pow, sp.Expr]:
    """For each u^(2kp + r) in f, the exponent 2kp + r₀ of |u|: r₀ is even, and at most each r of that u."""
    powers, exponents = even_powers(f, whole), {}
    for g in powers:
        least = min(h.exp.as_coeff_Add()[0] for h in powers if h.base == g.base)
        exponents[g] = g.exp.as_coeff_Add()[1] + least - least % 2
    return exponents


def relaxed(f: sp.Expr, whole: Whole) -> sp.Expr:
    """f with each u^(2kp + r) written as u^(r - r₀)·|u|^(2kp + r₀)."""
    exponents = relaxed_exponents(f, whole)

    def rewritten(g: sp.Expr) -> sp.Expr:
        if g not in exponents:
            return g.func(*map(rewritten, g.args)) if g.has(*exponents) else g
        u = rewritten(g.base)
        return u ** (g.exp - exponents[g]) * sp.Abs(u) ** exponents[g]

    return rewritten(f)
