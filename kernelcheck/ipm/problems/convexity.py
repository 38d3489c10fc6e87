"""Whether the matrix of a quadratic objective is positive semidefinite, up to rounding."""

import numpy as np
from scipy import sparse

from kernelcheck.errors import InputError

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
    used = np.flatnonzero(roots)
    scale = sparse.diags_array(1 / roots[used])
    unit = scale @ (-Q if maximize else Q)[used][:, used] @ scale
    if not _is_definite(unit + _ROUNDING * abs(unit).sum(axis=1).max() * sparse.eye_array(len(used))):
        raise InputError(f"{fault}: it has a {wrong} eigenvalue.")


def _is_definite(matrix: sparse.csr_array) -> bool:
    try:
        np.linalg.cholesky(matrix.toarray())
    except np.linalg.LinAlgError:
        return False
    return True
