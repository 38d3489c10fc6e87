"""The commands that prove: check, analyze, verify, table and tune."""

from pathlib import Path
from typing import Annotated

import typer

import kernelcheck
from kernelcheck.cli import options
from kernelcheck.cli.coq import Coqc, ProofDestination
from kernelcheck.cli.options import (
    ANALYSIS_SECONDS,
    TUNING_SECONDS,
    As,
    Assume,
    Columns,
    Dimension,
    Effort,
    Epsilon,
    Explain,
    Kernel,
    Output,
    Plots,
    PlotsAs,
    Quiet,
    Set,
    Sort,
    Tau,
    Theta,
    Timeout,
)
from kernelcheck.cli.output import Destination, progress, warn
from kernelcheck.support.deadline import OutOfTime, time_limit
from kernelcheck.support.processes import last_resort

_PATIENCE = 3  # seconds for which a piped analysis says nothing
Handicap = Annotated[
    str,
    typer.Option(
        "--handicap", metavar="K", help="Count for a P*(K) complementarity problem; a number or a name."
    ),
]


def check(
    kernel: Kernel,
    values: Set = None,
    assume: Assume = None,
    n: Dimension = "100",
    effort: Effort = 1,
    timeout: Timeout = ANALYSIS_SECONDS,
    explain: Explain = False,
    format: As = None,
    output: Output = None,
    plots: Plots = None,
    plot_format: PlotsAs = "png",
    quiet: Quiet = False,
    coqc: Coqc = False,
) -> None:
    """Decide the conditions.

    Exits with 0 if the kernel is eligible, 1 if it is not, and 3 if that is undecided.
    """
    destination = ProofDestination(format, output, plots, plot_format, (kernel,))
    destination.checking(coqc, timeout, quiet)
    with progress(quiet, _PATIENCE) as show, last_resort(timeout):
        result = kernelcheck.check(
            kernel, parameters=options.settings(values), assume=assume or (), n=n,
            effort=effort, timeout=options.seconds(timeout), progress=show,
        )  # fmt: skip
    destination.send(result, explain)
    raise typer.Exit({True: 0, False: 1, None: 3}[result.eligible])


def analyze(
    kernel: Kernel,
    values: Set = None,
    assume: Assume = None,
    n: Dimension = "100",
    theta: Theta = None,
    tau: Tau = None,
    epsilon: Epsilon = None,
    handicap: Handicap = "0",
    claims: Annotated[
        list[str] | None,
        typer.Option("--claim", metavar="TEXT", help='A claim to check: "psi(t) >= (t-1)^2/2, t > 0".'),
    ] = None,
    no_run: Annotated[bool, typer.Option("--no-run", help="Do not run the solver.")] = False,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 1 if not eligible or a claim is false.")
    ] = False,
    effort: Effort = 1,
    timeout: Timeout = ANALYSIS_SECONDS,
    explain: Explain = False,
    format: As = None,
    output: Output = None,
    plots: Plots = None,
    plot_format: PlotsAs = "png",
    quiet: Quiet = False,
    coqc: Coqc = False,
) -> None:
    """Derive the complexity, check the claims, and run the solver.

    Exits with 0 once the analysis is complete, whatever it found, with 1 if a run exceeds its
    certified bound, and with 3 if time ran out.
    """
    destination = ProofDestination(format, output, plots, plot_format, (kernel,))
    destination.checking(coqc, timeout, quiet)
    with progress(quiet, _PATIENCE) as show, last_resort(timeout):
        result = kernelcheck.analyze(
            kernel, parameters=options.settings(values), assume=assume or (), n=n, theta=theta, tau=tau,
            epsilon=epsilon, handicap=handicap, claims=claims or (), run=not no_run, effort=effort,
            timeout=options.seconds(timeout), progress=show,
        )  # fmt: skip
    destination.send(result, explain)
    if result.runs_over_bound or (strict and (result.eligible is False or result.false_claims)):
        raise typer.Exit(1)
    if result.timed_out or (strict and result.eligible is None):
        raise typer.Exit(3)


