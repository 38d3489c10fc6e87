"""CQP, mixed cones and CQSDO without a start, against Clarabel."""

import clarabel
import numpy as np
import pytest
from scipy import sparse
from scipy.linalg import block_diag

from kernelcheck import InputError, compare, load_result, render
from kernelcheck.ipm.files.load import load_problem
from kernelcheck.ipm.problems import Start, conic_problem, cqp_problem, cqsdo_problem, sdo_problem

STATUS = {"Solved": "optimal", "PrimalInfeasible": "primal_infeasible", "DualInfeasible": "dual_infeasible"}


def by_clarabel(Q, c, A, b, G, h, cones):
    """min cᵀx + ½xᵀQx with Ax = b and h - Gx in the cones."""
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    P, rows = sparse.csc_matrix(np.triu(Q)), sparse.csc_matrix(np.vstack([A, G]))
    answer = clarabel.DefaultSolver(
        P, c, rows, np.r_[b, h], [clarabel.ZeroConeT(len(b)), *cones], settings
    ).solve()
    return STATUS[str(answer.status).removeprefix("Almost")], answer.obj_val


def agree(result, peer):
    assert result.status == peer[0]
    if result.status == "optimal":
        assert result.objective == pytest.approx(peer[1], rel=2e-6, abs=2e-6)


def triangle(n):
    """An orthonormal basis of the symmetric matrices, in Clarabel's order."""
    eye = np.eye(n)
    basis = np.array(
        [np.kron(eye[i], eye[j]) + np.kron(eye[j], eye[i]) for j in range(n) for i in range(j + 1)]
    )
    return basis / np.linalg.norm(basis, axis=1, keepdims=True)


def data(rng, seed, m, inside, null=None):
    """A, b and c: feasible and bounded, or by the seed infeasible or unbounded. `inside` samples the cone."""
    A = rng.standard_normal((m, len(inside())))
    if seed % 4 == 1:
        A[0] = -inside(dual=True)
    if seed % 4 == 2:
        ray = inside() if null is None else null
        A -= np.outer(A @ ray, ray) / (ray @ ray)
    b, c = A @ inside(), rng.standard_normal(m) @ A + inside(dual=True)
    if seed % 4 == 1:
        b[0] = 1
    if seed % 4 == 2:
        c -= (c @ ray + 1) * ray / (ray @ ray)
    return A, b, c


