"""Time and memory of `kernelcheck analyze` and `verify`, beside importing SymPy. Each run is a new process.

    python benchmarks/analyze.py

Exits 1 if, on one core, analysing touil takes over 7 times the processor time of the import, or over 400 MB,
or over a fifth more than it does without the lower bounds and the sharp count. Or if verifying the result of
any catalog kernel takes longer than its analysis.
"""

import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import kernelcheck

IMPORTS, MEGABYTES, WORST_CASE, ROUNDS = 7, 400, 1.2, 7
PACKAGE = Path(kernelcheck.__file__).parent
# The same command, but that the searches for the worst case are never made.
UPPER_BOUNDS_ONLY = """
import sys
from kernelcheck.cli import main
from kernelcheck.support.processes import prepare_for_sympy
prepare_for_sympy()
from kernelcheck.theory.search import complexity, pipeline
pipeline.worst_case = complexity.Orders.lower = lambda *_: ()
sys.exit(main())
"""


def run(*arguments, folder=None):
    """Wall seconds, CPU seconds with any workers, and the peak megabytes of the largest process."""
    began = time.perf_counter()
    process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL, cwd=folder)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"{' '.join(map(str, arguments[:4]))} exited with {process.returncode}")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return time.perf_counter() - began, usage.ru_utime + usage.ru_stime, megabytes


def measure(*arguments, folder=None):
    return run("-m", "kernelcheck", *arguments, "--quiet", folder=folder)


def precompile(package=PACKAGE):
    """As pip does on installing, and has done for SymPy."""
    compileall.compile_dir(package, quiet=1)


def sympy_import():
    """Its wall seconds and CPU seconds."""
    walls, cpus, _ = zip(*(run("-c", "import sympy") for _ in range(5)), strict=True)
    return statistics.median(walls), statistics.median(cpus)


def touil():
    """Whether a limit is missed."""
    rounds = [
        (
            run("-c", "import sympy")[1],
            run("-c", UPPER_BOUNDS_ONLY, "analyze", "touil", "--quiet")[1],
            *measure("analyze", "touil")[1:],
        )
        for _ in range(ROUNDS)
    ]
    unit, without, cpu, peak = map(statistics.median, zip(*rounds, strict=True))
    print(f"import sympy: {unit:.2f} s")
    print(f"analyze touil: {cpu:.2f} s, {cpu / unit:.1f} imports, {peak:.0f} MB")
    print(f"without the worst case: {without:.2f} s, so that it adds {cpu / without - 1:.0%}", flush=True)
    return cpu > IMPORTS * unit or peak > MEGABYTES or cpu > WORST_CASE * without


def main():
    precompile()
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    missed = touil()
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder, "result.json")
        for kernel in kernelcheck.catalog_names():
            cpu = measure("analyze", kernel, "-o", saved)[1]
            replay = run("-m", "kernelcheck", "verify", saved)[1]
            print(f"{kernel:18} analyze {cpu:.1f} s, verify {replay:.1f} s: {replay / cpu:.2f}", flush=True)
            missed |= replay > cpu
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
