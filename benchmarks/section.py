"""The section for a paper, for Touil's kernel and each reference family.

    python benchmarks/section.py [--keep FOLDER] [NAME ...]

Each is compiled in four classes, and its formulas are read back and tested with mpmath. FOLDER keeps the
analyses from one run to the next. Exits 1 if a section has a fault.
"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT))

from kernelcheck import analyze, load_kernel, load_result, render  # noqa: E402
from kernelcheck.report.section.basis import Basis  # noqa: E402
from tests.cases import kernel_of  # noqa: E402
from tests.report import paper, printed  # noqa: E402

FAMILIES = {
    family["name"]: family
    for name in ("families", "harder-families")
    for family in json.loads((ROOT / "tests" / "reference" / f"{name}.json").read_text(encoding="utf-8"))
}


def analysed(name, folder):
    path = folder / f"{name}.json"
    if not path.exists():
        kernel = kernel_of(FAMILIES[name]) if name in FAMILIES else load_kernel(name)
        path.write_text(render(analyze(kernel, run=False), "json"), encoding="utf-8")
    return load_result(path)


def faults_of(analysis, folder):
    """How many formulas were evaluated, and the faults."""
    body = render(analysis, "latex-body")
    if ":step8}" not in body or "The eight steps" in body:
        return 0, ["no theorem"]
    evaluated, faults = printed.faults(body, analysis.kernel.psi, Basis(analysis).subject.goal.domain)
    for name in paper.CLASSES:
        faults += (
            f"{name}: {fault}" for fault in paper.faults_of_typesetting(paper.compiled(body, folder, name))
        )
    return len(evaluated), faults + paper.faults_of_voice(body)


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("names", nargs="*", default=["touil", *FAMILIES])
    parser.add_argument("--keep", type=Path)
    options, missed = parser.parse_args(), False
    for name in options.names:
        with tempfile.TemporaryDirectory() as folder:
            evaluated, faults = faults_of(analysed(name, options.keep or Path(folder)), Path(folder))
        print(f"{name:20} {evaluated:3} formulas  {'; '.join(map(str, faults)) or 'no fault'}", flush=True)
        missed |= bool(faults)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
