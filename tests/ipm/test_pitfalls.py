"""Small inputs on which solvers go wrong. `optima.csv` has each answer and why, or the cause of a refusal."""

import csv
import re
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from kernelcheck import InputError, render
from kernelcheck.ipm.files.load import load_problem
from kernelcheck.ipm.problems import Start, conic_problem, cqp_problem, lcp_problem, lo_problem, sdo_problem

FOLDER = Path(__file__).parent / "data" / "pitfalls"
CASES = list(csv.DictReader((FOLDER / "optima.csv").read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_each_file_gets_its_answer(case, search):
    if case["status"] == "refused":
        with pytest.raises(InputError, match=rf"line \d+: .*{case['why']}"):
            load_problem(FOLDER / case["file"])
        return
    result = search(load_problem(FOLDER / case["file"]))
    if case["status"] == "not optimal":
        assert not result.solved
    else:
        assert (result.status, result.objective) == ("optimal", pytest.approx(float(case["objective"])))


@pytest.mark.parametrize(
    ("file", "note"),
    [
        ("square-yalmip-lp.mat", "A is square. It is read as SeDuMi reads it"),
        ("column-only-in-q.qps", "first appear under QUADOBJ have no linear terms: 'z'"),
        ("rounded-covariance-6.qps", "up to the rounding of its digits.* least eigenvalue is -4.2e-09"),
    ],
)
def test_a_doubtful_reading_is_noted(file, note):
    assert re.search(note, " ".join(load_problem(FOLDER / file).notes))


@pytest.mark.parametrize("size", [1e-12, 1e-6, 1e-3, 1, 1e8])
def test_an_lcp_gets_its_x_whatever_the_size_of_q(search, size):
    result = search(lcp_problem([[2, 1], [1, 2]], [-5 * size, -6 * size]))
    assert result.status == "optimal" and result.solution.x / size == pytest.approx([4 / 3, 7 / 3], rel=1e-5)
    assert result.embedded or result.outer == np.floor(np.log10(2 / result.epsilon)) + 1


@pytest.mark.parametrize("name", ["murty:8", "handicap-lcp:6:0", "banded-lcp:10000:2"])
@pytest.mark.parametrize("epsilon", [1e-4, None])
def test_a_degenerate_lcp_ends_where_the_papers_end(search, name, epsilon):
    result = search(load_problem(f"example:{name}"), epsilon=epsilon)
    assert (result.status, result.epsilon, result.message) == ("optimal", epsilon or 1e-8, "")


def test_an_lcp_whose_rows_have_other_units_is_rescaled(search):
    rows = np.array([1e-6, 1, 1e7])
    M = np.array([[2, 1, -1], [1, 2, 1], [1, 1, 3]])
    result = search(lcp_problem(rows[:, None] * M, rows * ([0, 1, 0] - M @ [1, 0, 2])))
    assert result.solution.x == pytest.approx([1, 0, 2], abs=1e-5) and result.inner < 30
    assert (result.status, result.covered, result.needed_handicap) == ("optimal", False, None)
    assert "were rescaled" in result.outside


def test_a_small_part_of_an_lcp_is_not_hidden_by_a_large_one(search):
    result = search(lcp_problem(np.kron(np.eye(2), [[2, 1], [1, 2]]), [-1, -1, -1e-6, -1e-6]))
    assert result.solution.x == pytest.approx(np.repeat([1, 1e-6], 2) / 3, rel=1e-5)


def test_an_epsilon_that_is_too_large_for_the_data_gives_no_optimum(search):
    result = search(load_problem(FOLDER / "lcp-small-q.npz"), epsilon=1e-8)
    assert result.status == "inaccurate" and "needs a smaller ε" in result.message


def test_a_run_from_a_start_goes_on_where_the_costs_are_tiny(search):
    result = search(lo_problem([1e-9, 2e-9], [[1, 1]], [2], start=Start([1, 1], [0])))
    assert result.status == "optimal" and result.solution.x == pytest.approx([2, 0], abs=1e-5)


@pytest.mark.parametrize("seed", range(20))
def test_an_lcp_with_no_negative_q_has_the_solution_0(search, seed):
    rng = np.random.default_rng(seed)
    B = rng.integers(-3, 4, (3, 3))
    result = search(lcp_problem(B if seed % 2 else B @ B.T, q := rng.integers(3, size=3)))
    assert result.status == "optimal" and not result.solution.x.any() and (result.solution.s == q).all()


def parabola(cone, c, fixed):
    """min cᵀ(t, v) with t ≥ v², in one of three cones. v may be fixed."""
    if cone == "rotated":  # (t, 1/2, v)
        t, v, rows, b, cones = [1, 0, 0], [0, 0, 1], [[0, 1, 0]], [0.5], {"rotated": 3}
    elif cone == "second_order":  # (t + 1, t - 1, 2v)
        t, v, rows, b, cones = [0.5, 0.5, 0], [0, 0, 0.5], [[1, -1, 0]], [2], {"second_order": 3}
    else:  # [[t, v], [v, 1]]
        t, v, rows, b, cones = [1, 0, 0, 0], [0, 0.5, 0.5, 0], [[0, 0, 0, 1]], [1], {"semidefinite": 2}
    return conic_problem(np.array(c) @ [t, v], rows + [v] * len(fixed), b + fixed, **cones)


@pytest.mark.parametrize("cone", ["rotated", "second_order", "semidefinite"])
@pytest.mark.parametrize("size", [1e1, 1e3, 1e4, 1e5, 1e7, 1e9])
def test_a_far_optimum_in_a_cone_is_not_taken_for_a_ray(search, cone, size):
    for c, fixed, optimum in (([1, 0], [size], size**2), ([1 / size, -1], [], -size / 4)):
        result = search(parabola(cone, c, fixed))
        # t + 1 and t - 1 cannot be scaled apart, so there rounding may end the run with no answer.
        if result.solved or cone != "second_order" or size <= 1e4:
            assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, rel=1e-5))


