"""The peers of `solver_libraries.py`: HiGHS, CSDP and Clarabel, each on one thread and at its defaults."""

import gzip
import re
import resource
import shutil
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import clarabel
import highspy
import numpy as np
from scipy import sparse

from kernelcheck.ipm.problems import ConicProblem


@dataclass(frozen=True)
class Effort:
    seconds: float  # of CPU time
    iterations: int
    solved: bool = True


def timed(job):
    began = time.process_time()
    result = job()
    return time.process_time() - began, result


def by_highs(path, problem):
    """Its interior-point method, with presolve and without crossover."""
    highs, A = highspy.Highs(), problem.A
    highs.silent()
    for option, value in {"solver": "ipm", "run_crossover": "off", "threads": 1}.items():
        highs.setOptionValue(option, value)
    highs.addVars(problem.n, problem.lower, problem.upper)
    highs.changeColsCost(problem.n, range(problem.n), -problem.c if problem.maximize else problem.c)
    highs.addRows(A.shape[0], problem.row_lower, problem.row_upper, A.nnz, A.indptr, A.indices, A.data)
    seconds, status = timed(highs.run)
    assert status != highspy.HighsStatus.kError, f"HiGHS failed on {path.name}"
    return Effort(seconds, highs.getInfo().ipm_iteration_count)


def has_fair_csdp():
    """Whether CSDP is there, with OpenBLAS. The reference BLAS makes it several times slower."""
    if not (shutil.which("csdp") and shutil.which("ldd")):
        return False
    return "openblas" in subprocess.run(["ldd", shutil.which("csdp")], capture_output=True, text=True).stdout


def by_csdp(path, problem):
    """CSDP is a command, so its time includes reading the file."""
    if not has_fair_csdp():
        return None
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "problem.dat-s")
        copy.write_bytes(gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes())
        threads = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        done = subprocess.run([shutil.which("csdp"), copy], cwd=folder, env=threads, capture_output=True)
        seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
    return Effort(seconds, int(re.findall(rb"Iter: *(\d+)", done.stdout)[-1]))


def by_clarabel(path, problem):
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    P, c, A, b, cones = (
        _conic_data(problem) if isinstance(problem, ConicProblem) else _quadratic_data(problem)
    )
    P, A = sparse.csc_matrix(sparse.triu(P)), sparse.csc_matrix(A)
    seconds, answer = timed(lambda: clarabel.DefaultSolver(P, c, A, b, cones, settings).solve())
    return Effort(seconds, answer.iterations, str(answer.status).endswith("Solved"))


def _quadratic_data(problem):
    """Clarabel's min ½xᵀPx + cᵀx with b - Ax in the cones. Each equation stays an equation."""
    rows = sparse.vstack([problem.A, sparse.eye_array(problem.n)], format="csr")
    low, high = np.r_[problem.row_lower, problem.lower], np.r_[problem.row_upper, problem.upper]
    equal = low == high
    above, below = ~equal & np.isfinite(low), ~equal & np.isfinite(high)
    A = sparse.vstack([rows[equal], -rows[above], rows[below]])
    cones = [clarabel.ZeroConeT(equal.sum()), clarabel.NonnegativeConeT(above.sum() + below.sum())]
    sense = -1 if problem.maximize else 1
    return sense * problem.Q, sense * problem.c, A, np.r_[low[equal], -low[above], high[below]], cones


def _conic_data(problem):
    """The same for cones. A rotated cone is turned, and a matrix becomes its triangle."""
    turn = np.array([[1, 1], [1, -1]]) / 2**0.5
    parts = [sparse.eye_array(problem.free + problem.nonnegative + sum(problem.second_order))]
    parts += [sparse.block_diag([turn, sparse.eye_array(k - 2)]) for k in problem.rotated]
    basis = sparse.block_diag([*parts, *map(_triangle, problem.semidefinite)], format="csr")
    m, n = len(problem.b), basis.shape[1]
    A = sparse.vstack([problem.A @ basis, -sparse.eye_array(n, format="csr")[problem.free :]])
    cones = [clarabel.ZeroConeT(m), clarabel.NonnegativeConeT(problem.nonnegative)]
    cones += map(clarabel.SecondOrderConeT, problem.second_order + problem.rotated)
    cones += map(clarabel.PSDTriangleConeT, problem.semidefinite)
    return sparse.csr_array((n, n)), problem.c @ basis, A, np.r_[problem.b, np.zeros(n - problem.free)], cones


def _triangle(k):
    """An orthonormal basis of the symmetric matrices of order k, as columns in Clarabel's order."""
    j, i = np.tril_indices(k)
    weights = np.tile(np.where(i == j, 0.5, 0.5**0.5), 2)
    places = np.r_[i * k + j, j * k + i], np.tile(np.arange(len(i)), 2)
    return sparse.csr_array((weights, places), shape=(k * k, len(i)))
