"""Time and memory of `kernelcheck analyze` on each reference family, beside importing SymPy.

    python benchmarks/families.py

Times are processor times. Exits 1 if a family takes over 40 times as long as the import, or over 400 MB.
"""

import json
import sys
import tempfile
from pathlib import Path

from analyze import MEGABYTES, measure, precompile, sympy_import

REFERENCE = Path(__file__).parents[1] / "tests" / "reference"
FAMILIES = [
    family
    for name in ("families.json", "harder-families.json")
    for family in json.loads((REFERENCE / name).read_text(encoding="utf-8"))
]
IMPORTS = 40


def main():
    precompile()
    missed, (_, unit) = False, sympy_import()
    print(f"import sympy: {unit:.2f} s")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "family.yaml")
        for family in FAMILIES:
            path.write_text(json.dumps({key: family[key] for key in ("psi", "parameters")}))
            _, seconds, megabytes = measure("analyze", path)
            print(
                f"{family['name']:20} {seconds:5.1f} s {seconds / unit:5.1f} imports {megabytes:4.0f} MB",
                flush=True,
            )
            missed |= seconds > IMPORTS * unit or megabytes > MEGABYTES
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
