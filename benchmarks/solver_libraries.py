"""Netlib, SDPLIB, DIMACS and Maros–Mészáros problems: answers, bounds, iterations and CPU time, beside peers.

    python benchmarks/solver_libraries.py [--only lp|sdp|conic|qp] [--kernel NAME] [--step RULE] [FOLDER ...]

Each FOLDER has an `optima.csv` of file, status and objective, or folders that have. Every solver
gets one thread. Reading is not timed, except that CSDP, a command, reads its own file.
Exits 1 if an answer is wrong or a limit is missed.
"""

import argparse
import csv
import sys
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from statistics import geometric_mean

from solver_peers import Effort, by_clarabel, by_csdp, by_highs, timed
from threadpoolctl import threadpool_limits

from kernelcheck.experiments.runs import usual_theta, with_prediction
from kernelcheck.ipm.files.load import load_problem
from kernelcheck.ipm.problems import ConicProblem, LinearProblem
from kernelcheck.ipm.solver import run
from kernelcheck.kernel.load import load_kernel

SHARED = Path(__file__).resolve().parents[2] / "shared"
FOLDERS = [SHARED / name for name in ("problems", "problems-large", "problems-conic", "problems-quadratic")]
PEERS = {"lp": by_highs, "sdp": by_csdp, "conic": by_clarabel, "qp": by_clarabel}


@dataclass(frozen=True)
class Measured:
    kind: str
    feasible: bool
    ours: Effort
    theirs: Effort | None  # None if the peer is not installed


def total_time(rows):
    ours, theirs = sum(row.ours.seconds for row in rows), sum(row.theirs.seconds for row in rows)
    return ours / theirs, f"{ours:.2f} s against {theirs:.2f} s"


def mean_iterations(rows):
    """Clarabel counts no iteration where its starting point solves the problem. That is taken as one."""
    ours = geometric_mean(max(row.ours.iterations, 1) for row in rows)
    theirs = geometric_mean(max(row.theirs.iterations, 1) for row in rows)
    return ours / theirs, f"{ours:.1f} against {theirs:.1f}"


def worst_iterations(rows):
    row = max(rows, key=lambda row: row.ours.iterations / max(row.theirs.iterations, 1))
    ours, theirs = row.ours.iterations, max(row.theirs.iterations, 1)
    return ours / theirs, f"{ours} against {theirs}"


FIGURES = (  # of the feasible problems: the title, the class, the figure, and the limit on its ratio
    ("LO, total time beside HiGHS", "lp", total_time, 2),
    ("SDO, total time beside CSDP with OpenBLAS", "sdp", total_time, 2),
    ("CQP, geometric mean of the iterations beside Clarabel", "qp", mean_iterations, 1.3),
    ("CQP, total time beside Clarabel", "qp", total_time, None),
    ("Cones, the worst ratio of iterations beside Clarabel", "conic", worst_iterations, 4),
    ("Cones, total time beside Clarabel", "conic", total_time, 5),
)


def kind_of(problem):
    if isinstance(problem, LinearProblem):
        return "lp" if problem.Q is None else "qp"
    return "conic" if isinstance(problem, ConicProblem) else "sdp"


def is_right(result, row):
    if result.status != row["status"] or result.missed_decrease or result.exceeded_psi0:
        return False
    if (result.covered and result.predicted is None) or result.exceeds_bound:
        return False
    if not row["objective"]:
        return True
    optimum = Decimal(row["objective"])
    allowed = max(1e-6 * abs(float(optimum)), 10.0 ** optimum.as_tuple().exponent)
    return abs(result.objective - float(optimum)) <= allowed


def measure(path, row, kernel, options):
    """Short runs are the best of three, in turn with the peer's."""
    problem = load_problem(path)
    if options.only not in (None, kind := kind_of(problem)):
        return None
    times, peers = [], []
    while len(times) < 3 and sum(times) < 2:
        seconds, result = timed(
            lambda: run(problem, kernel, theta=usual_theta(options.step), step=options.step)
        )
        times.append(seconds)
        peers.append(PEERS[kind](path, problem))
    ours = Effort(min(times), result.inner, is_right(with_prediction(result, kernel), row))
    theirs = peers[0] and min(peers, key=lambda peer: peer.seconds)
    line = f"{path.name:28}{result.n:7}{ours.iterations:6}{ours.seconds:9.3f}"
    if theirs:
        line += f"{theirs.iterations:6}{theirs.seconds:9.3f}" + "  (the peer fails)" * (not theirs.solved)
    print(line + f"  WRONG: {result.status}, {result.objective}" * (not ours.solved), flush=True)
    return Measured(kind, row["status"] == "optimal", ours, theirs)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="*", type=Path, default=FOLDERS)
    parser.add_argument("--only", choices=PEERS)
    parser.add_argument("--kernel", default="logarithmic")
    parser.add_argument("--step", choices=("corrector", "search"), default="corrector")
    options = parser.parse_args()
    lists = [file for folder in options.folders for file in sorted(folder.rglob("optima.csv"))]
    if not lists:
        print("Skipped: there is no optima.csv in the folders.")
        return 0
    kernel = load_kernel(options.kernel)
    run(load_problem("example:banded-lp:600"), kernel, theta=0.9, step="search")  # imports, compiles
    print(f"{'problem':28}{'n':>7}{'ours':>6}{'s':>9}{'peer':>6}{'s':>9}")
    rows = [(file.parent, row) for file in lists for row in csv.DictReader(file.read_text().splitlines())]
    results = [found for at, row in rows if (found := measure(at / row["file"], row, kernel, options))]
    passed = all(result.ours.solved for result in results)
    print(f"{sum(result.ours.solved for result in results)} of {len(results)} right")
    for title, kind, figure, limit in FIGURES:
        compared = [result for result in results if result.kind == kind and result.feasible and result.theirs]
        if not compared:
            print(f"{title}: skipped, for want of problems or of the peer")
            continue
        ratio, text = figure(compared)
        print(f"{title}: {text}, {ratio:.2f} times" + f" (limit {limit})" * bool(limit))
        passed &= limit is None or ratio <= limit
    return 0 if passed else 1


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
