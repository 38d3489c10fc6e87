"""Time and memory of `kernelcheck analyze` and `verify`, beside importing SymPy. Each run is a new process.

    python benchmarks/analyze.py [KERNEL...]

By default the kernel is touil. Exits 1 if the median of three analyses takes over 6 times as long as the
import, or over 400 MB, or if verifying the result takes longer than the analysis.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

IMPORTS, MEGABYTES = 6, 400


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


def sympy_import():
    """Its wall seconds and CPU seconds."""
    walls, cpus, _ = zip(*(run("-c", "import sympy") for _ in range(5)), strict=True)
    return statistics.median(walls), statistics.median(cpus)


def main():
    missed, (unit, _) = False, sympy_import()
    print(f"import sympy: {unit:.2f} s")
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder, "result.json")
        for kernel in sys.argv[1:] or ["touil"]:
            walls, _, peaks = zip(*(measure("analyze", kernel, "-o", saved) for _ in range(3)), strict=True)
            wall, replay = statistics.median(walls), run("-m", "kernelcheck", "verify", saved)[0]
            print(
                f"{kernel}: {wall:.1f} s, {wall / unit:.1f} imports, {max(peaks):.0f} MB, verify {replay:.1f}"
            )
            missed |= wall > IMPORTS * unit or max(peaks) > MEGABYTES or replay > wall
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
