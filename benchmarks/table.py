"""Time of `kernelcheck table` on two processes: the catalog, and ten times as many kernels as a small set.

    python benchmarks/table.py

Exits 1 if the catalog takes over 60 s, or if ten times the kernels take over 12 times the CPU time.
"""

import sys

from analyze import measure

SECONDS, GROWTH, SMALL = 60, 12, 8


def kernels(count):
    """All different, so that no worker can answer one from what it has cached of another."""
    formulas = (
        "(t^2 - 1)/2 + (t^(-{c}) - 1)/({c})",
        "(t^2 - 1)/2 + (exp(({c})*(1/t - 1)) - 1)/({c})",
        "({c})*((t^2 - 1)/2 - log(t)) + (t - 1/t)^2",
        "({c})*(t^2 - 1)/2 - ({c})*Integral(exp(1/x - 1), (x, 1, t))",
    )
    return [formulas[k % len(formulas)].replace("{c}", f"({k + 20}/20)") for k in range(count)]


def main():
    timings = []
    for name, sources in (("the catalog", []), *((f"{k} kernels", kernels(k)) for k in (SMALL, 10 * SMALL))):
        wall, cpu, megabytes = measure("table", *sources, "--jobs", "2", "--strict")
        print(f"{name:12} {wall:6.1f} s  {cpu:6.1f} s CPU  {megabytes:4.0f} MB a process", flush=True)
        timings.append((wall, cpu))
    growth = timings[2][1] / timings[1][1]
    print(f"Ten times the kernels take {growth:.1f} times the CPU time.")
    return int(timings[0][0] > SECONDS or growth > GROWTH)


if __name__ == "__main__":
    sys.exit(main())
