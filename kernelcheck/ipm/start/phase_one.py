"""A strictly feasible start for CQSDO, which has no self-dual embedding.

First an X ≻ 0 with Aᵢ•X = bᵢ, then a y with C + Ω(X) - ΣyᵢAᵢ ≻ 0. Each is a linear problem with
no objective, and the iterates of its embedding head for the interior of its feasible set.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from kernelcheck.errors import InputError
from kernelcheck.ipm.problems import SemidefiniteProblem
from kernelcheck.ipm.problems.semidefinite import SemidefiniteForm
from kernelcheck.ipm.result import Array, Solution
from kernelcheck.ipm.start.embedding import Embedding

_ADVICE = "CQSDO needs a strictly feasible start: pass start=Start(X, y), with X ≻ 0 and S ≻ 0."


def find_start(problem: SemidefiniteProblem) -> tuple[Array, Array, Array]:
    cone, A, b = problem.cone, problem.A, problem.b
    omega, linear = SemidefiniteForm(problem).omega, replace(problem, H=())
    gram = np.linalg.pinv((A @ A.T).toarray(), hermitian=True)

    def inside(z: Array) -> bool:
        return cone.least_eigenvalue(z) > 1e-7 * np.abs(z).max()

    for guess in _iterates(replace(linear, c=np.zeros(cone.size))):
        x = guess.x[0].ravel()
        x = x + A.T @ (gram @ (b - A @ x))
        if inside(x) and (np.abs(A @ x - b) <= 1e-9 * (1 + np.abs(b))).all():
            break
    else:
        raise InputError(f"No positive definite X that meets the constraints was found. {_ADVICE}")

    # Where the feasible set is unbounded, Ω(X) may make S positive only further out.
    identity = cone.diag(np.ones(cone.n))
    ray = identity - A.T @ (gram @ (A @ identity))
    for length in (0.0, 1e1, 1e3, 1e5):
        further = x + length * np.abs(x).max() * ray
        if not inside(further):
            break
        cost = problem.c + omega(further)
        for guess in _iterates(replace(linear, c=cost, b=np.zeros(len(b)))):
            if inside(s := cost - A.T @ guess.y):
                return further, guess.y, s
    raise InputError(f"No y that makes S = C + Ω(X) - ΣyᵢAᵢ positive definite was found. {_ADVICE}")


def _iterates(problem: SemidefiniteProblem) -> Iterator[Solution]:
    """A plain path-following method on the embedding."""
    path = Embedding(SemidefiniteForm(problem))
    for _ in range(40):
        yield path.assess().solution
        lam = path.point.lam
        mu = float(np.mean(lam**2))
        if mu < 1e-12:
            return
        try:
            direction = path.direction(0.2 * mu / lam - lam)
            path.move(direction, min(1.0, 0.8 * direction.boundary()))
        except np.linalg.LinAlgError:
            return
