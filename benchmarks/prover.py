"""(14-a) to (14-d) for the 19 kernels of the papers, put to our prover and to plain SymPy in one run.

It then times `kernelcheck check` on each of the 31 reference kernels, from a cold start.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import sympy as sp

from kernelcheck import load_kernel
from kernelcheck.formula.symbols import T
from kernelcheck.numeric.certain import certain
from kernelcheck.support.deadline import OutOfTime, time_limit
from kernelcheck.theory.goals.conditions import subject_of
from kernelcheck.theory.lemmas.conditions import INEQUALITIES
from kernelcheck.theory.search.conditions import Conditions
from kernelcheck.theory.search.prover import KernelProver

REFERENCE = Path(__file__).parents[1] / "tests" / "reference" / "kernels.json"
QUESTIONS = ("14-a", "14-b", "14-c", "14-d")
PEER_SECONDS = 5


@certain()
def ours(kernel):
    conditions = Conditions(KernelProver(), subject_of(kernel, 100))
    return [
        True if conditions.hold(name) else False if conditions.refuted(name) else None for name in QUESTIONS
    ]


def plain_sympy(kernel):
    d1, d2, d3 = (sp.diff(kernel.psi, T, k) for k in (1, 2, 3))
    sides = (T * d2 + d1, T * d2 - d1, -d3, 2 * d2**2 - d1 * d3)
    return [ask_sympy(f, INEQUALITIES[name][1]) for name, f in zip(QUESTIONS, sides, strict=True)]


def ask_sympy(f, span):
    """`is_positive` after moving t to a positive variable, and then `solveset`."""
    u = sp.Dummy(positive=True)
    moved = 1 / (1 + u) if span.hi == 1 else span.lo + u
    try:
        with time_limit(PEER_SECONDS):
            if f.subs(T, moved).is_positive:
                return True
            failing = sp.solveset(f <= 0, T, sp.Interval.open(span.lo, span.hi))
    except (OutOfTime, Exception):
        return None
    return None if failing.has(sp.ConditionSet) else failing.is_empty


def main():
    entries = json.loads(REFERENCE.read_text(encoding="utf-8"))
    papers = entries[:19]
    with tempfile.TemporaryDirectory() as folder:
        files = {}
        for entry in entries:
            files[entry["name"]] = path = Path(folder, f"{entry['name']}.yaml")
            path.write_text(json.dumps({"psi": entry["psi"], "parameters": entry["parameters"]}))
        kernels = [load_kernel(files[entry["name"]]).at(100) for entry in papers]
        truth = [entry["holds"][name] for entry in papers for name in QUESTIONS]
        right, seconds = {}, {}
        for method in (ours, plain_sympy):
            sp.core.cache.clear_cache()
            start = time.perf_counter()
            answers = [answer for kernel in kernels for answer in method(kernel)]
            seconds[method] = time.perf_counter() - start
            right[method] = sum(a == b for a, b in zip(answers, truth, strict=True))
            wrong = sum(a is not None for a in answers) - right[method]
            print(f"{method.__name__}: {right[method]} of 76 right, {wrong} wrong, {seconds[method]:.1f} s")
        checks = {}
        for name, path in files.items():
            start = time.perf_counter()
            subprocess.run([sys.executable, "-m", "kernelcheck", "check", path], capture_output=True)
            checks[name] = time.perf_counter() - start
    slowest, ratio = max(checks, key=checks.get), seconds[ours] / seconds[plain_sympy]
    print(
        f"Time ratio {ratio:.3f} (target 0.1). Slowest check: {slowest}, {checks[slowest]:.1f} s (target 10)."
    )
    return int(right[ours] < len(truth) or ratio > 0.1 or checks[slowest] > 10)


if __name__ == "__main__":
    sys.exit(main())
