"""Exports kernels to Coq, and times `coqc` on each file.

    python benchmarks/coq.py              Touil's analysis: the report's own count, in 85 s of CPU for coqc
    python benchmarks/coq.py counts       `analyze` of the eligible reference kernels, cho, root-n and P*(K)
    python benchmarks/coq.py all          `check` of the catalog and of the reference kernels
    python benchmarks/coq.py KERNEL...    `check` of these

`counts` compiles the library once, and takes names to run only those. It exits 1 if a target is missed, or
Coq rejects a file.
"""

import json
import resource
import sys
import time
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import kernelcheck as kc
from kernelcheck.coq.checking import END_OF_FIRST_PAGE, INSTALL, has_coqc, run_coqc
from kernelcheck.coq.theorems import NotExported, to_coq

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT))
from tests.coq.precompiled import Library, coqc  # noqa: E402

SECONDS = 85  # twice what Touil's file took without the algorithm
MOST_LINES, LEAST_FAMILIES, LEAST_SHARE = 100, 5, 3 / 4
REFERENCE = json.loads((ROOT / "tests/reference/kernels.json").read_text("utf-8"))


def children():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def as_a_referee(text):
    verdict = run_coqc(text)
    return "" if verdict.accepted else verdict.message


def in_one_file(text):
    with TemporaryDirectory() as folder:
        done = coqc(Path(folder), "Kernel", text)
    return done.stderr if done.returncode else ""


def lines_to_read(file):
    return len(file.text.partition(END_OF_FIRST_PAGE)[0].splitlines()) + 1


def measure(name, result, error_in=as_a_referee):
    """The file, or None if there is none; whether Coq rejects it; and its CPU seconds."""
    began = time.process_time()
    try:
        file = to_coq(result)
    except NotExported as error:
        print(f"{name:26} {error}")
        return None, False, 0
    export, before = time.process_time() - began, children()
    error = error_in(file.text)
    seconds = children() - before
    outcome = f"REJECTED: {error[:200]} … {error[-400:]}" if error else ", ".join(file.theorems)
    family = " (family)" * ("eligible (psi " in file.text)
    figures = f"export {export:4.1f} s  coqc {seconds:5.1f} s  {lines_to_read(file)} lines"
    print(f"{name:26} {figures}  {outcome}{family}", *file.left_out, sep="\n    ", flush=True)
    return file, bool(error), seconds


def reference_kernel(case):
    values = {name: str(entry["value"]) for name, entry in case["parameters"].items()}
    ranges = [entry["range"] for entry in case["parameters"].values()]
    return kc.load_kernel(case["psi"], parameters=values, assume=ranges)


def kernels():
    yield from ((name, name) for name in kc.catalog_names())
    yield from (
        (case["name"], reference_kernel(case)) for case in REFERENCE if case["name"] not in kc.catalog_names()
    )


def counts(names):
    eligible = {case["name"]: (reference_kernel(case), 0) for case in REFERENCE if case["eligible"]}
    cases = eligible | {"cho": (kc.load_kernel("cho"), 0), "handicap": (kc.load_kernel("bai-7"), "K")}
    cases["root-n"] = (kc.load_kernel("root-n"), 0)
    counted, as_reported, families, is_wrong = set(), set(), set(), False
    with TemporaryDirectory() as folder:
        library = Library(Path(folder))
        for name in names or cases:
            kernel, handicap = cases[name]
            result = kc.analyze(replace(kernel, claims=()), run=False, handicap=handicap)
            file, rejected, _ = measure(name, result, library.error_in)
            is_wrong |= rejected or (file is not None and lines_to_read(file) > MOST_LINES)
            if file is not None and not rejected and "iteration_count" in file.theorems:
                counted.add(name)
                families |= {name} if "iteration_count_at_values" in file.theorems else set()
                as_reported |= set() if any("count" in said for said in file.left_out) else {name}
    reached = counted & set(eligible)
    families -= {"handicap", "root-n"}
    print(f"iteration_count: {len(reached)} of {len(eligible)} eligible kernels, {len(families)} families")
    print(f"every count as the report has it: {len(as_reported & reached)}")
    missed = len(reached) < LEAST_SHARE * len(eligible) or len(families) < LEAST_FAMILIES
    return int(is_wrong or (not names and (missed or not counted >= {"cho", "handicap", "root-n"})))


def main():
    if not has_coqc():
        sys.exit(f"coqc is not installed: {INSTALL}")
    match sys.argv[1:]:
        case []:
            file, rejected, seconds = measure("touil", kc.analyze("touil", run=False), in_one_file)
            return int(file is None or rejected or bool(file.left_out) or seconds > SECONDS)
        case ["counts", *names]:
            return counts(names)
        case names:
            chosen = kernels() if names == ["all"] else zip(names, names, strict=True)
            return int(any([measure(name, kc.check(kernel))[1] for name, kernel in chosen]))  # noqa: C419


if __name__ == "__main__":
    sys.exit(main())
