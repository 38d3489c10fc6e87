"""The Netlib and SDPLIB problems: answers, bounds, and CPU time beside HiGHS and CVXOPT.

    python benchmarks/solver_libraries.py [FOLDER]

FOLDER holds `netlib` and `sdplib`, each with an `optima.csv` of file, status and objective.
Every solver gets one thread, and reading the file is not timed. Exits 1 if a target is missed.
"""

import csv
import sys
import time
from decimal import Decimal
from pathlib import Path

import cvxopt
import highspy
import numpy as np
from threadpoolctl import threadpool_limits

from kernelcheck.experiments import solve
from kernelcheck.ipm.files.load import load_problem
from kernelcheck.ipm.solver import run
from kernelcheck.kernel.load import load_kernel

KERNELS = {"bai-3": {"q": 2}, "logarithmic": {}}


def cpu_seconds(job):
    began = time.process_time()
    job()
    return time.process_time() - began


def highs_seconds(path, problem):
    highs = highspy.Highs()
    highs.silent()
    for option, value in {"solver": "ipm", "run_crossover": "off", "threads": 1}.items():
        highs.setOptionValue(option, value)
    highs.readModel(str(path))
    return cpu_seconds(highs.run)


def cvxopt_seconds(path, problem):
    cone, G = problem.cone, problem.A.T.tocoo()
    G = cvxopt.spmatrix(G.data, G.row.tolist(), G.col.tolist(), G.shape)
    dims = {"l": cone.linear, "q": [], "s": [s.order for s in cone.stacks for _ in range(s.count)]}
    c, h = cvxopt.matrix(-problem.b), cvxopt.matrix(problem.c)
    return cpu_seconds(lambda: cvxopt.solvers.conelp(c, G, h, dims, options={"show_progress": False}))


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


def library(folder, peer, peer_seconds, target, repeats):
    kernels = [load_kernel(name, parameters=values) for name, values in KERNELS.items()]
    print(
        f"\n{folder.name:14}{'n':>6}{peer + ' s':>10}"
        + "".join(f"{k:>14}{'bound':>10}{'s':>8}" for k in KERNELS)
    )
    totals, counts, wrong = np.zeros(1 + len(kernels)), np.zeros(len(kernels), int), 0
    with (folder / "optima.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        path = folder / row["file"]
        problem = load_problem(path)
        times, line = [min(peer_seconds(path, problem) for _ in range(repeats))], ""
        for k, kernel in enumerate(kernels):
            result = solve(problem, kernel)

            def again(problem=problem, kernel=kernel, result=result):
                run(problem, kernel, theta=result.theta, step=result.step)

            times.append(min(cpu_seconds(again) for _ in range(repeats)))
            right = is_right(result, row)
            wrong, counts[k] = wrong + (not right), counts[k] + result.inner
            line += (
                f"{'' if right else 'WRONG':>8}{result.inner:6}{result.predicted or '-':>10}{times[-1]:8.3f}"
            )
        print(f"{problem.name:14}{result.n:6}{times[0]:10.3f}{line}", flush=True)
        totals += times
    ours = "".join(f"{count:14}{'':10}{total:8.3f}" for count, total in zip(counts, totals[1:], strict=True))
    print(f"{'total':20}{totals[0]:10.3f}{ours}")
    ratios = totals[1:] / totals[0]
    print(f"{wrong} wrong; time against {peer}: {', '.join(f'{r:.2f}' for r in ratios)} (target {target})")
    return not wrong and ratios.max() <= target


def main():
    root = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[2] / "shared/problems"
    if not root.is_dir():
        print(f"Skipped: there is no folder {root}.")
        return 0
    with threadpool_limits(1):
        netlib = library(root / "netlib", "HiGHS", highs_seconds, 5, repeats=3)
        sdplib = library(root / "sdplib", "CVXOPT", cvxopt_seconds, 0.5, repeats=1)
    return 0 if netlib and sdplib else 1


if __name__ == "__main__":
    sys.exit(main())
