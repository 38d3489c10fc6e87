"""Exports kernels to Coq, and times `coqc` on each file.

    python benchmarks/coq.py              Touil's analysis: κ must be at least 1/20, in 60 s of CPU for coqc
    python benchmarks/coq.py all          `check` of the catalog and of the reference kernels
    python benchmarks/coq.py KERNEL...    `check` of these

It exits 1 if that limit is missed, or Coq rejects a file.
"""

import json
import resource
import sys
import time
from pathlib import Path

import kernelcheck as kc
from kernelcheck.coq.checking import INSTALL, has_coqc, run_coqc
from kernelcheck.coq.theorems import NotExported, to_coq

SECONDS, LEAST_KAPPA = 60, 1 / 20
REFERENCE = Path(__file__).parents[1] / "tests/reference/kernels.json"


def children():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def measure(name, result):
    """The theorems that Coq accepts, which is None if it rejects the file, and its CPU seconds."""
    began = time.process_time()
    try:
        file = to_coq(result)
    except NotExported as error:
        print(f"{name:26} {error}")
        return (), 0
    export, before = time.process_time() - began, children()
    verdict = run_coqc(file.text)
    seconds = children() - before
    outcome = ", ".join(file.theorems) if verdict.accepted else f"REJECTED: {verdict.message}"
    family = " (family)" * ("eligible (psi " in file.text)
    print(
        f"{name:26} export {export:4.1f} s  coqc {seconds:5.1f} s  {outcome}{family}",
        *file.left_out,
        flush=True,
    )
    return file.theorems if verdict.accepted else None, seconds


def kernels():
    yield from ((name, name) for name in kc.catalog_names())
    for case in json.loads(REFERENCE.read_text("utf-8")):
        if case["name"] not in kc.catalog_names():
            given = case["parameters"]
            values = {name: str(entry["value"]) for name, entry in given.items()}
            ranges = [entry["range"] for entry in given.values()]
            yield case["name"], kc.load_kernel(case["psi"], parameters=values, assume=ranges)


def main():
    if not has_coqc():
        sys.exit(f"coqc is not installed: {INSTALL}")
    if names := sys.argv[1:]:
        chosen = kernels() if names == ["all"] else zip(names, names, strict=True)
        return int(None in [measure(name, kc.check(kernel))[0] for name, kernel in chosen])
    result = kc.analyze("touil", run=False)
    theorems, seconds = measure("touil", result)
    bound = next(lemma for lemma in result.scheme.lemmas if lemma.step == 5).relations[0].rhs
    kappa = bound.subs(kc.Psi, 1)
    print(f"D(Ψ) ≥ {bound}, so κ = 1/{float(1 / kappa):.3g}")
    return int("decrease_lower" not in (theorems or ()) or kappa < LEAST_KAPPA or seconds > SECONDS)


if __name__ == "__main__":
    sys.exit(main())
