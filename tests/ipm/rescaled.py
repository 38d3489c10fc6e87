"""Small problems of each class whose answer is known by construction, written in random units.

A problem is made from a complementary pair x, s, or from a ray. Then its rows, its columns, b, c and q
are each multiplied by a factor between 10^-span and 10^span. That changes no status, and it
multiplies the optimum by the factors of b and c.
"""

from dataclasses import dataclass

import numpy as np

from kernelcheck.ipm.problems import (
    Problem,
    conic_problem,
    cqp_problem,
    cqsdo_problem,
    lcp_problem,
    lo_problem,
    sdo_problem,
)

STATUSES = ("optimal", "optimal", "primal_infeasible", "dual_infeasible")


@dataclass(frozen=True)
class Case:
    problem: Problem
    status: str
    optimum: float = 0.0
    unit: float = 1.0  # of the objective: what 1 became
    x: np.ndarray | None = None  # of an LCP: its only solution, and what 1 became in each entry
    x_unit: np.ndarray | None = None

    def fault(self, run):
        """What the run says that is false, or None. To say nothing is not false."""
        if not run.solved:
            return None
        if run.status != self.status:
            return f"{run.status}, but it is {self.status}"
        if run.status != "optimal":
            return None
        if self.x is not None:
            error = np.abs((run.solution.x - self.x) / self.x_unit).max()
            return f"x is off by {error:.2g}" if error > 1e-4 else None
        error = abs(run.objective - self.optimum)
        if error > 2e-6 * max(abs(self.optimum), self.unit):
            return f"the objective is {run.objective}, not {self.optimum}"
        if error > run.objective_error + 1e-12 * max(abs(self.optimum), self.unit):
            return f"the objective is off by {error:.2g}, not by {run.objective_error:.2g}"
        return None


class Maker:
    def __init__(self, seed, span):
        self.rng, self.span, self.status = np.random.default_rng(seed), span, STATUSES[seed % 4]

    def factors(self, size=None, share=1.0):
        """One time in four, these are left as they are."""
        return 10 ** (self.rng.uniform(-self.span, self.span, size) * share * (self.rng.random() < 0.75))

    def entries(self, *shape):
        density = self.rng.choice([0.4, 1.0])
        return self.rng.standard_normal(shape) * (self.rng.random(shape) < density)

    # Each kind of cone gives a complementary x and s, a point inside, and factors that keep the cone.

    def nonnegative(self, k):
        basic, sizes = np.arange(k) % 2 == 0, self.rng.uniform(0.5, 2, k)
        return sizes * basic, sizes * ~basic, self.rng.uniform(0.5, 2, k), self.factors(k)

    def free(self, k):
        return self.rng.standard_normal(k), np.zeros(k), np.zeros(k), self.factors(k)

    def second_order(self, k):
        tail = self.rng.standard_normal(k - 1)
        x, inside = np.r_[np.linalg.norm(tail), tail], np.r_[2.0, np.ones(k - 1) / k]
        return x, np.r_[x[0], -tail], inside, np.full(k, self.factors())

    def rotated(self, k):
        tail, (a, b) = self.rng.standard_normal(k - 2), self.factors(2, 0.5)
        x, inside = np.r_[1, tail @ tail / 2, tail], np.r_[1.0, 1.0, np.ones(k - 2) / k]
        return x, np.r_[x[1], x[0], -tail], inside, np.r_[a * a, b * b, np.full(k - 2, a * b)]

    def semidefinite(self, k):
        Q, d = np.linalg.qr(self.rng.standard_normal((k, k)))[0], self.factors(k, 0.5)
        x, s, inside = (((Q * values) @ Q.T).ravel() for values in self.nonnegative(k)[:3])
        return x, s, inside, np.outer(d, d).ravel()

    def data(self, A, x, s, inside):
        """A, b and c that have the status. Where one side is infeasible, the other is strictly feasible."""
        y = self.rng.standard_normal(len(A))
        if self.status == "optimal":
            return A, A @ x, y @ A + s
        if self.status == "primal_infeasible":
            A = np.vstack([s, A[1:]])
            return A, np.r_[-1, A[1:] @ inside], y @ A + inside
        A = A - np.outer(A @ x, x) / (x @ x)
        A[np.abs(A) < 1e-12] = 0
        c = y @ A + inside
        return A, A @ inside, c - (c @ x + 1) * x / (x @ x)

    def in_units(self, A, b, c, columns, optimum):
        """The rescaled A, b and c, the factors of b and c, and the rest of the `Case`."""
        rows, primal, dual = self.factors(len(b)), self.factors(), self.factors()
        known = self.status, optimum * primal * dual, primal * dual
        return rows[:, None] * A * columns, primal * rows * b, dual * columns * c, primal, dual, known


