"""A problem from its name on the command line: an example, or a file whose content shows its format."""

import os
import re
from collections.abc import Iterable
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from kernelcheck.ipm.files import matlab, mps, npz, sdpa, variables
from kernelcheck.ipm.files.lines import quote, read_lines, refusal
from kernelcheck.ipm.files.mps_model import Constant, Sense
from kernelcheck.ipm.files.source import ZIP, Source, survey
from kernelcheck.ipm.problems import ComplementarityProblem, LinearProblem, Problem, lcp_problem
from kernelcheck.ipm.problems.named import example_names, named_example
from kernelcheck.support.errors import InputError

ProblemSource = Problem | str | os.PathLike[str]

_MPS_SUFFIXES = (".mps", ".fmps", ".qps", ".sif")
_SPARSE_SUFFIXES = (".dat-s", ".sdpa")
_ARRAY_SUFFIXES = (".mat", ".npz")
_FORMATS = "A problem file is MPS, QPS, SDPA, MATLAB (versions 5 to 7) or .npz."


def load_problem(
    source: ProblemSource,
    *,
    sense: Sense | None = None,
    constant: Constant | None = None,
    handicap: float | None = None,
) -> Problem:
    """`example:NAME`, or an MPS, QPS, SDPA, MATLAB or .npz file. A problem is passed through.

    For an MPS file, `sense` overrides what it says, and `constant="plus"` reads the right-hand side of the
    objective's row as GLPK does. `handicap` is the κ of an LCP. The problem's `notes` say how it was read.
    """
    return load_problems([source], sense=sense, constant=constant, handicap=handicap)[0]


def load_problems(
    sources: Iterable[ProblemSource],
    *,
    sense: Sense | None = None,
    constant: Constant | None = None,
    handicap: float | None = None,
) -> list[Problem]:
    """Each option is for those problems that it suits, of which there must be one."""
    if sense not in (None, "min", "max"):
        raise InputError(f"sense is min or max, not {sense!r}.")
    if constant not in (None, "minus", "plus"):
        raise InputError(f"constant is minus or plus, not {constant!r}.")
    problems, any_mps = [], False
    for source in sources:
        if isinstance(source, Problem):
            problems.append(source)
        elif not isinstance(source, str | os.PathLike):
            raise InputError(
                f"A problem is a path, an example's name or a Problem, not a {type(source).__name__}."
            )
        elif isinstance(source, str) and source.lower().startswith("example:"):
            problems.append(named_example(source))
        else:
            problems.append(_read(Path(source), sense, constant))
            any_mps |= isinstance(problems[-1], LinearProblem)
    if (sense or constant) and not any_mps:
        raise InputError(f"{'sense' if sense else 'constant'} is for MPS and QPS files, but none is given.")
    if handicap is None:
        return problems
    if not any(isinstance(problem, ComplementarityProblem) for problem in problems):
        raise InputError("A handicap is for complementarity problems, but none is given.")
    return [_with_handicap(problem, handicap) for problem in problems]


def _with_handicap(problem: Problem, handicap: float) -> Problem:
    if not isinstance(problem, ComplementarityProblem):
        return problem
    return replace(problem, handicap=lcp_problem(problem.M, problem.q, handicap=handicap).handicap)


def _read(path: Path, sense: Sense | None, constant: Constant | None) -> Problem:
    name, suffix = os.path.splitext(re.sub(r"(?i)(?<=.)\.(gz|bz2|xz|lzma|zip)$", "", path.name))
    suffix = suffix.lower()
    if suffix not in (*_MPS_SUFFIXES, *_SPARSE_SUFFIXES, *_ARRAY_SUFFIXES) and not os.path.lexists(path):
        raise InputError(f"No such file: {path}. Give, say, an .mps or .dat-s file, or {example_names()}.")
    source = survey(path)
    if source.head.startswith(ZIP) or matlab.is_matlab(source.head):
        read = npz.read_arrays if source.head.startswith(ZIP) else matlab.read_variables
        data = source.read()
        try:
            return variables.problem_from(read(data, variables.NAMES), name)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    if _is_mps(source, suffix):
        return mps.read_mps(source, name, sense, constant)
    return sdpa.read_sdpa(source, name, named_sparse=suffix in _SPARSE_SUFFIXES)


def _is_mps(source: Source, suffix: str) -> bool:
    """MPS or SDPA, by the first line that is no comment. Failing that, by the suffix."""
    if source.head.startswith(b"\x93NUMPY"):
        raise InputError(f"{source.path}: This is one NumPy array. Save M and q together, with numpy.savez.")
    with closing(read_lines(source)) as lines:
        found = next(((k, text.strip()) for k, text in lines if text.lstrip()[0] not in '*"#%$\\'), None)
    if found is None:
        raise InputError(f"{source.path}: The file is empty, or holds only comments.")
    line, text = found
    if text.split()[0].upper() in mps.OPENINGS:
        return True
    if re.match(r"[({\s]*\+?\d", text):
        return False
    if re.match(r"(?i)/\*|(min|max)(imi[sz]e|imum)?\b", text):
        raise refusal(source, line, "This looks like the LP format, which is not read. Write it as MPS.")
    if suffix in (*_MPS_SUFFIXES, *_SPARSE_SUFFIXES):
        return suffix in _MPS_SUFFIXES
    if suffix in _ARRAY_SUFFIXES or "\0" in text:
        raise InputError(f"{source.path}: The file is damaged, or of an unknown format. {_FORMATS}")
    raise refusal(source, line, f"No known format begins with {quote(text)}. {_FORMATS}")
