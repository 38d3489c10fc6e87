"""Time of `kernelcheck table` on two processes: the catalog, and ten times as many kernels as a small set.

    python benchmarks/table.py

The catalog's peer is release 0.1.0, which is taken from the git history and needs pydantic. Exits 1 if the
catalog takes over half of that one's processor time, or if ten times the kernels take over 12 times as much.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from analyze import measure, precompile

RELEASE, SHARE, GROWTH, SMALL = "ed29a81", 0.5, 12, 8


def kernels(count):
    """All different, so that no worker can answer one from what it has cached of another."""
    formulas = (
        "(t^2 - 1)/2 + (t^(-{c}) - 1)/({c})",
        "(t^2 - 1)/2 + (exp(({c})*(1/t - 1)) - 1)/({c})",
        "({c})*((t^2 - 1)/2 - log(t)) + (t - 1/t)^2",
        "({c})*(t^2 - 1)/2 - ({c})*Integral(exp(1/x - 1), (x, 1, t))",
    )
    return [formulas[k % len(formulas)].replace("{c}", f"({k + 20}/20)") for k in range(count)]


def table(name, sources=(), folder=None):
    wall, cpu, megabytes = measure("table", *sources, "--jobs", "2", "--strict", folder=folder)
    print(f"{name:20} {wall:6.1f} s  {cpu:6.1f} s CPU  {megabytes:4.0f} MB a process", flush=True)
    return cpu


def main():
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=Path(__file__).parents[1])
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        precompile()
        precompile(Path(folder, "kernelcheck"))
        share = table("the catalog") / table("the same by 0.1.0", folder=folder)
    print(f"The catalog takes {share:.2f} of the CPU time that it took.", flush=True)
    few, many = (table(f"{k} kernels", kernels(k)) for k in (SMALL, 10 * SMALL))
    print(f"Ten times the kernels take {many / few:.1f} times the CPU time.")
    return int(share > SHARE or many > GROWTH * few)


if __name__ == "__main__":
    sys.exit(main())