def _joined(*cones):
    return map(np.concatenate, zip(*cones, strict=True))


def linear(maker, quadratic=False):
    """With free variables, inequalities and upper bounds."""
    rng = maker.rng
    m, free, n = rng.integers(1, 5), rng.integers(2), rng.integers(5, 9)
    x, s, inside, columns = _joined(maker.free(free), maker.nonnegative(n - free))
    A, b, c = maker.data(maker.entries(m, n), x, s, inside)
    B = maker.entries(rng.integers(1, n), n) * quadratic
    if maker.status == "dual_infeasible":
        B *= x == 0
    Q = B.T @ B
    c = c - Q @ x
    optimum = c @ x + x @ Q @ x / 2
    loose = rng.random((rng.integers(3), n)) * (x == 0)  # rows that cut off neither x nor `inside`
    upper = np.where((x == 0) & (rng.random(n) < 0.3), 5.0, np.inf)
    A, b = np.vstack([A, loose]), np.r_[b, loose @ inside + 1]
    A, b, c, primal, dual, known = maker.in_units(A, b, c, columns, optimum)
    bounds = {
        "row_lower": np.where(np.arange(len(b)) < m, b, -np.inf), "row_upper": b,
        "lower": np.where(np.arange(n) < free, -np.inf, 0), "upper": upper * primal / columns,
    }  # fmt: skip
    if quadratic:
        return Case(cqp_problem(c, A, None, Q * np.outer(columns, columns) * dual / primal, **bounds), *known)
    return Case(lo_problem(c, A, **bounds), *known)


def quadratic(maker):
    return linear(maker, quadratic=True)


def conic(maker):
    rng = maker.rng
    sizes = {"free": rng.integers(2), "nonnegative": rng.integers(4), "second_order": rng.integers(2, 5)}
    sizes |= {"rotated": rng.integers(3, 5)} if rng.random() < 0.5 else {}
    x, s, inside, columns = _joined(*(getattr(maker, kind)(k) for kind, k in sizes.items()))
    A, b, c = maker.data(maker.entries(rng.integers(1, min(len(x), 5)), len(x)), x, s, inside)
    A, b, c, _, _, known = maker.in_units(A, b, c, columns, c @ x)
    return Case(conic_problem(c, A, b, **sizes), *known)


def semidefinite(maker, quadratic=False):
    rng = maker.rng
    k, m = rng.integers(2, 5), rng.integers(1, 4)
    x, s, inside, columns = maker.semidefinite(k)
    halves = maker.entries(min(m, k), k, k)
    A, b, c = maker.data((halves + halves.mT).reshape(-1, k * k), x, s, inside)
    H = (s if maker.status == "dual_infeasible" else inside).reshape(k, k) * quadratic
    slope = (H @ x.reshape(k, k) @ H).ravel()
    A, b, c, primal, dual, known = maker.in_units(A, b, c - slope, columns, (c - slope / 2) @ x)
    C, *rows = ((Z + Z.T) / 2 for Z in np.vstack([c, A]).reshape(-1, k, k))
    if quadratic:
        H = (H + H.T) / 2 * columns.reshape(k, k) * (dual / primal) ** 0.5
        return Case(cqsdo_problem(C, rows, b, [H]), *known)
    return Case(sdo_problem(C, rows, b), *known)


def quadratic_semidefinite(maker):
    return semidefinite(maker, quadratic=True)


def complementarity(maker):
    """M is monotone. Where its rows and columns get different units, it is still sufficient."""
    n = maker.rng.integers(2, 7)
    x, s, _, columns = maker.nonnegative(n)
    B, C = maker.entries(n, n), maker.entries(n, n)
    M = B @ B.T + C - C.T + np.eye(n) / 2
    q, status = s - M @ x, "primal_infeasible" if maker.status == "primal_infeasible" else "optimal"
    if status == "primal_infeasible":  # the first row has no positive entry
        M[0], M[:, 0], q[0] = -np.abs(C[0]), np.abs(C[0]), -1
        M[0, 0] = 0
    rows = maker.factors(n) if maker.status == "dual_infeasible" else columns * maker.factors()
    unit = maker.factors()
    problem = lcp_problem(rows[:, None] * M * columns, unit * rows * q)
    return Case(problem, status, x=x * unit / columns, x_unit=unit / columns)


CLASSES = (linear, quadratic, conic, semidefinite, quadratic_semidefinite, complementarity)
