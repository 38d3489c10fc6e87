"""A commented kernel file to start from."""

import json
from pathlib import Path

from kernelcheck.kernel.catalog import SUFFIXES
from kernelcheck.support.errors import InputError

_STARTER = """\
# A kernel file. Only the formula is required.
name: {name}

# The kernel, as plain text or LaTeX. You may give dpsi or d2psi in its place.
psi: (t^2 - 1)/2 + b(t)

# Definitions, for the formula and the claims.
where:
  b(x): (x^(1 - q) - 1)/(q - 1)

# Each parameter needs a value or a range. A value may depend on n, as in log(n)/2.
# With a range, the whole family is analysed too.
parameters:
  q:
    range: q > 1
    value: 2

# The class of problem, for the examples and the LaTeX section: lo, sdo, cqsdo, cqp, socp or lcp.
problem: lo

# reference: Authors, title, year

# Statements to check. They may use psi, dpsi, d2psi, d3psi, rho, varrho and decrease.
claims:
  - label: Quadratic lower bound
    states: (t - 1)^2/2 <= psi(t)
    given: t > 0
  - label: Exponential convexity
    holds: e-convex
  - label: Large-update bound
    large_update: q * n^((q + 1)/(2*q)) * log(n/epsilon)
"""


def write_starter(name_or_path: str | Path) -> Path:
    """Writes `NAME.yaml` and returns its path. An existing file is never touched."""
    path = Path(name_or_path)
    if not path.name.strip(". ") or str(name_or_path).endswith(("/", "\\")) or not str(path).isprintable():
        raise InputError("Give the new kernel a name, such as my-kernel.")
    if path.suffix.lower() not in SUFFIXES:
        path = path.with_name(path.name + SUFFIXES[0])
    plain = path.stem.replace("-", "").replace("_", "").isalnum() and path.stem[0].isalpha()
    name = path.stem if plain and path.stem.lower() != "null" else json.dumps(path.stem, ensure_ascii=False)
    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(_STARTER.format(name=name))
    except FileExistsError:
        raise InputError(f"{path} already exists, and was left as it is.") from None
    except OSError as error:
        raise InputError(f"{path}: The file cannot be written: {error.strerror}.") from None
    return path
