"""Every way to solve the Newton system gives the same direction."""

import numpy as np
import pytest
from scipy import sparse

from kernelcheck.ipm.cones import Cone, Direction, Point
from kernelcheck.ipm.newton.augmented import AugmentedSystem
from kernelcheck.ipm.newton.bounds import BoundedSystem
from kernelcheck.ipm.newton.choice import usual_system
from kernelcheck.ipm.newton.normal import NormalSystem
from kernelcheck.ipm.newton.orthogonal import OrthogonalSystem
from kernelcheck.ipm.newton.schur import SchurSystem


def interior(cone, rng):
    z = rng.random(cone.size) + 0.1
    for stack in cone.stacks:
        stack.view(z)[:] = stack.view(z) @ stack.view(z).mT + np.eye(stack.order)
    cones = cone.second_order
    if cones.count:
        part = z[cones.start : cones.stop]
        part[:] = rng.standard_normal(len(part))
        part[cones.heads] = cones.parts(part)[2] + rng.random(cones.count)
    return z


def check(system, cone, rng):
    point = Point.at(cone, interior(cone, rng), interior(cone, rng))
    scaled = point.scale(system.A.toarray())
    r = scaled @ rng.standard_normal(cone.size)
    system.factor(point)
    dy, dx = system.correction(r)  # with no refinement, which would hide a wrong M
    assert np.linalg.norm(scaled @ dx - r) <= 1e-7 * np.linalg.norm(r)
    assert np.linalg.norm(scaled.T @ dy - dx) <= 1e-7 * np.linalg.norm(dx)


@pytest.mark.parametrize("kind", [usual_system, NormalSystem, AugmentedSystem])
@pytest.mark.parametrize(("m", "dense"), [(30, 0), (400, 0), (400, 3), (100, 150)])
def test_linear_systems(kind, m, dense):
    rng = np.random.default_rng(0)
    parts = [sparse.random_array((m, m), density=1 / m, rng=rng), sparse.eye_array(m), rng.random((m, dense))]
    A = sparse.hstack([sparse.csr_array(part) for part in parts], format="csr")
    cone = Cone([-A.shape[1]])
    check(kind(A, cone), cone, rng)


@pytest.mark.parametrize("order", [40, 60])
@pytest.mark.parametrize("kind", [SchurSystem, OrthogonalSystem])
def test_semidefinite_systems_with_sparse_and_dense_constraints(kind, order):
    rng, cone = np.random.default_rng(0), Cone([3, -4, order, 1, 3, 2], [3, 50, 2])
    density = rng.permutation([0.002] * 50 + [0.03] * 10 + [1] * 3)
    A = sparse.csr_array(rng.random((63, cone.size)) * (rng.random((63, cone.size)) < density[:, None]))
    check(kind(A + A[:, cone.mirror()], cone), cone, rng)


@pytest.mark.parametrize("kind", [NormalSystem, AugmentedSystem])
@pytest.mark.parametrize("m", [60, 700])
def test_second_order_cones_small_and_large(kind, m):
    rng, cone = np.random.default_rng(0), Cone([-m - 1], [3] * 20 + [m, 2, 5, m // 2])
    rest = sparse.random_array((m, cone.size - m - 1), density=1.5 / m, rng=rng)
    A = sparse.hstack([sparse.eye_array(m), sparse.csr_array(rng.random((m, 1))), rest], format="csr")
    check(kind(A, cone), cone, rng)


def test_bounds_are_eliminated_once_for_each_variable():
    rng, cone = np.random.default_rng(0), Cone([-11])
    bounds = np.hstack([np.eye(6)[[0, 2, 2, 3, 5]] * rng.standard_normal((5, 1)), -2 * np.eye(5)])
    system = usual_system(
        sparse.csr_array(np.vstack([bounds, rng.random((3, 11)) * (np.arange(11) < 6)])), cone
    )
    assert isinstance(system, BoundedSystem)
    check(system, cone, rng)


@pytest.mark.parametrize("cone", [Cone([4, -2, 4, 3]), Cone([], [2, 3, 7]), Cone([-1, 2], [4, 4])])
def test_the_scaling_is_that_of_nesterov_and_todd(cone):
    rng = np.random.default_rng(0)
    x, s = interior(cone, rng), interior(cone, rng)
    point = Point.at(cone, x, s)
    assert point.x == pytest.approx(x)
    assert point.scale(s) == pytest.approx(point.centre, abs=1e-10)

    direction = Direction(point, -interior(cone, rng), -interior(cone, rng), np.zeros(0))
    edge = direction.boundary()
    assert direction.eigenvalues(1.001 * edge) is None
    assert direction.eigenvalues(0.999 * edge) == pytest.approx(direction.follow(0.999 * edge).lam)

    # A step that updates the scaling gives the pair that plain addition gives.
    dx, ds = interior(cone, rng), interior(cone, rng)
    moved = Direction(point, dx, point.scale(ds), np.zeros(0)).follow(0.7)
    assert moved.x == pytest.approx(x + 0.7 * point.unscale(dx))
    assert moved.scale(s + 0.7 * ds) == pytest.approx(moved.centre, abs=1e-9)
