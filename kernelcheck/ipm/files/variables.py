"""A problem from named arrays: SeDuMi's A, b, c and K, or the M and q of an LCP."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from kernelcheck.ipm.files.lines import quote
from kernelcheck.ipm.problems import (
    ComplementarityProblem,
    ConicProblem,
    Problem,
    Start,
    conic_problem,
    lcp_problem,
)
from kernelcheck.support.errors import InputError

_SEDUMI = ("A", "At", "b", "c", "C", "K")  # YALMIP exports c as C
_LCP = ("M", "q", "x0", "handicap")
NAMES = _SEDUMI + _LCP
_CONES = {"f": "free", "l": "nonnegative", "q": "second_order", "r": "rotated", "s": "semidefinite"}
_MAX_LENGTH = 50_000_000  # of a side of any array; each class then has its own, lower limit

Variables = Mapping[str, Any]


def problem_from(variables: Variables, name: str) -> Problem:
    holders = [key for key, value in variables.items() if isinstance(value, dict) and _kinds(value)]
    if not _kinds(variables) and len(holders) == 1:  # as `save file model` writes it
        variables = variables[holders[0]]
    kinds = _kinds(variables)
    if len(kinds) > 1:
        raise InputError("The file holds both SeDuMi's A, b, c and the M, q of an LCP. Save one problem.")
    if kinds == ["lcp"] or (not kinds and variables.keys() & {"M", "q"}):
        return _complementarity(variables, name)
    return _sedumi(variables, name)


def _kinds(variables: Variables) -> list[str]:
    names = variables.keys()
    whole = {"lcp": names >= {"M", "q"}, "sedumi": names >= {"b", "K"} and names & {"A", "At"}}
    found = [kind for kind, present in whole.items() if present]
    return found or ["sedumi"] * bool(names & {"A", "At"} and "b" in names)


def _field(variables: Variables, *names: str) -> Any:
    for name in names:
        if name in variables:
            return _numbers(variables[name], name)
    held = ", ".join(map(quote, list(variables)[:12])) + ", ..." * (len(variables) > 12)
    raise InputError(
        f"The variable {names[0]} is missing. A conic problem needs A (or At), b, c and K, and an LCP needs "
        f"M and q. The file holds {held or 'nothing'}."
    )


def _numbers(value: Any, label: str) -> Any:
    """Real numbers, dense or sparse, whose indices are safe to follow."""
    kind = value.dtype.kind if sparse.issparse(value) or isinstance(value, np.ndarray) else "O"
    if kind == "c":
        raise InputError(f"{label} has complex entries; only real problems are supported.")
    if kind not in "biuf":
        raise InputError(
            f"{label} must hold numbers, but is {'text' if kind in 'SU' else 'a struct or cell'}."
        )
    if max(value.shape, default=0) > _MAX_LENGTH:
        raise InputError(f"{label} has shape {value.shape}; the limit is {_MAX_LENGTH:,} a side.")
    if hasattr(value, "check_format"):
        try:
            if (value.indptr[1:] < value.indptr[:-1]).any():
                raise ValueError
            value.check_format(full_check=True)
        except ValueError:
            raise InputError(f"The indices of the sparse matrix {label} are damaged.") from None
    return value


def _small(value: Any, label: str) -> Any:
    """A list of numbers, as a dense vector."""
    value = _numbers(value, label)
    if sorted((1, 1, *value.shape))[-2] > 1:
        raise InputError(f"{label} must be a vector, but has shape {value.shape}.")
    return (value.toarray() if sparse.issparse(value) else value).astype(np.float64).ravel()


def _sedumi(variables: Variables, name: str) -> ConicProblem:
    if "blk" in variables and "K" not in variables:
        raise InputError("This is SDPT3's format, with blk. Save the problem as SeDuMi's A, b, c and K.")
    A, b, c = _field(variables, "A", "At"), _field(variables, "b"), _field(variables, "c", "C")
    if A.ndim != 2:
        raise InputError(f"A must be a matrix, but has shape {A.shape}.")
    b, c = _small(b, "b"), _small(c, "c")
    if "K" not in variables:
        raise InputError("The variable K is missing: it gives the cones. For x ≥ 0, save K.l = length(c).")
    notes: list[str] = []
    cones, n = _cones(variables["K"], notes)
    if n not in A.shape and A.shape != (0, 0):
        misfit = f"A is {A.shape[0]} by {A.shape[1]}, but the cones of K have {n} coordinates."
        raise InputError(" ".join([misfit, *notes]))
    # As SeDuMi does: a matrix with a row for each coordinate is At, and 0 stands for a vector of zeros.
    A = sparse.csr_array((0, n)) if A.shape == (0, 0) else A.T if A.shape[0] == n else A
    b, c = (np.zeros(k) if len(v) <= 1 and not v.any() else v for v, k in zip((b, c), A.shape, strict=True))
    if A.shape[0] == n > 1 and "A" in variables:
        notes.append(
            "A is square. It is read as SeDuMi reads it, with a column for each constraint. "
            "If its rows are the constraints, save its transpose as At."
        )
    return replace(conic_problem(c, A, b, name=name, **cones), notes=tuple(notes))


def _cones(K: Any, notes: list[str]) -> tuple[dict[str, Any], int]:
    """The arguments of `conic_problem`, and the number of coordinates."""
    if not isinstance(K, dict):
        raise InputError("K must be a struct with some of the fields f, l, q, r and s.")
    cones, n = {}, 0
    for key, value in K.items():
        if key in _CONES:
            sizes = cones[_CONES[key]] = _small(value, f"K.{key}")
            if len(bad := sizes[~((sizes >= 0) & (sizes <= 1e15) & (sizes == np.floor(sizes)))]):
                raise InputError(f"K.{key} takes whole numbers of at least 0, but has {bad[0]:g}.")
            n += int((sizes**2 if key == "s" else sizes).sum())
        elif isinstance(value, np.ndarray) and value.dtype.kind in "biuf" and value.any():
            if key.endswith("complex"):
                raise InputError(f"K.{key} asks for complex variables; only real problems are supported.")
            notes.append(f"The field {quote(key)} of K is not read.")
    return cones, n


def _complementarity(variables: Variables, name: str) -> ComplementarityProblem:
    M, q = _field(variables, "M"), _small(_field(variables, "q"), "q")
    handicap = _small(variables["handicap"], "handicap") if "handicap" in variables else np.zeros(1)
    if len(handicap) != 1:
        raise InputError(f"handicap must be one number, but has {len(handicap)}.")
    problem = lcp_problem(M, q, handicap=float(handicap[0]), name=name)
    if "x0" not in variables:
        return problem
    x = _small(variables["x0"], "x0")
    if len(x) != problem.n:
        raise InputError(f"x0 has {len(x)} entries, but needs {problem.n}: one for each row of M.")
    if np.all((x > 0) & (x < 1e50)) and np.all(problem.M @ x + problem.q > 0):
        return replace(problem, start=Start(x), notes=("The run starts from the file's x0.",))
    return replace(problem, notes=("The file's x0 is not used, as it is not strictly feasible.",))