def verify(
    saved: Annotated[
        Path, typer.Argument(metavar="FILE", help="What check, analyze or table wrote as JSON.")
    ],
    timeout: Timeout = ANALYSIS_SECONDS,
) -> None:
    """Replay a saved result's proofs, and hold all that it reports against them.

    Exits with 0 if everything holds, and with 1 if not.
    """
    with last_resort(timeout):
        result = kernelcheck.verify(saved, timeout=options.seconds(timeout))
    Destination(None, None).write(f"{result}\n")
    raise typer.Exit(int(not result.holds))


def table(
    sources: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[KERNEL_OR_FOLDER]...", help="Kernels, or folders of them.  [default: the catalog]"
        ),
    ] = None,
    values: Set = None,
    assume: Assume = None,
    n: Dimension = "100",
    theta: Theta = None,
    tau: Tau = None,
    epsilon: Epsilon = None,
    handicap: Handicap = "0",
    sort: Sort = None,
    columns: Columns = None,
    strict: Annotated[
        bool, typer.Option("--strict", help="Exit with 1 if a source cannot be analysed.")
    ] = False,
    jobs: Annotated[
        int | None, typer.Option("--jobs", "-j", metavar="N", help="Processes.  [default: all cores]")
    ] = None,
    effort: Effort = 1,
    timeout: Timeout = ANALYSIS_SECONDS,
    format: As = None,
    output: Output = None,
    quiet: Quiet = False,
) -> None:
    """Print the complexity table, a row for each kernel.

    A bad source costs only its own row. --timeout is for each kernel.
    """
    destination = Destination(format, output, inputs=tuple(sources or ()))
    chosen = options.columns(columns, sort)
    with progress(quiet) as show:
        result = kernelcheck.table(
            sources or None, parameters=options.settings(values), assume=assume or (), n=n, theta=theta,
            tau=tau, epsilon=epsilon, handicap=handicap, effort=effort, timeout=options.seconds(timeout),
            jobs=jobs, progress=show,
        )  # fmt: skip
    destination.send(result if sort is None else result.sorted(sort), columns=chosen)
    for row in result.failures:
        warn(f"kernelcheck: no row for {row.name}: {row.error}")
    raise typer.Exit(int(strict and bool(result.failures)))


def tune(
    kernel: Kernel,
    values: Set = None,
    assume: Assume = None,
    n: Annotated[
        list[str] | None,
        typer.Option(
            "--n", metavar="N", help="A dimension, a list, or a range such as 1e2..1e8.  [default: 100]"
        ),
    ] = None,
    theta: Theta = None,
    tau: Tau = None,
    epsilon: Epsilon = None,
    over: Annotated[
        list[str] | None, typer.Option("--over", metavar="NAMES", help="Tune these too: theta,tau.")
    ] = None,
    effort: Effort = 1,
    timeout: Timeout = TUNING_SECONDS,
    format: As = None,
    output: Output = None,
    plots: Plots = None,
    plot_format: PlotsAs = "png",
    quiet: Quiet = False,
) -> None:
    """Find the parameter values that minimise the certified count."""
    destination = Destination(format, output, plots, plot_format, (kernel,))
    try:
        with progress(quiet) as show, last_resort(timeout), time_limit(options.seconds(timeout)):
            result = kernelcheck.tune(
                kernel, parameters=options.settings(values), assume=assume or (), over=options.split(over),
                n=options.dimensions(n or ["100"]), theta=theta, tau=tau, epsilon=epsilon, effort=effort,
                progress=show,
            )  # fmt: skip
    except OutOfTime:
        warn(f"kernelcheck: stopped after {timeout:g} s. Raise --timeout, or give fewer values of n.")
        raise typer.Exit(3) from None
    destination.send(result)
