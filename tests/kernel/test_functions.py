"""Floats against mpmath at high precision."""

import mpmath
import numpy as np
import pytest
import sympy as sp
from sympy import Integral, Rational, cot, coth, exp, log, pi, sinh, tan

from kernelcheck.floats.compiled import compile_float
from kernelcheck.floats.functions import KernelFunctions
from kernelcheck.formula.symbols import FUNCTIONS, T, X
from kernelcheck.kernel.model import Kernel
from kernelcheck.support.errors import InputError

GROWTH = (T**2 - 1) / 2
H = pi / (2 + 2 * X)
KERNELS = {
    "log": Kernel("log", GROWTH - log(T)),
    "linear growth": Kernel("linear", T - 2 + 1 / T),
    "exp": Kernel("exp", GROWTH + exp(1 / T - 1) - 1),
    "exp integral": Kernel("integral", GROWTH - Integral(exp(1 / X - 1), (X, 1, T))),
    "tan integral": Kernel("tan", GROWTH - Integral(4 / (1 + X) ** 2 * tan(H) ** 4, (X, 1, T))),
    "cot": Kernel("cot", GROWTH + 4 / pi * cot(pi * T / (1 + T))),
    "coth": Kernel("coth", GROWTH + sinh(1) ** 2 * (coth(T) - coth(1))),
    "by d2psi": Kernel("d2psi", 1 + 1 / (T**22 + T**2 / 2**20), given="d2psi"),
}


def exactly(expr, t):
    with mpmath.workdps(400):
        return float(sp.lambdify(T, expr, "mpmath")(mpmath.mpf(t)))


@pytest.mark.parametrize("function", FUNCTIONS)
def test_every_function_of_the_grammar(function):
    points = [1.5, 7.0] if function in (sp.acosh, sp.acoth) else [0.2, 0.7]
    for expr in (function(T), sp.diff(function(T), T, 3)):
        wanted = [exactly(expr, t) for t in points]
        assert compile_float(expr, T)(points) == pytest.approx(wanted, rel=1e-12)


@pytest.mark.parametrize(
    ("expr", "t"),
    [
        (coth(T), 800.0),
        (sp.cosh(T) / sinh(T), 800.0),
        (log(1 + exp(T)), 1e4),
        (exp(1 / T) * T**40, 1 / 800),
        (tan(pi / (2 * T + 2)), 1e-40),
        (tan(pi / (2 * T + 2)), 1e40),
        (1 / sp.sin(pi * T / (1 + T)), 1e40),
        (1 / (exp(T) - 1), 1e-40),
        (log(1 + T), 1e-40),
    ],
)
def test_traps_of_floating_point(expr, t):
    assert compile_float(expr, T)(t) == pytest.approx(exactly(expr, t), rel=1e-11, abs=0)


def test_shapes_overflow_and_undefined_values():
    assert compile_float(sp.Integer(3), T)(np.ones((2, 2))).tolist() == [[3, 3], [3, 3]]
    assert compile_float(exp(2 / T) - exp(1 / T), T)(1e-5) == np.inf
    assert np.isnan(compile_float(sp.sqrt(T - 2), T)(1.0))
    with pytest.raises(InputError, match="q has no value"):
        compile_float(T ** sp.Symbol("q"), T)


@pytest.mark.parametrize(
    ("integrand", "primitive"),
    [
        (X**-22, (1 - T**-21) / 21),
        (exp(1 / X) / X**2, sp.E - exp(1 / T)),
        (1 / (1 + X**2), sp.atan(T) - pi / 4),
    ],
)
def test_integrals_keep_their_relative_accuracy(integrand, primitive):
    points = np.geomspace(1 / 600, 1e100, 60)
    values = compile_float(Integral(integrand, (X, 1, T)), T)(points)
    assert values == pytest.approx([exactly(primitive, t) for t in points], rel=1e-10)


def test_an_integrand_that_oscillates_is_right_or_unknown():
    near, far = compile_float(Integral(sp.cos(X), (X, 1, T)), T)([50.0, 1e12])
    assert near == pytest.approx(np.sin(50) - np.sin(1))
    assert np.isnan(far)


@pytest.mark.parametrize("name", KERNELS)
def test_psi_is_the_double_integral_of_d2psi(name):
    functions, d2psi = KernelFunctions(KERNELS[name]), sp.lambdify(T, KERNELS[name].d2psi, "mpmath")
    for t in (0.2, 0.96, 1 - 1e-12, 1 + 1e-8, 1.02, 9.0):
        with mpmath.workdps(30):
            pieces = mpmath.linspace(1, t, 9)
            psi = mpmath.quad(lambda x, t=t: (t - x) * d2psi(x), pieces, method="gauss-legendre")
            dpsi = mpmath.quad(d2psi, pieces, method="gauss-legendre")
        assert functions.psi(t) == pytest.approx(float(psi), rel=1e-10, abs=0)
        assert functions.dpsi(t) == pytest.approx(float(dpsi), rel=1e-10, abs=0)


@pytest.mark.parametrize("name", KERNELS)
def test_no_nan_on_the_whole_range(name):
    functions, t = KernelFunctions(KERNELS[name]), np.geomspace(1e-300, 1e300, 240)
    assert (functions.psi(t) > 0).all()
    assert (np.sign(functions.dpsi(t)) == np.sign(t - 1)).all()
    assert (functions.d2psi(t) >= 0).all()


@pytest.mark.parametrize("name", KERNELS)
def test_inverses(name):
    functions, s = KernelFunctions(KERNELS[name]), np.geomspace(1e-4, 1e60, 50)
    assert -functions.dpsi(functions.rho(s)) / 2 == pytest.approx(s, rel=1e-9)
    assert functions.psi(functions.varrho(s)) == pytest.approx(s, rel=1e-9)
    assert (functions.rho(s) < 1).all() and (functions.varrho(s) > 1).all()
    assert functions.rho(0) == functions.varrho(0) == 1
    with np.errstate(all="ignore"):
        steps = [functions.default_step(delta) for delta in s.tolist()]
        guarantees = [functions.guarantee(psi) for psi in s.tolist()]
    assert guarantees == pytest.approx(functions.decrease(s), rel=1e-9, abs=0)
    assert steps == pytest.approx(1 / functions.d2psi(functions.rho(2 * s)), rel=1e-9, abs=0)


def test_closed_forms_of_the_logarithmic_kernel():
    functions = KernelFunctions(KERNELS["log"])
    assert functions.rho(3.0) == pytest.approx(1 / (3 + 10**0.5))
    assert functions.d3psi(2.0) == -0.25
    assert 1 / functions.decrease(1.0) == pytest.approx(20.29, abs=0.005)


def test_rho_of_a_finite_barrier_ends():
    functions = KernelFunctions(Kernel("finite", GROWTH + exp(1 - T) - 1))
    inside, outside = functions.rho([1.3, 1.4])  # -ψ′(0)/2 = e/2
    assert 0 < inside < 0.1
    assert np.isnan(outside)


def test_a_near_miss_keeps_its_values_at_one():
    functions = KernelFunctions(Kernel("miss", GROWTH - 2 * log(T) + Rational(1, 4)))
    assert functions.at_one == (0.25, -1.0)
    assert functions.psi(1.001) == pytest.approx(exactly(functions.kernel.psi, 1.001), rel=1e-13)
