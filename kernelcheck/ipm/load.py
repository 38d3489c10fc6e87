"""A problem from its name on the command line: an example, a generator, or a file."""

import os
import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from kernelcheck.errors import InputError
from kernelcheck.frozen import FrozenMap
from kernelcheck.ipm import examples
from kernelcheck.ipm.problems import Problem

ProblemSource = Problem | str | os.PathLike[str]

_EXAMPLES: dict[str, Callable[..., Problem]] = {
    "sdp5": examples.sdp5,
    "ncm3": examples.ncm3,
    "box-lp:N": examples.box_lp,
    "random-lp:N[:SEED]": examples.random_lp,
    "banded-lp:N[:SEED]": examples.banded_lp,
    "random-sdp:N[:SEED]": examples.random_sdp,
    "random-cqsdp:N[:SEED]": examples.random_cqsdp,
    "ncm:N[:SEED]": examples.random_ncm,
}
EXAMPLES = FrozenMap(_EXAMPLES)


def load_problem(source: ProblemSource) -> Problem:
    """`example:NAME`, or an MPS or SDPA file, which may be gzipped. A problem is passed through."""
    if isinstance(source, Problem):
        return source
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"A problem is a path, an example's name or a Problem, not a {type(source).__name__}."
        )
    if isinstance(source, str) and source.lower().startswith("example:"):
        return _example(source)
    path = Path(source)
    name = re.sub(r"\.gz$", "", path.name, flags=re.IGNORECASE)
    stem, suffix = os.path.splitext(name)
    if suffix.lower() in (".mps", ".fmps", ".sif"):
        from kernelcheck.ipm.mps import read_mps

        return read_mps(path, stem)
    if suffix.lower() in (".dat-s", ".sdpa"):
        from kernelcheck.ipm.sdpa import read_sdpa

        return read_sdpa(path, stem)
    raise InputError(
        f"{source}: a problem is an .mps or .dat-s file, either with .gz, or one of {_listing()}."
    )


def _listing() -> str:
    return ", ".join(f"example:{usage}" for usage in EXAMPLES)


def _example(text: str) -> Problem:
    _, name, *words = text.lower().split(":")
    usage = next((usage for usage in EXAMPLES if usage.split(":")[0] == name), None)
    if usage is None:
        raise InputError(f"There is no {text}. Choose from {_listing()}.")
    most = usage.count(":")
    if not min(most, 1) <= len(words) <= most or not all(re.fullmatch("[0-9]{1,18}", w) for w in words):
        raise InputError(f"{text}: write example:{usage}{', with whole numbers' if most else ''}.")
    try:
        problem = EXAMPLES[usage](*[*map(int, words), 0][:most])
    except InputError as error:
        raise InputError(f"{text}: {error}") from None
    return replace(problem, name=text.lower())
