"""A Kernel from whatever the user has: a file, a catalog name, a formula, or a SymPy expression."""

import os
import pickle
import re
import warnings
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeAlias

import sympy as sp

from kernelcheck.formula.lex.source import quoted
from kernelcheck.formula.names import suggestion
from kernelcheck.formula.parse.syntax import parser
from kernelcheck.formula.symbols import T
from kernelcheck.formula.work import SECONDS, bounded
from kernelcheck.kernel.assemble import from_draft, from_expression, from_kernel
from kernelcheck.kernel.catalog import catalog_names, catalog_path
from kernelcheck.kernel.draft import Draft, Text
from kernelcheck.kernel.files import Claims, read_draft
from kernelcheck.kernel.model import Kernel
from kernelcheck.kernel.parameters import GivenValues
from kernelcheck.kernel.relations import Assumptions, listed, relation_texts
from kernelcheck.numeric.certain import certain
from kernelcheck.support.errors import InputError
from kernelcheck.support.processes import pickled

KernelSource: TypeAlias = Kernel | sp.Expr | str | os.PathLike[str]

UNNAMED = "kernel"

_FILE = re.compile(r"(?is).*\.(?:ya?ml|json|txt|tex|toml)|(?:~|\.{0,2})/.*|\.{1,2}\\.*|[a-z]:[\\/].*")
_WORDS = re.compile(r"[\w.-]*[^\W\d_]{3}[\w.-]*(?:/[\w.-]*)*", re.ASCII)


@certain()
def load_kernel(
    source: KernelSource,
    *,
    parameters: GivenValues | None = None,
    assume: Assumptions = (),
    claims: Claims = (),
) -> Kernel:
    """The kernel that `source` gives. Raises InputError, naming the cause and the place.

    `parameters` sets values, as in `{"q": 2}` or `{"q": "log(n)/2"}`.
    `assume` gives or narrows ranges, as in `"p >= 1"` or `p >= 1`.
    `claims` adds claims: text, SymPy relations, or dicts with the keys of a kernel file.
    """
    settings, bounds, more = dict(parameters or {}), relation_texts(assume), listed(claims)
    count = len(more)
    if isinstance(source, Kernel):
        # A copy, since an expression remembers any sign that SymPy has taken from a float meanwhile.
        source = pickle.loads(pickled(replace(source)))
        if not (settings or bounds or more):
            return source
        read = partial(from_kernel, source)
    elif isinstance(source, sp.Expr):
        _warn_of_other_t(source)
        read = partial(from_expression, UNNAMED, source.expr if isinstance(source, sp.Lambda) else source)
    elif isinstance(source, str | os.PathLike):
        path = _path(source)
        draft = Draft(UNNAMED, Text(str(source))) if path is None else read_draft(path)
        read, count = partial(from_draft, draft), count + len(draft.claims)
        parser()  # built outside the limit
    else:
        kind = type(source).__name__
        raise InputError(f"A kernel is a SymPy expression, a formula, a file or a catalog name, not {kind}.")
    return bounded(partial(read, settings, bounds, more), SECONDS * (1 + count / 50))


def _warn_of_other_t(f: sp.Expr) -> None:
    if any(str(symbol) == T.name and symbol != T for symbol in f.free_symbols):
        warnings.warn(
            "Results are written in kernelcheck.t, and to SymPy your t is another symbol: "
            "diff(result.psi, t) would be 0. Use `from kernelcheck import t`.",
            stacklevel=1,  # so it is shown once
        )


def _path(source: str | os.PathLike[str]) -> Path | None:
    """The file that is meant, or None for a formula."""
    text = os.fspath(source)
    path = Path(os.path.expanduser(text)) if "\0" not in text else Path()
    names = catalog_names()
    if os.path.exists(path) and not os.path.isdir(path):
        return path
    if isinstance(source, str) and text.strip().lower() in names:
        return catalog_path(text.strip())
    if isinstance(source, str) and not _is_name(text.strip()):
        return None
    if os.path.isdir(path):
        raise InputError(f"{text} is a folder, not a kernel file.")
    if isinstance(source, str) and "/" not in text and not _FILE.fullmatch(text):
        advice = (
            _beside(path) or suggestion(text, names) or " `kernelcheck catalog` lists the shipped kernels."
        )
        raise InputError(f"No such file or catalog kernel: {quoted(text)}.{advice}")
    raise InputError(f"No such file: {text}.{_beside(path) or suggestion(path.stem, names)}")


def _is_name(text: str) -> bool:
    """Without brackets, powers or spaces, three letters in a row are a name and not a formula."""
    if len(text) > 300:
        return False
    word = _WORDS.fullmatch(text) and not re.search(r"\b(?:log|ln|exp|sqrt)[a-z]\b", text)
    return bool(word or _FILE.fullmatch(text) or os.path.isdir(text))


def _beside(path: Path) -> str:
    """A file of nearly that name."""
    try:
        files = [other.name for other in path.parent.iterdir() if other.suffix.lower() in (".yaml", ".yml")]
    except OSError:
        return ""
    stems = {Path(name).stem: name for name in files}
    near = suggestion(path.stem, stems).removeprefix(" Did you mean ").removesuffix("?")
    return f" Did you mean {path.parent / stems[near]}?" if near else ""
