"""Every way to solve the Newton system gives the same direction."""

import numpy as np
import pytest
from scipy import sparse

from kernelcheck.ipm.cones import Cone, Direction, Point
from kernelcheck.ipm.newton.normal import AugmentedSystem, NormalSystem
from kernelcheck.ipm.newton.schur import SchurSystem
from kernelcheck.ipm.newton.system import DenseSystem, OrthogonalSystem


def interior(cone, rng):
    z = rng.random(cone.size) + 0.1
    for stack in cone.stacks:
        stack.view(z)[:] = stack.view(z) @ stack.view(z).mT + np.eye(stack.order)
    return z


def check(system, cone, rng):
    point = Point.at(cone, interior(cone, rng), interior(cone, rng))
    scaled = point.scale(system.A.toarray())
    r = scaled @ rng.standard_normal(cone.size)
    system.factor(point)
    dy, dx = system.correction(r)  # with no refinement, which would hide a wrong M
    assert np.linalg.norm(scaled @ dx - r) <= 1e-7 * np.linalg.norm(r)
    assert np.linalg.norm(scaled.T @ dy - dx) <= 1e-7 * np.linalg.norm(dx)


@pytest.mark.parametrize("kind", [DenseSystem, NormalSystem, AugmentedSystem])
@pytest.mark.parametrize(("m", "dense"), [(30, 0), (400, 0), (400, 3), (100, 150)])
def test_linear_systems(kind, m, dense):
    rng = np.random.default_rng(0)
    parts = [sparse.random_array((m, m), density=1 / m, rng=rng), sparse.eye_array(m), rng.random((m, dense))]
    A = sparse.hstack([sparse.csr_array(part) for part in parts], format="csr")
    check(kind(A), Cone([-A.shape[1]]), rng)


@pytest.mark.parametrize("kind", [SchurSystem, OrthogonalSystem])
def test_semidefinite_systems_with_sparse_and_dense_constraints(kind):
    rng, cone = np.random.default_rng(0), Cone([3, -4, 40, 1, 3, 2])
    density = rng.permutation([0.002] * 50 + [0.03] * 10 + [1] * 3)
    A = sparse.csr_array(rng.random((63, cone.size)) * (rng.random((63, cone.size)) < density[:, None]))
    check(kind(A + A[:, cone.mirror()], cone), cone, rng)


def test_the_scaling_is_that_of_nesterov_and_todd():
    rng, cone = np.random.default_rng(0), Cone([4, -2, 4, 3])
    x, s = interior(cone, rng), interior(cone, rng)
    point = Point.at(cone, x, s)
    assert point.x == pytest.approx(x)
    assert point.scale(s) == pytest.approx(point.centre, abs=1e-10)

    direction = Direction(point, -interior(cone, rng), -interior(cone, rng), np.zeros(0))
    edge = direction.boundary()
    assert direction.eigenvalues(1.001 * edge) is None
    assert direction.eigenvalues(0.999 * edge) == pytest.approx(direction.follow(0.999 * edge).lam)
