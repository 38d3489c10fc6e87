"""A problem from its name on the command line: an example, a generator, or a file."""

import os
import re
from pathlib import Path

from kernelcheck.errors import InputError
from kernelcheck.ipm.problems import Problem
from kernelcheck.ipm.problems.named import example_names, named_example

ProblemSource = Problem | str | os.PathLike[str]


def load_problem(source: ProblemSource) -> Problem:
    """`example:NAME`, or an MPS or SDPA file, which may be gzipped. A problem is passed through."""
    if isinstance(source, Problem):
        return source
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"A problem is a path, an example's name or a Problem, not a {type(source).__name__}."
        )
    if isinstance(source, str) and source.lower().startswith("example:"):
        return named_example(source)
    path = Path(source)
    name = re.sub(r"\.gz$", "", path.name, flags=re.IGNORECASE)
    stem, suffix = os.path.splitext(name)
    if suffix.lower() in (".mps", ".fmps", ".sif"):
        from kernelcheck.ipm.files.mps import read_mps

        return read_mps(path, stem)
    if suffix.lower() in (".dat-s", ".sdpa"):
        from kernelcheck.ipm.files.sdpa import read_sdpa

        return read_sdpa(path, stem)
    raise InputError(
        f"{source}: a problem is an .mps or .dat-s file, either with .gz, or one of {example_names()}."
    )
