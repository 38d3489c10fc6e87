"""Independent values in mpmath, and seeded random expressions, to hold the rigorous code against."""

from functools import cache

import mpmath as mp
import sympy as sp
from sympy.core.function import AppliedUndef

from kernelcheck.formula.symbols import T, X

DIGITS = 120


def number(value):
    """An exact SymPy number or Arb point in mpmath."""
    if isinstance(value, sp.Expr):
        return evaluate(value, {})
    mantissa, exponent = value.man_exp()
    return mp.ldexp(mp.mpf(int(mantissa)), int(exponent))


def evaluate(f, values, kernel=None):
    """f in mpmath at the working precision; `values` maps symbols to mpmath numbers. `kernel` is an Exact."""
    if f.is_Rational:
        return mp.mpf(f.p) / f.q
    if f.is_Symbol:
        return values[f]
    if f in (sp.pi, sp.E):
        return +mp.pi if f == sp.pi else +mp.e
    if isinstance(f, sp.Integral):
        x, *limits = f.limits[0]
        lower, upper = (_from_one(f.function, x, evaluate(end, values, kernel), values) for end in limits)
        return upper - lower
    arguments = [evaluate(a, values, kernel) for a in f.args]
    if isinstance(f, AppliedUndef):
        return getattr(kernel, f.name)(*arguments)
    if f.is_Add or f.is_Mul:
        return (mp.fsum if f.is_Add else mp.fprod)(arguments)
    if f.is_Pow or isinstance(f, sp.Min):
        return (mp.power if f.is_Pow else min)(*arguments)
    return abs(arguments[0]) if isinstance(f, sp.Abs) else getattr(mp, type(f).__name__)(*arguments)


def _from_one(integrand, x, upper, values):
    end = mp.log(upper)
    cuts = [0, *(mp.sign(end) * 2**k for k in range(-3, 9) if 2**k < abs(end)), end]
    with mp.workdps(min(mp.mp.dps, 30)):
        return mp.quad(
            lambda s: evaluate(integrand, {**values, x: mp.exp(s)}) * mp.exp(s),
            cuts,
            method="gauss-legendre",
            maxdegree=4,
        )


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


class Exact:
    """ψ, its derivatives and its inverses at values of the parameters, by SymPy's calculus and mpmath."""

    def __init__(self, psi, values=None):
        self.values = dict(values or {})
        self.formulas = _derivatives(psi)

    def derivative(self, order, t):
        if not t > 0:
            raise ValueError("ψ has no value there")
        return evaluate(self.formulas[order], {**self.values, T: t})

    def root(self, key, side, s):
        def excess(u):
            return mp.asinh(mp.log(max(key(mp.exp(side * u)), mp.eps * s) / s))

        if s <= 0:
            return mp.mpf(1) if s == 0 else mp.nan
        high = mp.mpf(1) / 4
        while excess(high) < 0:
            high *= 2
            if high > 200:
                raise ValueError("there is no root")
        while excess(high / 2) > 0:
            high /= 2
        u = mp.findroot(excess, (high / 2, high), solver="anderson", tol=1e-18, verify=False)
        return mp.exp(side * u)

    def psi(self, t):
        return self.derivative(0, t)

    def dpsi(self, t):
        return self.derivative(1, t)

    def d2psi(self, t):
        return self.derivative(2, t)

    def d3psi(self, t):
        return self.derivative(3, t)

    def rho(self, s):
        return self.root(lambda t: -self.dpsi(t) / 2, -1, s)

    def varrho(self, s):
        return self.root(self.psi, 1, s)

    def step(self, delta):
        return delta**2 / self.d2psi(self.rho(2 * delta))

    def decrease(self, Psi):
        return self.step(self.dpsi(self.varrho(Psi)) / 2)


@cache
def _derivatives(psi):
    found = [psi]
    for _ in range(3):
        found.append(sp.diff(found[-1], T))
    return found


def violation(relation, values, psi=None, tolerance=0):
    """Whether the relation fails by more than the tolerance, which is relative. Undefined is a failure."""
    try:
        a, b = (evaluate(side, values, psi and Exact(psi, values)) for side in (relation.lhs, relation.rhs))
    except (ValueError, ZeroDivisionError):
        return True
    if not all(isinstance(side, mp.mpf) and mp.isfinite(side) for side in (a, b)):
        return True
    slack = tolerance * (abs(a) + abs(b) + tolerance)
    gap = {"<": b - a, ">": a - b, "=": -abs(a - b)}[relation.op[0]]
    return gap < -slack or (gap == 0 and not tolerance and "=" not in relation.op)
