"""A banded LP with 10,000 and 100,000 variables, beside HiGHS, and the cost of a default step.

    python benchmarks/solver_scaling.py

Exits 1 if the larger LP needs over 2 GB, or over 20 times the CPU time of the smaller.
"""

import resource
import sys
import time
from dataclasses import replace

import highspy
from threadpoolctl import threadpool_limits

from kernelcheck.ipm.files.load import load_problem
from kernelcheck.ipm.solver import run
from kernelcheck.kernel.load import load_kernel


def timed(problem, kernel, **settings):
    """The run, and the least CPU time of three."""
    times = []
    for _ in range(3):
        began = time.process_time()
        result = run(problem, kernel, **settings)
        times.append(time.process_time() - began)
    return result, min(times)


def highs(problem):
    solver = highspy.Highs()
    solver.silent()
    for option, value in {"solver": "ipm", "run_crossover": "off", "threads": 1}.items():
        solver.setOptionValue(option, value)
    A = problem.A
    solver.addVars(problem.n, problem.lower, problem.upper)
    solver.changeColsCost(problem.n, range(problem.n), problem.c)
    solver.addRows(A.shape[0], problem.row_lower, problem.row_upper, A.nnz, A.indptr, A.indices, A.data)
    began = time.process_time()
    solver.run()
    return solver.getObjectiveValue(), time.process_time() - began


def main():
    kernel = load_kernel("bai-3", parameters={"q": 2})
    for name in ("example:sdp5", "example:box-lp:10"):
        result, seconds = timed(load_problem(name), kernel, theta=0.5)
        print(f"{name}: {1e3 * seconds / result.inner:.2f} ms for a default step")
    # Without their starts, they go through the embedding as a file would.
    problems = [replace(load_problem(f"example:banded-lp:{n}"), start=None) for n in (10_000, 100_000)]
    runs = [timed(problem, kernel, theta=0.9, step="search") for problem in problems]
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        2**20 if sys.platform == "darwin" else 2**10
    )
    right = True
    for problem, (result, seconds) in zip(problems, runs, strict=True):
        optimum, peer = highs(problem)
        error = abs(result.objective / optimum - 1)
        right &= result.status == "optimal" and error <= 1e-6
        print(
            f"{problem.name}: {result.status}, {result.inner} iterations, {seconds:.2f} s; "
            f"HiGHS {peer:.2f} s, objectives {error:.0e} apart"
        )
    ratio = runs[1][1] / runs[0][1]
    print(f"time ratio {ratio:.1f} (target 20); peak memory {megabytes:.0f} MB (target 2,000)")
    return 0 if right and ratio <= 20 and megabytes <= 2000 else 1


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
