"""SDO and CQSDO, against CVXOPT and known optima."""

from dataclasses import replace

import cvxopt
import numpy as np
import pytest

from kernelcheck.ipm.files.load import load_problem
from kernelcheck.ipm.problems import cqsdo_problem, sdo_problem

QUIET = {"show_progress": False, "abstol": 1e-8, "reltol": 1e-8}


def unit(n, i, j):
    matrix = np.zeros((n, n))
    matrix[i, j] = matrix[j, i] = 1
    return matrix


def by_cvxopt(problem):
    """The optimum of a one-block problem, as a quadratic program in the upper triangle of X."""
    n = problem.n
    basis = np.array([unit(n, i, j).ravel() for i in range(n) for j in range(i + 1)]).T
    omega = sum((np.kron(H.T, H.T) for H in problem.H), np.zeros((n * n, n * n)))
    P, q, G, h, A, b = map(
        cvxopt.matrix,
        (basis.T @ omega @ basis, basis.T @ problem.c, -basis, np.zeros(n * n), problem.A @ basis, problem.b),
    )
    answer = cvxopt.solvers.coneqp(P, q, G, h, {"l": 0, "q": [], "s": [n]}, A, b, options=QUIET)
    assert answer["status"] == "optimal"
    return answer["primal objective"]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", ["random-sdp:7", "random-cqsdp:6", "ncm:8"])
def test_generated_problems_agree_with_cvxopt_with_and_without_their_start(search, name, seed):
    problem = load_problem(f"example:{name}:{seed}")
    for variant in (problem, replace(problem, start=None)):
        result = search(variant)
        assert result.status == "optimal"
        assert result.objective == pytest.approx(by_cvxopt(problem), rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("step", ["default", "search"])
def test_ncm3(search, step):
    result = search(load_problem("example:ncm3"), step=step, theta=0.5)
    assert result.objective == pytest.approx(-3.3607186, abs=1e-7)
    assert result.solution.x[0].diagonal() == pytest.approx(1)
    assert result.centring == 0


def test_an_h_that_is_not_symmetric_with_its_transpose(search):
    H = 2 * np.eye(4) + np.triu(np.ones((4, 4)), 1) / 4
    problem = cqsdo_problem(-np.ones((4, 4)), [np.eye(4)], [1], [H, H.T])
    assert search(problem).objective == pytest.approx(by_cvxopt(problem), rel=1e-6)


def test_projection_on_the_cone_needs_no_constraints(search):
    result = search(cqsdo_problem(-np.diag([30.0, -1]), [], [], np.eye(2)))
    assert result.solution.x[0] == pytest.approx(np.diag([30, 0]), abs=1e-6)


def test_cqsdo_needs_neither_a_start_nor_an_interior(search):
    result = search(cqsdo_problem(np.diag([1.0, -1]), [unit(2, 0, 0)], [0], [np.eye(2)]))
    assert (result.status, result.objective) == ("optimal", pytest.approx(-0.5))
    assert (
        search(cqsdo_problem(-np.eye(2), [unit(2, 0, 0)], [1], [unit(2, 0, 0)])).status == "dual_infeasible"
    )


def test_blocks_come_back_in_their_order(search):
    C = [np.diag([3.0, 2, 4]), np.array([5.0, 6]), np.array([[7.0]]), np.array([[2.0, 1], [1, 2]])]
    A = [[np.eye(3), np.ones(2), np.eye(1), np.eye(2)]]
    result = search(sdo_problem(C, A * 2, [1, 1]))
    assert result.objective == pytest.approx(1)
    assert [block.shape for block in result.solution.x] == [block.shape for block in C]
    assert result.solution.x[3] == pytest.approx(np.array([[0.5, -0.5], [-0.5, 0.5]]), abs=1e-6)


def test_the_lovasz_number_of_a_cycle(search):
    n = 61
    edges = [unit(n, i, (i + 1) % n) for i in range(n)]
    result = search(sdo_problem(-np.ones((n, n)), [np.eye(n), *edges], [1] + [0] * n))
    assert -result.objective == pytest.approx(n / (1 + 1 / np.cos(np.pi / n)))


def test_a_problem_without_an_interior(search):
    n = 12  # bisection of a cycle
    laplacian = 2 * np.eye(n) - sum(unit(n, i, (i + 1) % n) for i in range(n))
    A = [np.ones((n, n)), *(unit(n, i, i) for i in range(n))]
    result = search(sdo_problem(laplacian, A, [0] + [1] * n))
    assert result.status == "optimal"
    assert result.objective == pytest.approx(n * (2 - 2 * np.cos(2 * np.pi / n)), rel=1e-6)


def test_certificates(search):
    A = [np.eye(2), unit(2, 0, 1)]
    result = search(sdo_problem(np.eye(2), A, [1, 3]))
    y = result.certificate.ray
    assert result.status == "primal_infeasible" and y @ [1, 3] == pytest.approx(1)
    assert np.linalg.eigvalsh(y[0] * A[0] + y[1] * A[1]).max() <= 1e-8

    result = search(sdo_problem(np.diag([1.0, -1]), A[1:], [1]))
    [X] = result.certificate.ray
    assert result.status == "dual_infeasible" and X[0, 0] - X[1, 1] == pytest.approx(-1)
    assert abs(X[0, 1]) <= 1e-8 and np.linalg.eigvalsh(X).min() >= 0
