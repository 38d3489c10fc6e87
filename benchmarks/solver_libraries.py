"""Netlib, SDPLIB and DIMACS problems: answers, bounds, and CPU time beside HiGHS, CSDP and Clarabel.

    python benchmarks/solver_libraries.py [--only lp|sdp|conic] [--kernel NAME] [FOLDER ...]

Each FOLDER has an `optima.csv` of file, status and objective, or folders that have. Every solver
gets one thread. Reading is not timed, except that CSDP, a command, reads its own file.
Exits 1 if an answer is wrong or a target is missed.
"""

import argparse
import csv
import gzip
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from decimal import Decimal
from pathlib import Path

import clarabel
import highspy
import numpy as np
from scipy import sparse
from threadpoolctl import threadpool_limits

from kernelcheck.experiments.runs import LARGE_THETA, with_prediction
from kernelcheck.ipm.files.load import load_problem
from kernelcheck.ipm.problems import ConicProblem, LinearProblem
from kernelcheck.ipm.solver import run
from kernelcheck.kernel.load import load_kernel

SHARED = Path(__file__).resolve().parents[2] / "shared"
FOLDERS = [SHARED / name for name in ("problems", "problems-large", "problems-conic")]


def timed(job):
    began = time.process_time()
    result = job()
    return time.process_time() - began, result


def highs_seconds(path, problem):
    highs, A = highspy.Highs(), problem.A
    highs.silent()
    for option, value in {"solver": "ipm", "run_crossover": "off", "threads": 1}.items():
        highs.setOptionValue(option, value)
    highs.addVars(problem.n, problem.lower, problem.upper)
    highs.changeColsCost(problem.n, range(problem.n), -problem.c if problem.maximize else problem.c)
    highs.addRows(A.shape[0], problem.row_lower, problem.row_upper, A.nnz, A.indptr, A.indices, A.data)
    seconds, status = timed(highs.run)
    assert status != highspy.HighsStatus.kError, f"HiGHS failed on {path.name}"
    return seconds


def csdp_seconds(path, problem):
    if not shutil.which("csdp"):
        return None
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "problem.dat-s")
        copy.write_bytes(gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes())
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        threads = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
        subprocess.run([shutil.which("csdp"), copy], cwd=folder, env=threads, capture_output=True)
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def clarabel_seconds(path, problem):
    if problem.rotated or problem.semidefinite:
        return None
    (m, n), settings = problem.A.shape, clarabel.DefaultSettings()
    settings.verbose, settings.max_threads = False, 1
    A = sparse.csc_matrix(sparse.vstack([problem.A, -sparse.eye_array(n, format="csr")[problem.free :]]))
    cones = [clarabel.ZeroConeT(m), clarabel.NonnegativeConeT(problem.nonnegative)]
    cones += map(clarabel.SecondOrderConeT, problem.second_order)
    data = sparse.csc_matrix((n, n)), problem.c, A, np.r_[problem.b, np.zeros(n - problem.free)], cones
    return timed(lambda: clarabel.DefaultSolver(*data, settings).solve())[0]


PEERS = {"lp": highs_seconds, "sdp": csdp_seconds, "conic": clarabel_seconds}
TARGETS = (  # the title, the class, the most seconds of the peer on one problem, and the ratio of totals
    ("LP, beside HiGHS", "lp", np.inf, 4),
    ("LP that HiGHS solves in a second", "lp", 1, 2),
    ("SDP, beside CSDP", "sdp", np.inf, 3),
    ("SOCO, beside Clarabel", "conic", np.inf, 5),
)


def is_right(result, row):
    if result.status != row["status"] or result.missed_decrease or result.exceeded_psi0:
        return False
    if result.predicted is None or result.exceeds_bound:
        return False
    if not row["objective"]:
        return True
    optimum = Decimal(row["objective"])
    allowed = max(1e-6 * abs(float(optimum)), 10.0 ** optimum.as_tuple().exponent)
    return abs(result.objective - float(optimum)) <= allowed


def measure(path, row, kernel, only):
    """The class, our time, the peer's and whether we were right. Short runs are the best of three."""
    problem = load_problem(path)
    kind = {LinearProblem: "lp", ConicProblem: "conic"}.get(type(problem), "sdp")
    if only not in (None, kind):
        return None
    ours, theirs = [], []
    while len(ours) < 3 and sum(ours) < 2:
        seconds, result = timed(lambda: run(problem, kernel, theta=LARGE_THETA, step="search"))
        ours.append(seconds)
        theirs.append(PEERS[kind](path, problem))
    right, peer = is_right(with_prediction(result, kernel), row), theirs[0] and min(theirs)
    print(
        f"{path.name:26}{result.n:7}{result.inner:6}{min(ours):9.3f}{peer or np.nan:9.3f}"
        + ("" if right else f"  WRONG: {result.status}, {result.objective}"),
        flush=True,
    )
    return kind, min(ours), peer, right


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="*", type=Path, default=FOLDERS)
    parser.add_argument("--only", choices=PEERS)
    parser.add_argument("--kernel", default="bai-3")
    options = parser.parse_args()
    lists = [file for folder in options.folders for file in sorted(folder.rglob("optima.csv"))]
    if not lists:
        print("Skipped: there is no optima.csv in the folders.")
        return 0
    kernel = load_kernel(options.kernel)
    run(load_problem("example:banded-lp:600"), kernel, theta=LARGE_THETA, step="search")  # imports, compiles
    print(f"{'problem':26}{'n':>7}{'inner':>6}{'ours s':>9}{'peer s':>9}")
    rows = [(file.parent, row) for file in lists for row in csv.DictReader(file.read_text().splitlines())]
    results = [found for at, row in rows if (found := measure(at / row["file"], row, kernel, options.only))]
    passed = all(right for *_, right in results)
    print(f"{sum(right for *_, right in results)} of {len(results)} right")
    for title, wanted, most, target in TARGETS:
        times = [(ours, peer) for kind, ours, peer, _ in results if kind == wanted and peer and peer <= most]
        if not times:
            print(f"{title}: skipped, for want of problems or of the peer")
            continue
        ours, peer = np.sum(times, axis=0)
        print(f"{title}: {ours:.2f} s against {peer:.2f} s, {ours / peer:.2f} times (target {target})")
        passed &= ours <= target * peer
    return 0 if passed else 1


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
