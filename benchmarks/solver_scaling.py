"""How time and memory grow on a banded LP and a banded LCP, and the cost of a default step.

    python benchmarks/solver_scaling.py

Exits 1 if ten times the size takes over 20 times the CPU time, or over 12 times the memory.
Memory is the peak of what Python and NumPy allocate in the run, so the interpreter is not in it.
"""

import sys
import time
import tracemalloc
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


def peak_megabytes(problem, kernel, **settings):
    tracemalloc.start()
    run(problem, kernel, **settings)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def scales(name, kernel, with_start):
    figures, right, settings = [], True, {"theta": 0.9, "step": "search"}
    for n in (10_000, 100_000):
        problem = load_problem(f"example:{name}:{n}")
        if not with_start:
            problem = replace(problem, start=None)
        if not with_start and name == "banded-lcp":  # with another q, since x = e would be tried
            problem = replace(problem, q=20 * problem.q)
        result, seconds = timed(problem, kernel, **settings)
        figures.append((seconds, megabytes := peak_megabytes(problem, kernel, **settings)))
        right &= result.status == "optimal" and result.embedded != with_start
        line = (
            f"{problem.name}: {result.status}, {result.inner} iterations, {seconds:.2f} s, {megabytes:.0f} MB"
        )
        if name == "banded-lp":
            optimum, peer = highs(problem)
            right &= abs(result.objective / optimum - 1) <= 1e-6
            line += f"; HiGHS {peer:.2f} s"
        print(line)
    slower, larger = (large / small for small, large in zip(*figures, strict=True))
    how = "from its start" if with_start else "embedded"
    print(f"{name}, {how}: {slower:.1f} times the time (target 20), {larger:.1f} times the memory (12)\n")
    return right and slower <= 20 and larger <= 12


def main():
    kernel = load_kernel("bai-3", parameters={"q": 2})
    cases = ("banded-lp", False), ("banded-lcp", True), ("banded-lcp", False)
    passed = [scales(name, kernel, with_start) for name, with_start in cases]
    for name in ("example:sdp5", "example:box-lp:10"):
        result, seconds = timed(load_problem(name), kernel, theta=0.5)
        print(f"{name}: {1e3 * seconds / result.inner:.2f} ms for a default step")
    return 0 if all(passed) else 1


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
