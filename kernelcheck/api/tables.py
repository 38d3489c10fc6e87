"""Makes the complexity table: one analysis a kernel, without runs, on all cores."""

import os
import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing, suppress
from typing import Any

from kernelcheck.formula.scalars import parse_name
from kernelcheck.kernel.catalog import catalog_names, kernel_files
from kernelcheck.kernel.load import KernelSource, load_kernel
from kernelcheck.kernel.relations import Assumptions, relation_texts
from kernelcheck.results.analysis import Analysis
from kernelcheck.results.table import ComplexityTable, FailedRow
from kernelcheck.support.errors import InputError
from kernelcheck.support.processes import Lost, cores, in_processes, last_resort

MAX_JOBS = 256


def table(
    sources: KernelSource | Iterable[KernelSource] | None = None,
    *,
    parameters: Mapping[str, Any] | None = None,
    assume: Assumptions = (),
    n: int | str = 100,
    theta: float | str | None = None,
    tau: float | str | None = None,
    epsilon: float | str | None = None,
    handicap: float | str = 0,
    effort: float = 1,
    timeout: float | None = None,
    jobs: int | None = None,
    progress: Callable[[str], object] | None = None,
) -> ComplexityTable:
    """Analyse kernels, and every kernel file in folders; by default, the catalog.

    `parameters` and `assume` apply to the kernels that have those names, and `timeout` to each
    kernel. A bad source becomes a `FailedRow`; only if every source is bad is InputError raised.
    """
    if jobs is not None and not (isinstance(jobs, int) and 1 <= jobs <= MAX_JOBS):
        raise InputError(f"jobs must be from 1 to {MAX_JOBS}, but is {jobs!r}.")
    shared: dict[str, Any] = {"n": n, "theta": theta, "tau": tau, "epsilon": epsilon, "handicap": handicap}
    shared |= {"effort": effort, "timeout": timeout}
    listed = _listed(catalog_names() if sources is None else sources)
    own = _own_settings(listed, parameters or {}, relation_texts(assume))
    tasks = {
        i: (source, shared | own[i]) for i, source in enumerate(listed) if not isinstance(source, FailedRow)
    }
    rows = {i: source for i, source in enumerate(listed) if isinstance(source, FailedRow)}
    with closing(in_processes(_row, tasks, jobs or cores(), symbolic=True)) as answers:
        for i, answer in answers:
            rows[i] = FailedRow(_name(listed[i]), answer.reason) if isinstance(answer, Lost) else answer  # type: ignore[assignment]
            if progress is not None:
                progress(f"{len(rows)}/{len(listed)} {_name(listed[i])}")
    result = ComplexityTable(tuple(rows[i] for i in range(len(listed))))
    if not result.analyses:
        errors = dict.fromkeys(row.error for row in result.failures)
        raise InputError("\n".join(errors) or "A table needs at least one kernel.")
    return result


def _row(task: tuple[KernelSource, dict[str, Any]]) -> Analysis | FailedRow:
    from kernelcheck.api.analysis import analyze

    source, options = task
    try:
        with last_resort(options["timeout"]):
            return analyze(source, run=False, **options)
    except InputError as error:
        return FailedRow(_name(source), str(error))


def _name(source: Any) -> str:
    if isinstance(source, str | os.PathLike) and os.path.isfile(source):
        return os.path.basename(source)
    return str(getattr(source, "name", source))[:60]


def _listed(sources: Any) -> list[Any]:
    found: list[Any] = []
    for source in sources if isinstance(sources, Iterable) and not isinstance(sources, str) else [sources]:
        is_folder = isinstance(source, str | os.PathLike) and os.path.isdir(source)
        try:
            found += kernel_files(source) if is_folder and source not in catalog_names() else [source]
        except InputError as error:
            found.append(FailedRow(_name(source), str(error)))
    return found


def _own_settings(
    sources: list[Any], parameters: Mapping[str, Any], assume: list[str]
) -> list[dict[str, Any]]:
    """For each source, the values and assumptions that speak of its parameters."""
    values = {parse_name(str(name)): value for name, value in parameters.items()}
    mentions = {
        text: {parse_name(word) for word in re.findall(r"(?<![\w.])[^\W\d]\w*(?![\w(])", text)}
        for text in assume
    }
    own = []
    for source in sources:
        names = {*values, *(name for words in mentions.values() for name in words)}
        with suppress(InputError):  # a formula loads only once its parameters have values
            names = {p.name for p in load_kernel(source).parameters} if names else names
        bounds = [text for text, words in mentions.items() if words & names or not words]
        own.append({"parameters": {name: v for name, v in values.items() if name in names}, "assume": bounds})
    for key, given in (("parameters", values), ("assume", assume)):
        if unused := [item for item in given if not any(item in settings[key] for settings in own)]:
            raise InputError(f"None of the kernels has a parameter for {unused[0]!r}.")
    return own