@pytest.mark.parametrize("seed", range(24))
def test_random_cqp(search, seed):
    rng = np.random.default_rng(seed)
    n, free = (300, 20) if seed >= 20 else (rng.integers(4, 15), rng.integers(3))
    B = rng.standard_normal((n // 2, n)) * (rng.random((n // 2, n)) < 3 / n)
    B[:, -1] = 0
    A, b, c = data(
        rng, seed, n // 3, lambda dual=False: rng.random(n) * (np.arange(n) >= free * dual), np.eye(n)[-1]
    )
    lower, upper = np.where(np.arange(n) < free, -np.inf, 0), np.where(np.arange(n) == free, 2, np.inf)
    G = np.vstack([-np.eye(n)[free:], np.eye(n)[free]])
    peer = by_clarabel(B.T @ B, c, A, b, G, np.r_[np.zeros(n - free), 2], [clarabel.NonnegativeConeT(len(G))])
    agree(search(cqp_problem(c, A, b, B.T @ B, lower=lower, upper=upper)), peer)


@pytest.mark.parametrize("seed", range(24))
def test_random_mixed_cones(search, seed):
    rng = np.random.default_rng(seed)
    free, plain, q, r = *rng.integers(3, size=2), rng.integers(1, 7, size=3), rng.integers(2, 6)
    order = 3 * (seed % 3 == 0)
    turn = block_diag(np.array([[1, 1], [1, -1]]) / 2**0.5, np.eye(r - 2))

    def inside(dual=False):
        tails, B = [rng.standard_normal(k - 1) for k in (*q, r)], rng.standard_normal((order, order))
        *cones, last = (np.r_[np.linalg.norm(tail) + rng.random(), tail] for tail in tails)
        return np.r_[
            rng.standard_normal(free) * (not dual), rng.random(plain), *cones, turn @ last, (B @ B.T).ravel()
        ]

    A, b, c = data(rng, seed, 4, inside)
    basis = block_diag(np.eye(free + plain + q.sum()), turn, *([triangle(order).T] if order else []))
    size = basis.shape[1]
    cones = [
        clarabel.NonnegativeConeT(plain),
        *map(clarabel.SecondOrderConeT, (*q, r)),
        clarabel.PSDTriangleConeT(order),
    ]
    peer = by_clarabel(
        np.zeros((size, size)), c @ basis, A @ basis, b, -np.eye(size)[free:], np.zeros(size - free), cones
    )
    problem = conic_problem(
        c, A, b, free=free, nonnegative=plain, second_order=q, rotated=r, semidefinite=order
    )
    agree(result := search(problem), peer)
    assert result.n == problem.n + 1 and result.covered
    if result.status == "optimal":
        x, y, s = result.solution.x, result.solution.y, result.solution.s
        assert A @ x == pytest.approx(b, abs=1e-6) and c @ x == pytest.approx(result.objective)
        assert s @ basis == pytest.approx((c - y @ A) @ basis, abs=1e-6)


@pytest.mark.parametrize("seed", range(16))
def test_random_cqsdo_with_a_singular_h(search, seed):
    rng, n = np.random.default_rng(seed), 5

    def inside(dual=False):
        B = rng.standard_normal((n, n))
        return (B @ B.T).ravel()

    H = [B @ B.T for B in rng.standard_normal((1 + seed // 8, n, 2)) * (np.arange(n) > 0)[:, None]]
    A, b, c = data(rng, seed, 4, inside, np.eye(n * n)[0])
    basis = triangle(n)
    size, Q = len(basis), basis @ sum(np.kron(h, h) for h in H) @ basis.T
    peer = by_clarabel(
        Q, basis @ c, A @ basis.T, b, -np.eye(size), np.zeros(size), [clarabel.PSDTriangleConeT(n)]
    )
    C, *rows = (np.vstack([c, A]) @ basis.T @ basis).reshape(-1, n, n)
    agree(search(cqsdo_problem(C, rows, b, H)), peer)


@pytest.mark.parametrize(
    ("with_start", "step"), [(True, "default"), (True, "search"), (False, "default"), (False, "search")]
)
def test_cones_of_dimension_3_take_the_steps_of_2_by_2_matrices(search, with_start, step):
    base = load_problem("example:random-socp:3:1")
    c, A, (x, y) = base.c, base.A.toarray(), (base.start.x, base.start.y)

    def blocks(z, factor):
        return [factor * np.array([[a + b, c], [c, a - b]]) for a, b, c in z.reshape(-1, 3)]

    starts = (Start(x, y), Start(blocks(x, 1), y)) if with_start else (None, None)
    cones = conic_problem(c, A, base.b, second_order=[3] * 3, start=starts[0])
    twin = sdo_problem(blocks(c, 0.5), [blocks(row, 0.5) for row in A], base.b, start=starts[1])
    one, other = (search(problem, step=step, theta=0.5, epsilon=1e-4) for problem in (cones, twin))
    assert (one.status, one.n, one.inner, one.outer) == ("optimal", other.n, other.inner, other.outer)
    for name in ("psi", "alpha"):
        assert one.trace.column(name) == pytest.approx(other.trace.column(name), rel=1e-5)


def test_a_large_cone_leaves_the_system_sparse(search):
    n = 30_000  # the point with x₁ + x₂ = x₃ + x₄ = … = 2 that is nearest to 0
    A = sparse.hstack([sparse.csr_array((n, 1)), sparse.kron(sparse.eye_array(n), np.ones((1, 2)))])
    result = search(conic_problem(np.r_[1, np.zeros(2 * n)], A, np.full(n, 2), second_order=2 * n + 1))
    assert result.objective == pytest.approx((2 * n) ** 0.5)


def test_a_maximum_with_bounds_alone(search):
    result = search(
        cqp_problem([4, 1], None, None, -2 * np.eye(2), lower=[1, -np.inf], upper=1.5, maximize=True)
    )
    assert result.solution.x == pytest.approx([1.5, 0.5], abs=1e-6) and result.objective == pytest.approx(4)


def test_every_class_in_a_saved_grid(tmp_path):
    names = [f"example:{name}" for name in ("random-cqp:8", "random-socp:3", "handicap-lcp:4:0.5")]
    grid = compare(["bai-3"], names, [0.9], step="search", store=tmp_path)
    assert all(run.status == "optimal" and run.inner <= run.predicted for run in grid)
    (tmp_path / "grid.json").write_text(render(grid, "json"), encoding="utf-8")
    assert list(load_result(tmp_path / "grid.json")) == list(grid)


@pytest.mark.parametrize(
    ("Q", "message"),
    [
        ([[1, 0], [0, -1]], r"not positive semidefinite.*Q\[1, 1\] is -1"),
        ([[1, 2], [2, 1]], r"not positive semidefinite.*Q\[0, 1\]² is above"),
        (1.9 * np.eye(3) - 0.9, "negative eigenvalue"),
        (sparse.diags_array([0.6, 1, 0.6], offsets=[-1, 0, 1], shape=(500, 500)), "negative eigenvalue"),
        ([[1, 1], [0, 1]], "not symmetric"),
    ],
)
def test_a_q_that_is_not_convex_is_refused(Q, message):
    with pytest.raises(InputError, match=message):
        cqp_problem(np.ones(np.shape(Q)[0]), None, None, Q)


@pytest.mark.parametrize(
    ("cones", "message"),
    [
        ({"second_order": [4]}, "A has 3 columns, but the cones have 4"),
        ({"second_order": [2.5]}, "second_order takes whole numbers"),
        ({"free": -1}, "free takes whole numbers"),
        ({"rotated": [1, 2]}, "at least 2"),
        ({"semidefinite": [10**6]}, "the limit is"),
    ],
)
def test_cones_that_do_not_fit_are_named(cones, message):
    with pytest.raises(InputError, match=message):
        conic_problem([1, 0, 0], [[1, 1, 1]], [1], **cones)
