"""Time and memory of `kernelcheck analyze` and `verify`, beside importing SymPy. Each run is a new process.

    python benchmarks/analyze.py

Exits 1 if analysing touil takes over 6 times as long as the import, or over 400 MB, or if verifying the
result of any catalog kernel takes longer than its analysis.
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

IMPORTS, MEGABYTES, ROUNDS = 6, 400, 7
PACKAGE = Path(kernelcheck.__file__).parent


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


def main():
    precompile()
    rounds = [(run("-c", "import sympy")[0], *measure("analyze", "touil")) for _ in range(ROUNDS)]
    unit, wall, _, peak = map(statistics.median, zip(*rounds, strict=True))
    print(
        f"import sympy: {unit:.2f} s\nanalyze touil: {wall:.2f} s, {wall / unit:.1f} imports, {peak:.0f} MB"
    )
    missed = wall > IMPORTS * unit or peak > MEGABYTES
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder, "result.json")
        for kernel in kernelcheck.catalog_names():
            wall, replay = (
                measure("analyze", kernel, "-o", saved)[0],
                run("-m", "kernelcheck", "verify", saved)[0],
            )
            print(f"{kernel:18} analyze {wall:.1f} s, verify {replay:.1f} s: {replay / wall:.2f}", flush=True)
            missed |= replay > wall
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
