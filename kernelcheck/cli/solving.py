"""The commands that run the solver: solve and compare."""

import json
import time
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

import kernelcheck
from kernelcheck.cli import files, options
from kernelcheck.cli.options import (
    KERNEL_HELP,
    PROBLEM_HELP,
    RUN_SECONDS,
    As,
    Epsilon,
    Iterations,
    Measures,
    Output,
    Plots,
    PlotsAs,
    Quiet,
    Rule,
    Set,
    Tau,
    Theta,
    Timeout,
    Transpose,
)
from kernelcheck.cli.output import Destination, progress

if TYPE_CHECKING:
    from kernelcheck.ipm.problems import Problem
    from kernelcheck.ipm.result import Iteration, Run

Sense = Annotated[
    Literal["min", "max"] | None,
    typer.Option("--sense", case_sensitive=False, help="For an MPS file, whatever it says."),
]
Constant = Annotated[
    Literal["minus", "plus"] | None,
    typer.Option(
        "--constant",
        case_sensitive=False,
        help="An MPS objective's constant is minus its RHS, or plus, as in GLPK.  [default: minus]",
    ),
]
Handicap = Annotated[
    str | None, typer.Option("--handicap", metavar="K", help="The LCP's matrix is P*(K).  [default: 0]")
]


def solve(
    problem: Annotated[str, typer.Argument(metavar="PROBLEM", help=PROBLEM_HELP)],
    kernel: Annotated[str, typer.Option("--kernel", metavar="KERNEL", help=KERNEL_HELP)] = "logarithmic",
    values: Set = None,
    step: Rule = None,
    theta: Theta = None,
    tau: Tau = None,
    epsilon: Epsilon = None,
    max_iterations: Iterations = None,
    timeout: Timeout = RUN_SECONDS,
    sense: Sense = None,
    constant: Constant = None,
    handicap: Handicap = None,
    solution: Annotated[
        Path | None, typer.Option("--solution", metavar="FILE", help="Write x, y and s, or the ray, as JSON.")
    ] = None,
    format: As = None,
    output: Output = None,
    plots: Plots = None,
    plot_format: PlotsAs = "png",
    quiet: Quiet = False,
) -> None:
    """Solve one problem, and hold the count against the bound.

    Exits with 0 for an optimum or a certificate of infeasibility, and with 1 if the run stops early
    or exceeds its certified bound.
    """
    destination = Destination(format, output, plots, plot_format, (problem, kernel))
    if solution is not None:
        files.check_file(solution, (problem, kernel))
    [loaded] = _load([problem], sense, constant, handicap)
    n = _sizes([loaded])
    with progress(quiet) as show:
        run = kernelcheck.solve(
            loaded, kernel, parameters=options.settings(values), step=step,
            theta=options.number("--theta", theta, n), tau=options.number("--tau", tau, n),
            epsilon=options.number("--epsilon", epsilon, n), max_iterations=max_iterations,
            timeout=options.seconds(timeout), callback=_now_and_then(show),
        )  # fmt: skip
    destination.send(run)
    if solution is not None:
        parts = {
            name: part and asdict(part)
            for name, part in (("solution", run.solution), ("certificate", run.certificate))
        }
        text = json.dumps({"status": run.status} | parts, default=lambda array: array.tolist())
        files.write(solution, text.encode() + b"\n")
    raise typer.Exit(int(run.exceeds_bound or not run.solved))


def _load(names: list[str], sense: Sense, constant: Constant, handicap: Handicap) -> list["Problem"]:
    from kernelcheck.ipm.files.load import load_problems

    kappa = options.number("--handicap", handicap)
    return load_problems(dict.fromkeys(names), sense=sense, constant=constant, handicap=kappa)


def _sizes(problems: list["Problem"]) -> Callable[[], set[int]]:
    """The n of each problem, found only if asked for. An embedding's is known once a run is set up."""
    return cache(
        lambda: {kernelcheck.solve(p, "logarithmic", step="boundary", max_iterations=0).n for p in problems}
    )


def _now_and_then(show: Callable[[str], None]) -> Callable[["Iteration"], None]:
    due = time.monotonic() + 2

    def watch(iteration: "Iteration") -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + 2
            show(f"iteration {iteration.inner:,}, μ = {iteration.mu:.2g}")

    return watch


def compare(
    kernels: Annotated[
        list[str], typer.Option("--kernel", metavar="KERNEL", help=KERNEL_HELP + " Repeatable.")
    ],
    problems: Annotated[
        list[str], typer.Option("--problem", metavar="PROBLEM", help=PROBLEM_HELP + " Repeatable.")
    ],
    theta: Annotated[
        list[str] | None, typer.Option("--theta", metavar="VALUES", help="θ: 0.5, or 0.1,0.5. Repeatable.")
    ] = None,
    values: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="NAME=VALUES", help="Values for each kernel with that parameter: p=1,2,3."
        ),
    ] = None,
    step: Rule = None,
    tau: Tau = None,
    epsilon: Epsilon = None,
    max_iterations: Iterations = None,
    timeout: Timeout = RUN_SECONDS,
    sense: Sense = None,
    constant: Constant = None,
    handicap: Handicap = None,
    jobs: Annotated[int, typer.Option("--jobs", "-j", metavar="N", help="Local processes.")] = 1,
    scheduler: Annotated[
        str | None, typer.Option("--scheduler", metavar="ADDRESS", help="A Dask cluster.")
    ] = None,
    store: Annotated[
        Path | None, typer.Option("--store", metavar="FOLDER", help="Keep and reuse the runs here.")
    ] = None,
    transpose: Transpose = False,
    columns: Measures = None,
    format: As = None,
    output: Output = None,
    plots: Plots = None,
    plot_format: PlotsAs = "png",
    quiet: Quiet = False,
) -> None:
    """Run a grid of kernels, problems and θ, and print the counts.

    If it is stopped, the same command goes on where it was. --timeout is for each run. Exits with 1
    if a run exceeds its certified bound.
    """
    destination = Destination(format, output, plots, plot_format, (*kernels, *problems))
    from kernelcheck.report.pages.grid import measures_in

    measures = measures_in(columns or None)
    loaded = _load(problems, sense, constant, handicap)
    n = _sizes(loaded)
    thetas = [options.number("--theta", text, n) for text in options.split(theta)]
    key = (kernels, problems, thetas, values, step, tau, epsilon, sense, constant, handicap)
    with progress(quiet) as show, nullcontext(store) if store else files.unfinished_grid(key) as folder:

        def finished(run: "Run", done: int, total: int) -> None:
            show(f"{done}/{total} {run.kernel} on {run.problem}: {run.status}")

        grid = kernelcheck.compare(
            kernels, loaded, [t for t in thetas if t is not None], parameters=options.sweeps(values),
            step=step, tau=options.number("--tau", tau, n),
            epsilon=options.number("--epsilon", epsilon, n), max_iterations=max_iterations,
            timeout=options.seconds(timeout), jobs=jobs, scheduler=scheduler, store=folder, progress=finished,
        )  # fmt: skip
        destination.send(grid, transpose=transpose, columns=measures)
    raise typer.Exit(int(any(run.exceeds_bound for run in grid)))
