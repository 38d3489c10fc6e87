"""LO without a start, against HiGHS."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from kernelcheck.ipm.files.load import load_problem
from kernelcheck.ipm.problems import Start, lo_problem


def highs(problem, c=None):
    rows = LinearConstraint(problem.A, problem.row_lower, problem.row_upper) if problem.A.shape[0] else None
    bounds = Bounds(problem.lower, problem.upper)
    return milp(problem.c if c is None else c, constraints=rows, bounds=bounds, options={"presolve": False})


def random_problem(seed):
    """Small integers, so that empty and dependent rows, degeneracy and infeasibility are common."""
    rng = np.random.default_rng(seed)
    m, n, density = (90, 150, 0.03) if seed % 10 == 0 else (rng.integers(7), rng.integers(1, 7), 0.6)
    A, x = rng.integers(-3, 4, (m, n)) * (rng.random((m, n)) < density), rng.integers(-3, 4, n)
    if m > 2 and seed % 3 == 0:
        A[0] = A[1] + 2 * A[2]

    def around(v):
        kind = rng.integers(5, size=len(v))
        return v - np.array([0, 0, np.inf, np.inf, 1])[kind], v + np.array([0, np.inf, 0, np.inf, 2])[kind]

    def prices(low, high):
        return np.isfinite(low) * rng.integers(3, size=len(low)) - np.isfinite(high)

    rows, columns = around(A @ x + (np.arange(m) == 0) * (seed % 4 == 1)), around(x)
    c = rng.integers(-3, 4, n) if seed % 4 == 3 else A.T @ prices(*rows) + prices(*columns)
    return lo_problem(c, A, row_lower=rows[0], row_upper=rows[1], lower=columns[0], upper=columns[1])


def check_certificate(problem, result):
    ray = result.certificate.ray
    lower, upper = np.r_[problem.lower, problem.row_lower], np.r_[problem.upper, problem.row_upper]
    if result.status == "primal_infeasible":
        # Σ prices·(x, Ax) is 0 for every x, yet at least 1 within the bounds.
        prices = np.r_[-problem.A.T @ ray, ray]
        bound = np.where(prices > 0, lower, upper)
        assert np.abs(prices[np.isinf(bound)]).max(initial=0) <= 1e-8
        assert prices[np.isfinite(bound)] @ bound[np.isfinite(bound)] == pytest.approx(1)
    else:
        change = np.r_[ray, problem.A @ ray]
        assert problem.c @ ray == pytest.approx(-1)
        assert (change[np.isfinite(lower)] >= -1e-8).all() and (change[np.isfinite(upper)] <= 1e-8).all()


@pytest.mark.parametrize("seed", range(120))
def test_random_problems_agree_with_highs(search, seed):
    problem = random_problem(seed)
    result, peer = search(problem), highs(problem)
    if peer.status == 0:
        assert result.status == "optimal"
        assert result.objective == pytest.approx(peer.fun, rel=1e-6, abs=1e-6)
        x = result.solution.x
        assert (x >= problem.lower - 1e-6).all() and (x <= problem.upper + 1e-6).all()
        assert (problem.A @ x >= problem.row_lower - 1e-6).all()
        assert (problem.A @ x <= problem.row_upper + 1e-6).all()
    else:
        assert result.status in ("primal_infeasible", "dual_infeasible")
        assert result.objective is None
        check_certificate(problem, result)


def test_multipliers_of_a_maximisation(search):
    result = search(
        lo_problem([3, 5], [[1, 0], [0, 2], [3, 2]], row_upper=[4, 12, 18], offset=1, maximize=True)
    )
    assert result.objective == pytest.approx(37)
    assert result.solution.x == pytest.approx([2, 6])
    assert result.solution.y == pytest.approx([0, 1.5, 1], abs=1e-6)


def test_a_start_for_a_maximisation(search):
    result = search(lo_problem([1, 0], [[1, 1]], [2], maximize=True, start=Start([1, 1], [2], [-1, -2])))
    assert (result.embedded, result.n) == (False, 2)
    assert result.objective == pytest.approx(2)


@pytest.mark.parametrize("size", [4, 400])
def test_dependent_rows_that_contradict_each_other(search, size):
    base = load_problem(f"example:banded-lp:{size}")
    A = sparse.vstack([base.A, base.A[[0]] + base.A[[1]], base.A[[1]]])
    b = np.r_[base.row_lower, base.row_lower[:2].sum(), base.row_lower[1]]
    assert search(lo_problem(base.c, A, b)).objective == pytest.approx(highs(base).fun)
    b[-2] += 0.01
    result = search(problem := lo_problem(base.c, A, b))
    assert result.status == "primal_infeasible"
    check_certificate(problem, result)


def test_units_do_not_matter(search):
    base, rng = load_problem("example:random-lp:300"), np.random.default_rng(0)
    rows, columns = 10 ** rng.uniform(-4, 4, 150), 10 ** rng.uniform(-4, 4, 300)
    A = sparse.diags_array(rows) @ base.A @ sparse.diags_array(columns)
    assert search(lo_problem(base.c * columns, A, base.row_lower * rows)).objective == pytest.approx(
        highs(base).fun
    )


def test_a_large_row_hides_no_infeasible_one_and_makes_none(search):
    assert search(lo_problem([0, 0], np.eye(2), [1e9, -1])).status == "primal_infeasible"
    assert search(lo_problem([1], [[1e-6]], row_lower=1e6)).objective == pytest.approx(1e12)


def test_far_bounds_cost_no_digits(search):
    problem = lo_problem([1, 1], [[1, 2], [2, 1]], row_lower=0.1, lower=-1e12, upper=1e12)
    assert search(problem).solution.x == pytest.approx([1 / 30, 1 / 30], abs=1e-7)


def test_dense_columns_of_free_variables(search):
    rng, m = np.random.default_rng(1), 500  # a fit in the 1-norm
    A = sparse.hstack(
        [sparse.csr_array(rng.standard_normal((m, 5))), sparse.eye_array(m), -sparse.eye_array(m)]
    )
    counts = [5, 2 * m]
    problem = lo_problem(np.repeat([0, 1], counts), A, rng.random(m), lower=np.repeat([-np.inf, 0], counts))
    assert search(problem).objective == pytest.approx(highs(problem).fun)


@pytest.mark.parametrize("theta", [0.05, 0.5, 0.99])
def test_epsilon_is_the_one_that_was_reached(search, theta):
    result = search(replace(load_problem("example:box-lp:6"), start=None), theta=theta)
    assert (result.embedded, result.n, result.tolerance) == (True, 7, 1e-8)
    assert result.outer == math.floor(math.log(7 / result.epsilon) / -math.log(1 - theta)) + 1


def test_the_default_step_keeps_its_promise_in_the_embedding(search, data):
    result = search(load_problem(data / "free.mps"), step="default", theta=0.5)
    assert result.objective == pytest.approx(23)
    alpha, delta = result.trace.column("alpha"), result.trace.column("delta")
    assert (result.trace.column("actual") >= alpha * delta**2).all()


def test_a_tolerance_that_is_not_met_is_not_optimal(search):
    result = search(replace(load_problem("example:random-lp:40"), start=None), epsilon=1e-20)
    assert result.status == "inaccurate" and "best residuals" in result.message
    assert 1e-20 < result.residuals.worst < 1e-10
