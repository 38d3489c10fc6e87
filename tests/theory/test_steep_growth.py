"""Growth above t²: the two-sided step, and its bounds on vectors that are not the search's own."""

from functools import cache

import numpy as np
import pytest
import sympy as sp

from kernelcheck import analyze, load_kernel, render, solve, symbol
from kernelcheck.floats.functions import KernelFunctions
from kernelcheck.formula.symbols import DELTA, TAU, THETA, N, T

FAMILY = "(t^(p+1) - 1)/(p + 1) + (t^(1-q) - 1)/(q - 1)"
P, Q = symbol("p"), symbol("q")


@cache
def analysed():
    return analyze(FAMILY, parameters={"p": 1, "q": 2}, assume=["p >= 0", "q > 1"], run=False)


def functions_of(p, q):
    return KernelFunctions(load_kernel(FAMILY, parameters={"p": p, "q": q}).at(10))


def test_a_range_is_cut_to_where_the_theorem_holds_and_the_step_is_named():
    result = analysed()
    assert result.eligible and result.two_sided_step
    assert {"p >= 1", "p <= 5", "q > 1"} == set(map(str, result.complexity.family.given))
    assert "the default step is the two-sided 1/L(δ)" in " ".join(render(result, "text").split())


@pytest.mark.parametrize(("p", "q"), [(5, "101/100"), (2, 3), ("11/10", 40)])
def test_the_bounds_hold_on_vectors(p, q):
    family, functions, random = analysed().scheme.family, functions_of(p, q), np.random.default_rng(1)
    values = {P: sp.S(p), Q: sp.S(q)}
    psi0 = sp.lambdify((N, THETA, TAU), family.psi0.subs(values))
    gain = sp.lambdify(DELTA, family.decrease_lower.subs(values))
    for _ in range(150):
        n, theta = random.integers(1, 30), random.choice([1e-3, 0.1, 0.5, 0.99])
        v = np.exp(random.choice([0.01, 0.3, 1]) * random.normal(random.choice([0, 2]), 1, n))
        Psi, (gradient, delta) = functions.barrier(v), functions.gradient(v)
        assert functions.barrier(v / np.sqrt(1 - theta)) <= psi0(n, theta, Psi) * (1 + 1e-9)
        dx = -gradient * random.integers(0, 2, n)  # each entry of -∇Ψ goes to dₓ or to dₛ, so dₓᵀdₛ = 0
        alpha = functions.default_step(delta)
        after = functions.barrier(np.sqrt((v + alpha * dx) * (v - alpha * (gradient + dx))))
        assert gain(delta) <= alpha * delta**2 * (1 + 1e-9) <= Psi - after + 1e-9 * Psi


@pytest.mark.parametrize("formula", ["(t^9 - 1)/9 - log(t)", "(t^2-1)/2 - log(t) + (t-1)^4/(1 + (t-2)^2)/20"])
@pytest.mark.parametrize("delta", [0.01, 0.3, 2.0])
def test_the_solver_takes_the_largest_curvature_between_the_two_slopes(formula, delta):
    kernel = load_kernel(formula)
    t = np.geomspace(0.05, 20, 400_000)
    slope, curvature = (sp.lambdify(T, f)(t) for f in (kernel.dpsi, kernel.d2psi))
    largest = curvature[np.abs(slope) <= 4 * delta].max()
    assert 1 / KernelFunctions(kernel).default_step(delta) == pytest.approx(largest, rel=1e-3)


def test_a_run_keeps_its_guarantee_and_its_count():
    run = solve("example:uniform:3", "(t^9 - 1)/9 - log(t)", epsilon=0.1)
    assert run.two_sided_step and run.missed_decrease == 0 and 0 < run.inner <= run.predicted
    assert not solve("example:uniform:3", "touil", epsilon=0.1).two_sided_step


def test_growth_faster_than_every_power_gets_no_bound():
    result = analyze("exp(t - 1) - 1 - log(t)", run=False)
    assert result.bound is None and "(14-c)" in result.reasons["bound"]
    assert "a growth term that is t² or a higher power" in " ".join(render(result, "text").split())
