"""Whether the matrix of a quadratic objective is positive semidefinite, up to rounding."""

import numpy as np
import qdldl
from scipy import sparse
from scipy.linalg import lapack

from kernelcheck.ipm.newton.ldl import survey
from kernelcheck.ipm.result import Array
from kernelcheck.support.errors import InputError

_ROUNDING = 1e-8  # of an eigenvalue, once the diagonal is scaled to 1
_DIGITS = range(4, 13)  # numbers with fewer significant digits are taken to be exact
_MOST_EXCUSED = 1e-2  # of the diagonal, however few the digits
_MAX_DENSE = 1500


def check_convex(Q: sparse.csr_array, maximize: bool) -> tuple[str, ...]:
    """Refuse a symmetric Q for which the objective is not convex, or for a maximum not concave.

    A singular Q that was written with six digits has small eigenvalues of either sign. It passes, and
    the note that is returned says so.
    """
    sign, kind, extreme = (-1, "negative", "largest") if maximize else (1, "positive", "least")
    if is_semidefinite(convex := sign * Q):
        return ()
    eigenvalue = f"Its {extreme} eigenvalue is {sign * _least_eigenvalue(convex):.3g}."
    if convex.diagonal().min() >= 0 and is_semidefinite(convex + sparse.diags_array(_excused(convex))):
        note = f"Q is {kind} semidefinite only up to the rounding of its digits, and is used as it is."
        return (f"{note} {eigenvalue}",)
    fault = f"Q is not {kind} semidefinite, so the problem is not convex"
    raise InputError(f"{fault}: {_witness(Q, sign)}. {eigenvalue}")


def _witness(Q: sparse.csr_array, sign: int) -> str:
    """The entries that show sign·Q not to be semidefinite, if one or two of them do."""
    entries, diagonal = Q.tocoo(), Q.diagonal()
    if len(bad := np.flatnonzero(sign * diagonal < 0)):
        return f"Q[{bad[0]}, {bad[0]}] is {diagonal[bad[0]]:g}"
    roots = np.sqrt(sign * diagonal)
    limits = (1 + _ROUNDING) * roots[entries.row] * roots[entries.col]
    if len(bad := np.flatnonzero(np.abs(entries.data) > limits)):
        i, j = entries.row[bad[0]], entries.col[bad[0]]
        return f"Q[{i}, {j}]² is above Q[{i}, {i}]·Q[{j}, {j}]"
    return f"it has a {'negative' if sign > 0 else 'positive'} eigenvalue"


def _excused(Q: sparse.csr_array) -> Array:
    """A diagonal that makes up for the rounding of Q's entries, by Gershgorin's theorem.

    It is a little less than the worst case, in which every entry is rounded the wrong way by a full half.
    """
    sizes, diagonal = np.abs(Q.data), Q.diagonal()
    errors = np.maximum(_rounding(sizes), 2 * _rounding(sizes / 2))  # a writer may double what was rounded
    roots = np.sqrt(np.where(diagonal > 0, diagonal, 1.0))
    worst = roots * (sparse.csr_array((errors, Q.indices, Q.indptr), Q.shape) @ (1 / roots))
    return np.asarray(np.minimum(0.9 * worst, _MOST_EXCUSED * diagonal))


def _rounding(sizes: Array) -> Array:
    """Half a unit in the last place of each, if all have few significant digits, or few decimals."""
    leading = np.floor(np.log10(np.where(sizes > 0, sizes, 1.0)))

    def all_end_at(place: Array) -> bool:
        whole = sizes / 10.0**place
        return bool((np.abs(whole - np.round(whole)) <= 1e-14 * whole).all())

    digits = next((k for k in range(1, _DIGITS.stop) if all_end_at(leading + 1 - k)), None)
    if digits is None:  # perhaps they were computed in single precision
        single = sizes.max() < 1e38 and np.array_equal(sizes.astype(np.float32), sizes)
        return sizes * (2.0**-22 if single else 0.0)
    if digits not in _DIGITS:
        return np.zeros(len(sizes))
    places = leading + 1 - digits
    if places.max() < 0 and all_end_at(places.max()):
        places[:] = places.max()
    return np.asarray(10.0**places / 2)


def _least_eigenvalue(Q: sparse.csr_array) -> float:
    """Of a Q that is not semidefinite. For a large one it is found by bisection, to three digits."""
    if Q.shape[0] <= _MAX_DENSE:
        return float(np.linalg.eigvalsh(Q.toarray())[0])
    high = 2 * float(abs(Q).sum(axis=1).max())
    low = 1e-20 * high
    while high > 1.0005 * low:
        shift = (low * high) ** 0.5
        low, high = (
            (low, shift) if is_semidefinite(Q + shift * sparse.eye_array(Q.shape[0])) else (shift, high)
        )
    return -high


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
    if abs(unit).max() > 1 + _ROUNDING:
        return False
    unit = unit + _ROUNDING * abs(unit).sum(axis=1).max() * sparse.eye_array(len(used))
    try:
        if survey(unit)[0] > len(used) ** 3 / 40:
            return not lapack.dpotrf(unit.toarray(), overwrite_a=True)[1]
        return bool((qdldl.Solver(sparse.csc_matrix(unit)).factors()[1] > 0).all())
    except RuntimeError:  # a pivot is 0
        return False
