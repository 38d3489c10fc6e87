"""The step rule `corrector`: its algebra, its answers, its guarantee and what it saves."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from kernelcheck import render, solve
from kernelcheck.ipm.cones import Cone, Direction, Point
from kernelcheck.ipm.corrector import Corrector, Step
from kernelcheck.ipm.files.load import load_problem
from kernelcheck.ipm.problems import cqp_problem, sdo_problem
from kernelcheck.ipm.solver import run
from kernelcheck.ipm.start.choice import choose_path
from kernelcheck.kernel.load import load_kernel
from tests.ipm.test_newton import interior

EXAMPLES = [
    "random-lp:200", "random-cqp:60", "random-socp:30", "random-sdp:10", "random-cqsdp:6", "random-lcp:30",
    "handicap-lcp:10:2",
]  # fmt: skip


def example(name, with_start):
    problem = load_problem(f"example:{name}")
    return problem if with_start else replace(problem, start=None)


@pytest.mark.parametrize("cone", [Cone([-5]), Cone([], [2, 3, 7]), Cone([4, -2, 4, 3], [4])])
def test_the_jordan_algebra(cone):
    rng = np.random.default_rng(0)
    point, z = Point.at(cone, interior(cone, rng), interior(cone, rng)), interior(cone, rng)
    assert point.product(point.spectral(np.ones(cone.n)), z) == pytest.approx(z)
    assert point.product(point.centre, point.divided(z)) == pytest.approx(z)
    assert point.mapped(z, np.square) == pytest.approx(point.product(z, z))


@pytest.mark.parametrize("spread", [0, 1e-4, 1, 100])
def test_the_rough_boundary_of_a_large_block_is_near_the_true_one(spread):
    rng, cone = np.random.default_rng(0), Cone([90])
    point = Point.at(cone)
    dx, ds = (spread * (B + B.T).ravel() - point.centre for B in rng.standard_normal((2, 90, 90)))
    direction = Direction(point, dx, ds, np.zeros(0))
    assert direction.boundary(roughly=True) == pytest.approx(direction.boundary(), rel=0.03)


@pytest.mark.parametrize("with_start", [True, False])
@pytest.mark.parametrize("name", EXAMPLES)
def test_another_direction_from_the_same_factors_is_the_one_that_new_factors_give(name, with_start):
    problem = example(name, with_start)
    with np.errstate(all="ignore"):
        path = choose_path(problem, problem.start)
    first, second = np.random.default_rng(0).standard_normal((2, path.point.cone.n))
    wanted = path.direction(second)
    path.direction(first)
    found = path.another(path.point.spectral(second))
    assert np.r_[found.dx, found.ds, found.dy] == pytest.approx(
        np.r_[wanted.dx, wanted.ds, wanted.dy], abs=1e-7
    )


@pytest.mark.parametrize("with_start", [True, False])
@pytest.mark.parametrize("name", EXAMPLES)
def test_every_class_gets_the_same_optimum_in_fewer_steps(search, name, with_start):
    problem = example(name, with_start)
    plain, corrected = search(problem), search(problem, step="corrector", theta=0.99)
    assert (corrected.status, corrected.covered) == ("optimal", plain.covered)
    assert corrected.objective == pytest.approx(plain.objective, rel=1e-6, abs=1e-6)
    assert corrected.inner < plain.inner
    assert corrected.handicap or all(row.actual >= default_gain(row.delta) for row in corrected.trace)


def default_gain(delta):
    """αδ², which the default step gains at least. For ψ₃ with q = 2, ρ(2δ) is the root of t³ + 4δt² = 1."""
    rho = np.roots([1, 4 * delta, 0, -1]).real.max()
    return delta**2 / (1 + 2 / rho**3)


@pytest.mark.parametrize("name", ["logarithmic", "bai-7", "vaziri"])
def test_a_useless_correction_leaves_the_line_search(monkeypatch, name):
    monkeypatch.setattr(Corrector, "_along", lambda self, direction, mu: Step(direction, 0.0, np.inf))
    problem, kernel = load_problem("example:sdp5"), load_kernel(name)
    one, other = (run(problem, kernel, theta=0.9, step=step) for step in ("search", "corrector"))
    assert list(one.trace) == list(other.trace)


@pytest.mark.parametrize("name", ["bai-7", "touil", "(t^2-1)/2 + exp(1 - t) - 1"])
def test_a_large_block_with_any_kernel(name):
    n = 65  # the relaxation of the largest cut of a cycle
    laplacian = 2 * np.eye(n) - np.roll(np.eye(n), 1, 0) - np.roll(np.eye(n), -1, 0)
    problem = sdo_problem(-laplacian, [np.diag(row) for row in np.eye(n)], np.ones(n))
    result = run(problem, load_kernel(name), theta=0.99, step="corrector")
    assert (result.status, result.missed_decrease) == ("optimal", 0) and result.inner < 25
    assert result.objective == pytest.approx(-n * (2 + 2 * np.cos(np.pi / n)))


def test_the_run_is_within_its_certified_bound_and_says_which_step_it_took():
    result = solve("example:box-lp:10", "logarithmic", step="corrector")
    assert (result.status, result.theta, result.covered) == ("optimal", 0.99, True)
    assert result.inner <= result.predicted and "corrected directions" in render(result, "markdown")


@pytest.mark.parametrize("step", ["search", "corrector"])
def test_many_free_variables_cost_a_cqp_no_digits(search, step):
    n = 1500  # the convex sequence nearest to a concave one is the line of least squares
    t, A = np.linspace(0, 1, n), sparse.diags_array([1.0, -2, 1], offsets=[0, 1, 2], shape=(n - 2, n))
    line = np.polyval(np.polyfit(t, np.sqrt(t), 1), t)
    result = search(
        cqp_problem(-np.sqrt(t), A, None, sparse.eye_array(n), row_lower=0, lower=-np.inf), step=step
    )
    assert (result.status, result.n) == ("optimal", n - 1)
    assert result.objective == pytest.approx(-line @ line / 2, rel=1e-7)
