"""Independent values in mpmath, and seeded random expressions, to hold the rigorous code against."""

import mpmath as mp
import sympy as sp

from kernelcheck.formula.symbols import T, X

DIGITS = 120


def number(value):
    """An exact SymPy number or Arb point in mpmath."""
    if isinstance(value, sp.Expr):
        return evaluate(value, {})
    mantissa, exponent = value.man_exp()
    return mp.ldexp(mp.mpf(int(mantissa)), int(exponent))


def evaluate(f, values):
    """f in mpmath at the working precision; `values` maps symbols to mpmath numbers."""
    if f.is_Rational:
        return mp.mpf(f.p) / f.q
    if f.is_Symbol:
        return values[f]
    if f in (sp.pi, sp.E):
        return +mp.pi if f == sp.pi else +mp.e
    if isinstance(f, sp.Integral):
        x, _, upper = f.limits[0]
        end = mp.log(evaluate(upper, values))
        cuts = [0, *(mp.sign(end) * 2**k for k in range(-3, 9) if 2**k < abs(end)), end]
        with mp.workdps(min(mp.mp.dps, 30)):
            return mp.quad(
                lambda s: evaluate(f.function, {**values, x: mp.exp(s)}) * mp.exp(s),
                cuts,
                method="gauss-legendre",
                maxdegree=4,
            )
    arguments = [evaluate(a, values) for a in f.args]
    if f.is_Add or f.is_Mul:
        return (mp.fsum if f.is_Add else mp.fprod)(arguments)
    if f.is_Pow:
        return mp.power(*arguments)
    return abs(arguments[0]) if isinstance(f, sp.Abs) else getattr(mp, type(f).__name__)(*arguments)


def at(f, t):
    return evaluate(f, {T: mp.mpf(t)})


def positive_expression(rng, depth, steep=True):
    """A random function that is positive and smooth on t > 0."""
    c = sp.Rational(rng.randint(1, 9), rng.randint(1, 4))
    if depth == 0:
        return rng.choice([T, T, 1 / T, c * T, 1 + T, c + T**2, sp.sqrt(T)])
    u, v = (positive_expression(rng, depth - 1, steep=False) for _ in range(2))
    shapes = [
        lambda: u + v,
        lambda: u * v,
        lambda: u / v,
        lambda: u ** rng.choice([sp.Rational(3, 2), sp.Rational(-2, 3), sp.sqrt(2), 3]),
        lambda: sp.log(1 + u),
        lambda: sp.atan(u),
        lambda: sp.asinh(u),
        lambda: sp.tan(sp.pi / (2 + 2 * u)),
        lambda: sp.csc(sp.pi * u / (1 + u)),
        lambda: sp.cos(1 / (1 + u)),
        lambda: sp.tanh(u),
        lambda: sp.coth(u),
    ]
    if steep:
        shapes += [
            lambda: sp.exp(u),
            lambda: v * sp.exp(-u),
            lambda: sp.cosh(u),
            lambda: sp.csch(u),
            lambda: 2 + sp.sin(u),
        ]
    return rng.choice(shapes)()


def expression(rng, depth=2):
    """A random smooth function on t > 0 of any sign."""
    u, v = positive_expression(rng, depth), positive_expression(rng, depth - 1)
    return rng.choice([u - v, u - 2 * v + 1, sp.log(u) + v, u - v / 10, 3 * u - v])


def integral(rng):
    return sp.Integral(positive_expression(rng, 1, steep=False).xreplace({T: X}), (X, 1, T))
