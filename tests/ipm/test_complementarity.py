"""P*(κ)-LCP: the counts of an independent solver, the test of the handicap, and runs without a start."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse

from kernelcheck import InputError, render, solve
from kernelcheck.ipm.files.load import load_problem
from kernelcheck.ipm.problems import Start, lcp_problem


def check_solution(problem, result):
    x = result.solution.x
    s = problem.M @ x + problem.q
    assert result.status == "optimal"
    assert x.min() >= 0 and s.min() >= -1e-6 and abs(x @ s) <= 1e-6 * (1 + abs(problem.q @ x))


@pytest.mark.parametrize(
    ("kernel", "murty", "blocks"), [("logarithmic", 2577, 3686), ("bai-3", 1453, 2547), ("touil", 1083, 2017)]
)
def test_default_step_counts_of_an_independent_solver(kernel, murty, blocks):
    for name, inner in (("example:murty:8", murty), ("example:handicap-lcp:6:1", blocks)):
        result = solve(name, kernel, theta=0.5, epsilon=1e-6)
        assert (result.status, result.outer, result.needed_handicap) == ("optimal", 23, None)
        assert result.inner == pytest.approx(inner, rel=0.01) and result.inner <= result.predicted
        assert (result.missed_decrease, result.exceeded_psi0) == (0, 0)


def test_the_bound_has_the_factor_of_the_handicap():
    plain, slow = (solve(f"example:handicap-lcp:6:{k}", "bai-3", step="search") for k in ("0", "1.5"))
    assert slow.predicted == 4 * plain.predicted


@pytest.mark.parametrize("step", ["default", "search"])
def test_a_handicap_that_is_too_small_is_disproved(step):
    problem = replace(load_problem("example:handicap-lcp:4:1"), handicap=0.25)
    result = solve(problem, "bai-3", step=step, epsilon=1e-3)
    assert (result.status, result.covered, result.predicted) == ("optimal", False, None)
    assert (result.handicap, result.needed_handicap, result.missed_decrease) == (0.25, 1, 0)
    assert "disproves the handicap 0.25" in result.outside and "at least 1" in result.outside
    assert "disproves" in render(result, "markdown")


def test_a_matrix_that_is_not_sufficient_has_no_handicap():
    result = solve(lcp_problem([[-0.5]], [1.5], handicap=9), "bai-3", step="default")
    assert (result.status, result.predicted) == ("no_default_step", None)
    assert "not a sufficient matrix" in result.outside


@pytest.mark.parametrize("name", ["murty:30", "random-lcp:40:1", "banded-lcp:900:2", "handicap-lcp:20:0"])
def test_monotone_problems_need_no_start(search, name):
    base, rng = load_problem(f"example:{name}"), np.random.default_rng(0)
    check_solution(base, search(base))
    units = sparse.diags_array(10 ** rng.uniform(-2, 2, base.n))
    problem = lcp_problem(units @ base.M @ units, 50 * units @ base.q)
    result = search(problem)
    check_solution(problem, result)
    assert result.embedded and not result.covered and "outside the theory" in result.outside


def test_a_start_is_found_where_there_is_no_embedding(search):
    base = load_problem("example:handicap-lcp:10:2")
    problem = lcp_problem(base.M, 100 * base.q, handicap=2)
    result = search(problem)
    check_solution(problem, result)
    assert result.covered and not result.embedded


@pytest.mark.parametrize("M", [[[0, 1], [-1, 0]], [[1, -1], [-1, 1]], [[0, 5], [-1, 0]]])
def test_an_infeasible_problem_gets_a_certificate(search, M):
    result = search(problem := lcp_problem(M, [-1, -2], handicap=1))
    u = result.certificate.ray
    assert result.status == "primal_infeasible" and problem.q @ u == pytest.approx(-1)
    assert u.min() >= -1e-8 and (u @ problem.M).max() <= 1e-8


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((np.ones((2, 3)), [1, 1]), {}, "M must be square"),
        ((np.eye(2), [1]), {}, "q has shape"),
        ((np.eye(2), [1, np.nan]), {}, r"q\[1\] is nan"),
        ((1j * sparse.eye_array(2), [1, 1]), {}, "complex"),
        ((np.eye(2), [1, 1]), {"handicap": -1}, "handicap must be"),
        ((np.eye(2), [1, 1]), {"handicap": np.nan}, "handicap must be"),
        ((np.eye(2), [1, -2]), {"start": Start([1, 1])}, "not strictly feasible"),
    ],
)
def test_bad_input_is_named(search, arguments, options, message):
    with pytest.raises(InputError, match=message):
        search(lcp_problem(*arguments, **options))
