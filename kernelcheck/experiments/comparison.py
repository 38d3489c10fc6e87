"""A grid of runs: kernels × parameter values × problems × θ."""

from __future__ import annotations

import itertools
import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from kernelcheck.experiments.cells import Cell, Store
from kernelcheck.experiments.grid import Grid
from kernelcheck.experiments.runs import named_kernel, usual_step, usual_theta, with_prediction
from kernelcheck.experiments.workers import ClusterError, Results, run_here, run_in_processes
from kernelcheck.ipm.checks import check_settings
from kernelcheck.ipm.result import Run, StepRule
from kernelcheck.kernel.load import KernelSource
from kernelcheck.kernel.model import Kernel
from kernelcheck.support.errors import InputError

if TYPE_CHECKING:
    from kernelcheck.ipm.files.load import ProblemSource

MAX_CELLS = 100_000
MAX_SWEPT = 6
MAX_JOBS = 256


def compare(
    kernels: Iterable[KernelSource],
    problems: Iterable[ProblemSource],
    thetas: Iterable[float] = (),
    *,
    parameters: Mapping[str, Any] | None = None,
    tau: float | None = None,
    epsilon: float | None = None,
    step: StepRule | None = None,
    max_iterations: int | None = None,
    timeout: float | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    store: str | os.PathLike[str] | None = None,
    progress: Callable[[Run, int, int], object] | None = None,
) -> Grid:
    """Run every kernel on every problem at every θ, with the defaults of `solve`.

    `parameters` gives a value or a list of values, as in `{"p": [1, 2, 3]}`, to each kernel that has
    a parameter of that name. `max_iterations` and `timeout` limit each run. `jobs` is a number of
    local processes and `scheduler` the address of a Dask cluster. Each finished run is saved in the
    folder `store`, and is not made again. `progress(run, done, total)` is called for every cell.
    If the cluster is lost, the `InputError` has the finished runs as its `grid`.
    """
    from kernelcheck.ipm.files.load import load_problem

    check_settings(step, tau=tau, epsilon=epsilon, max_iterations=max_iterations, timeout=timeout)
    given = _listed(thetas)
    for theta in given:
        check_settings(theta=theta)
    if not (isinstance(jobs, int) and 1 <= jobs <= MAX_JOBS):
        raise InputError(f"jobs must be from 1 to {MAX_JOBS}, but is {jobs!r}.")
    if scheduler is not None and jobs > 1:
        raise InputError("Give jobs or a scheduler, not both.")
    if isinstance(scheduler, str) and not scheduler.strip():
        raise InputError("The scheduler's address is empty.")
    variants = _variants(_listed(kernels), {str(k): _listed(v) for k, v in (parameters or {}).items()})
    loaded = [load_problem(source) for source in dict.fromkeys(_listed(problems))]
    if not variants or not loaded:
        raise InputError("A comparison needs at least one kernel and one problem.")
    names = _distinct([problem.name for problem in loaded])
    loaded = [replace(problem, name=name) for problem, name in zip(loaded, names, strict=True)]
    step = step or usual_step(loaded)
    values = tuple(dict.fromkeys(float(theta or usual_theta(step)) for theta in given or [None]))
    _check_count(len(variants) * len(loaded) * len(values))
    cells = [
        Cell(problem, kernel, theta, tau, epsilon, step, max_iterations, timeout)
        for kernel, problem, theta in itertools.product(variants, loaded, values)
    ]
    empty = Grid(_distinct([_label(kernel) for kernel in variants]), names, values, step, ())
    runs: dict[int, Run] = {}
    try:
        with closing(_runs(cells, jobs, scheduler, None if store is None else Store(store))) as finished:
            for index, run in finished:
                runs[index] = run
                if progress is not None:
                    progress(run, len(runs), len(cells))
    except ClusterError as cause:
        error = ClusterError(f"{cause}{_what_is_kept(runs.values(), len(cells), store is not None)}")
        every = (runs.get(index) or cell.failed(str(cause)) for index, cell in enumerate(cells))
        error.grid = replace(empty, runs=tuple(every))
        raise error from None
    return replace(empty, runs=tuple(runs[index] for index in range(len(cells))))


