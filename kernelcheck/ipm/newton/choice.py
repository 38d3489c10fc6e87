"""Which way to factorise: the quickest at first, and a surer one when that loses its digits."""

from scipy import sparse

from kernelcheck.ipm.cones import Cone
from kernelcheck.ipm.newton.bounds import without_bounds
from kernelcheck.ipm.newton.system import DenseSystem, System

_MAX_SURER_WORK = 7e10
_MAX_ORTHOGONAL_ENTRIES = 2e7


def usual_system(A: sparse.csr_array, cone: Cone) -> System:
    def build(A: sparse.csr_array) -> System:
        m = A.shape[0]
        # Rough times in nanoseconds: the dense way against the overhead of the sparse ones.
        blocks = sum(stack.count for stack in cone.stacks)
        dense = m * (cone.size * (3 + m / 30) + sum(s.count * (200 + s.order**3 / 5) for s in cone.stacks))
        if dense <= 1e5 * (1 + blocks) or A.nnz > m * cone.size / 4:
            return DenseSystem(A)
        if cone.stacks:
            from kernelcheck.ipm.newton.schur import SchurSystem

            return SchurSystem(A, cone)
        from kernelcheck.ipm.newton.normal import NormalSystem

        return NormalSystem(A, cone)

    return without_bounds(A, cone, build)


def surer_system(usual: System, cone: Cone) -> System | None:
    """None if there is none that can be afforded."""
    A, (m, size) = usual.A, usual.A.shape
    if not m or surer_work(usual, cone) > _MAX_SURER_WORK:
        return None
    if _is_sparse(A, cone):
        from kernelcheck.ipm.newton.augmented import AugmentedSystem

        return AugmentedSystem(A, cone)
    from kernelcheck.ipm.newton.orthogonal import OrthogonalSystem

    return OrthogonalSystem(A, cone) if m * size <= _MAX_ORTHOGONAL_ENTRIES else None


def surer_work(usual: System, cone: Cone) -> float:
    """Its cost in a step, in operations at the speed of dense matrices."""
    m = usual.A.shape[0]
    if _is_sparse(usual.A, cone) or not m:
        return 100 * usual.work
    return m * (m * cone.size + 4 * sum(stack.count * stack.order**3 for stack in cone.stacks))


def _is_sparse(A: sparse.csr_array, cone: Cone) -> bool:
    return not cone.stacks and A.nnz < A.shape[0] * cone.size / 4
