"""Whether the matrix of a quadratic objective is positive semidefinite, up to rounding."""

import numpy as np
import qdldl
from scipy import sparse
from scipy.linalg import lapack

from kernelcheck.ipm.newton.ldl import survey
from kernelcheck.support.errors import InputError

_ROUNDING = 1e-8  # of an eigenvalue, once the diagonal is scaled to 1


def check_convex(Q: sparse.csr_array, maximize: bool) -> None:
    """Refuse a symmetric Q for which the objective is not convex, or for a maximum not concave."""
    kind, wrong = ("negative", "positive") if maximize else ("positive", "negative")
    fault = f"Q is not {kind} semidefinite, so the problem is not convex"
    entries, diagonal = Q.tocoo(), Q.diagonal()
    sizes = -diagonal if maximize else diagonal
    if len(bad := np.flatnonzero(sizes < 0)):
        raise InputError(f"{fault}: Q[{bad[0]}, {bad[0]}] is {diagonal[bad[0]]:g}.")
    roots = np.sqrt(sizes)
    if len(
        bad := np.flatnonzero(
            np.abs(entries.data) > (1 + _ROUNDING) * roots[entries.row] * roots[entries.col]
        )
    ):
        i, j = entries.row[bad[0]], entries.col[bad[0]]
        raise InputError(f"{fault}: Q[{i}, {j}]² is above Q[{i}, {i}]·Q[{j}, {j}].")
    if not is_semidefinite(-Q if maximize else Q):
        raise InputError(f"{fault}: it has a {wrong} eigenvalue.")


def is_monotone(M: sparse.csr_array) -> bool:
    """Whether xᵀMx ≥ 0 for every x. A skew part may leave its rounding in M + Mᵀ."""
    noise = 1e-14 * (abs(M).sum(axis=0) + abs(M).sum(axis=1))
    return is_semidefinite(sparse.csr_array(M + M.T + sparse.diags_array(noise)))


def is_semidefinite(Q: sparse.csr_array) -> bool:
    """Whether a symmetric Q has positive pivots, once it is scaled and shifted by `_ROUNDING`."""
    diagonal = Q.diagonal()
    used = np.flatnonzero(diagonal > 0)
    part = Q[used][:, used]
    if part.count_nonzero() < Q.count_nonzero():
        return False
    if part.nnz == len(used):
        return True
    scale = sparse.diags_array(diagonal[used] ** -0.5)
    unit = scale @ part @ scale
    unit = unit + _ROUNDING * abs(unit).sum(axis=1).max() * sparse.eye_array(len(used))
    try:
        if survey(unit)[0] > len(used) ** 3 / 40:
            return not lapack.dpotrf(unit.toarray(), overwrite_a=True)[1]
        return bool((qdldl.Solver(sparse.csc_matrix(unit)).factors()[1] > 0).all())
    except RuntimeError:  # a pivot is 0
        return False