def _runs(cells: Sequence[Cell], jobs: int, scheduler: str | None, store: Store | None) -> Results:
    """The saved runs, and then the others as they finish."""
    left = {}
    for index, cell in enumerate(cells):
        if store and (saved := store.load(cell)):
            yield index, saved
        else:
            left[index] = cell
    if scheduler is not None and left:
        from kernelcheck.experiments.cluster import run_on_cluster

        results = run_on_cluster(left, scheduler)
    else:
        results = run_in_processes(left, jobs) if jobs > 1 else run_here(left)
    with closing(results):
        for index, run in results:
            cell = cells[index]
            try:
                # Here and not in the workers: the proofs for one kernel then serve all its cells.
                run = with_prediction(run, cell.kernel)
            except InputError as error:
                run = cell.failed(str(error))
            if store and run.status != "failed":
                store.save(cell, run)
            yield index, run


def _what_is_kept(runs: Iterable[Run], total: int, stored: bool) -> str:
    if not (count := sum(run.status != "failed" for run in runs)):
        return ""
    where = "saved, and the next try goes on from there" if stored else "in this error's `grid`"
    return f" The finished runs, {count:,} of {total:,}, are {where}."


def _listed(items: Any) -> list[Any]:
    return list(items) if isinstance(items, Iterable) and not isinstance(items, str) else [items]


def _check_count(count: int) -> None:
    if count > MAX_CELLS:
        raise InputError(f"The grid has {count:,} cells; the limit is {MAX_CELLS:,}.")


def _variants(sources: list[KernelSource], sweeps: dict[str, list[Any]]) -> list[Kernel]:
    """Each kernel at each combination of the values of those parameters that it has."""
    if len(sweeps) > MAX_SWEPT:
        raise InputError(f"Values are given for {len(sweeps)} parameters; the limit is {MAX_SWEPT}.")
    if empty := [name for name, values in sweeps.items() if not values]:
        raise InputError(f"The list of values for {empty[0]} is empty.")
    variants: list[Kernel] = []
    unused = set(sweeps)
    for source in sources:
        names = _swept(source, {name: values[0] for name, values in sweeps.items()})
        unused -= set(names)
        _check_count(math.prod(len(sweeps[name]) for name in names))
        for values in itertools.product(*(sweeps[name] for name in names)):
            variants.append(named_kernel(source, dict(zip(names, values, strict=True))))
    if unused and sources:
        raise InputError(f"None of the kernels has a parameter {min(unused)}.")
    return list(dict.fromkeys(variants))


def _swept(source: KernelSource, settings: dict[str, Any]) -> tuple[str, ...]:
    """The names that this kernel has. A formula loads only once its parameters have values."""
    errors = []
    for size in range(len(settings), -1, -1):
        for names in itertools.combinations(settings, size):
            try:
                kernel = named_kernel(source, {name: settings[name] for name in names})
            except InputError as error:
                errors.append(error)
            else:  # a name that it has but refused is kept, so that the bad value is reported
                own = {parameter.name for parameter in kernel.parameters}
                return tuple(name for name in settings if name in names or name in own)
    raise next((error for error in errors if "has no parameter" not in str(error)), errors[-1])


def _label(kernel: Kernel) -> str:
    values = ", ".join(f"{p.name} = {p.value}" for p in kernel.parameters)
    return f"{kernel.name} ({values})" if values else kernel.name


def _distinct(labels: list[str]) -> tuple[str, ...]:
    result: dict[str, None] = {}
    for label in labels:
        numbered = (label if k == 1 else f"{label} #{k}" for k in itertools.count(1))
        result[next(name for name in numbered if name not in result)] = None
    return tuple(result)