@pytest.mark.parametrize("seed", range(30))
def test_tiny_entries_do_no_harm(search, seed):
    rng = np.random.default_rng(seed)  # cover some points with Gaussian basis functions
    n = rng.integers(4, 9)
    points = np.linspace(0, 1, rng.integers(n, 4 * n))
    A = np.exp(-rng.uniform(1, 12) * (n * (points[:, None] - np.linspace(0, 1, n))) ** 2)
    b, c = 1 + points, rng.uniform(1, 2, n)
    optimum = linprog(c, -np.where(A > 1e-12, A, 0), -b).fun
    rows, columns = (10 ** rng.uniform(-4, 4, k) if seed % 2 else np.ones(k) for k in A.shape)
    result = search(lo_problem(c * columns, rows[:, None] * A * columns, row_lower=rows * b))
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))
    result = search(
        cqp_problem(c * columns, rows[:, None] * A * columns, None, np.diag(columns**2), row_lower=rows * b)
    )
    assert result.status == "optimal" and result.objective > optimum and result.inner < 50


def covariance(n, rank, seed=0):
    B = np.random.default_rng(seed).standard_normal((n, rank)) / 10
    return B @ B.T


def written(Q, form):
    return np.vectorize(lambda value: float(format(value, form)))(Q)


@pytest.mark.parametrize("factor", [1, 2, -1])
@pytest.mark.parametrize("form", [".4g", ".6g", ".6f", ".5e"])
@pytest.mark.parametrize("n", [5, 40])
def test_a_q_that_is_semidefinite_up_to_its_digits_is_solved_with_a_note(search, n, form, factor):
    def portfolio(Q):
        c = np.sign(factor) * np.linspace(-0.02, -0.01, n)
        return cqp_problem(c, np.ones((1, n)), [1], factor * Q, maximize=factor < 0)

    result = search(portfolio(written(covariance(n, 2), form)))
    assert "rounding of its digits" in result.notes[0] and result.status == "optimal"
    assert result.objective == pytest.approx(search(portfolio(covariance(n, 2))).objective, abs=1e-5)


@pytest.mark.parametrize(
    ("Q", "eigenvalue"),
    [
        (written(covariance(5, 2) - 1e-5 * np.eye(5), ".8g"), "-1e-05"),
        (covariance(5, 2) - 1e-7 * np.eye(5), "-1e-07"),
        ([[1, 1.001], [1.001, 1]], "-0.001"),
        ([[2, 3, 0], [3, 4, 0], [0, 0, 1234]], "-0.162"),
        (sparse.diags_array([0.6, 1, 0.6], offsets=[-1, 0, 1], shape=(2000, 2000)), "-0.2"),
    ],
)
def test_more_than_rounding_is_refused_with_the_least_eigenvalue(Q, eigenvalue):
    with pytest.raises(InputError, match=rf"not convex.* least eigenvalue is {eigenvalue}\.$"):
        cqp_problem(np.ones(np.shape(Q)[0]), None, None, Q)


@pytest.mark.parametrize("epsilon", [1e-2, 1e-4, 1e-6, None])
def test_no_more_digits_are_printed_than_are_right(search, epsilon):
    result = search(sdo_problem([[2, 1], [1, 3]], [np.eye(2)], [100]), epsilon=epsilon)
    optimum = 50 * (5 - 5**0.5)
    assert abs(result.objective - optimum) <= result.objective_error <= 11 * result.tolerance * optimum
    whole, decimals = re.search(r"Objective +(\d+)\.?(\d*)", render(result, "text")).groups()
    unit = 10.0 ** -len(decimals) if decimals or not whole.endswith("0") else 10
    assert abs(float(f"{whole}.{decimals}") - optimum) <= unit
    assert epsilon or len(decimals) >= 4
