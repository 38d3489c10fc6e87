"""Time and memory of `kernelcheck analyze`, each time in a new process.

    python benchmarks/analyze.py [KERNEL...]

By default the kernel is touil. Exits 1 if the median of three runs is over 8 s, or a run is over 400 MB.
"""

import os
import statistics
import subprocess
import sys
import time

SECONDS, MEGABYTES = 8, 400


def measure(*arguments):
    """Wall seconds, CPU seconds with any workers, and the peak megabytes of the largest process."""
    began = time.perf_counter()
    command = [sys.executable, "-m", "kernelcheck", *arguments, "--quiet"]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        sys.exit(f"kernelcheck {arguments[0]} exited with {process.returncode}")
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return time.perf_counter() - began, usage.ru_utime + usage.ru_stime, megabytes


def main():
    missed = False
    for kernel in sys.argv[1:] or ["touil"]:
        walls, cpus, peaks = zip(*(measure("analyze", kernel) for _ in range(3)), strict=True)
        wall, cpu = statistics.median(walls), statistics.median(cpus)
        print(f"{kernel:20} {wall:5.1f} s  {cpu:5.1f} s CPU  {max(peaks):4.0f} MB")
        missed |= wall > SECONDS or max(peaks) > MEGABYTES
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
