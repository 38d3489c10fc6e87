"""Plots of iteration counts, measured and certified."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from matplotlib.figure import Figure

from kernelcheck.experiments.grid import Grid
from kernelcheck.experiments.worst_case import across_sizes
from kernelcheck.floats.compiled import compile_float
from kernelcheck.formula.symbols import N
from kernelcheck.ipm.result import Run
from kernelcheck.report.notation import emit
from kernelcheck.report.notation.arrange import symbol
from kernelcheck.report.plots.style import BOUND, MAIN, OTHER, literal, panels, series
from kernelcheck.results.analysis import Analysis
from kernelcheck.results.parts import Tuning

_MOST_PANELS = 6


def trace(runs: Sequence[Run]) -> Figure | None:
    if not (runs := [run for run in runs if len(run.trace)]):
        return None
    figure, axes = panels(len(runs), across=1, height=2.6)
    for ax, run in zip(axes, runs, strict=True):
        ax.plot(run.trace.column("inner"), run.trace.column("psi"), color=MAIN, linewidth=1, label=r"$\Psi$")
        if run.psi0 is not None:
            ax.axhline(run.psi0, color=BOUND, linestyle="--", label=r"$\Psi_0$")
        ax.axhline(run.tau, color=OTHER, linestyle=":", label=r"$\tau$")
        ax.set(xlabel=f"inner iteration on {literal(run.problem)}")
        ax.set_yscale("log" if run.trace.column("psi").max() > 30 * run.tau else "linear")
        ax.legend(frameon=False, fontsize=9, loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def counts(runs: Sequence[Run]) -> Figure | None:
    if not (runs := [run for run in runs if run.predicted is not None]):
        return None
    figure, (ax,) = panels(height=0.9 + 0.8 * len(runs))
    places = np.arange(len(runs))
    for shift, name, label, colour in (
        (-0.19, "inner", "measured", MAIN),
        (0.19, "predicted", "predicted", BOUND),
    ):
        values = [getattr(run, name) for run in runs]
        bars = ax.barh(places + shift, np.array(values, dtype=float), 0.36, color=colour, label=label)
        ax.bar_label(bars, [f"{value:,}" for value in values], padding=3, fontsize=9)
    ax.set_yticks(places, [literal(run.problem) for run in runs])
    ax.invert_yaxis()
    ax.margins(x=0.2)
    ax.grid(False, axis="y")
    ax.set_xlabel("inner iterations")
    ax.legend(frameon=False, fontsize=9, loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def worst_case(analysis: Analysis) -> Figure | None:
    """For problems of handicap 0, at the analysis's θ, ε and τ/n."""
    if analysis.bound is None or analysis.bound.worst_case is None:
        return None
    request = analysis.settings
    if not (sizes := across_sizes(analysis.kernel, request)):
        return None
    figure, (ax,) = panels(height=3.8)
    for name, label, colour, style in (
        ("total", "upper bound, by $D$", BOUND, ":"),
        ("sharp", "sharp upper bound, by $E$", BOUND, "--"),
        ("lower", "lower bound", MAIN, "-"),
    ):
        counts = [float(getattr(size.bound, name) or np.nan) for size in sizes]
        ax.loglog([size.bound.n for size in sizes], counts, style, color=colour, label=label)
    if runs := [size.run for size in sizes if size.run is not None and size.run.inner]:
        measured = [run.n for run in runs], [run.inner for run in runs]
        ax.loglog(*measured, "o", color="black", fillstyle="none", label="measured on example:uniform")
    theta, ratio, epsilon = map(float, (request.theta, request.tau / request.n, request.epsilon))
    title = rf"Default step, $\theta$ = {theta:g}, $\tau/n$ = {ratio:g}, $\varepsilon$ = {epsilon:g}"
    ax.set(xlabel="$n$", ylabel="inner iterations", title=title)
    ax.legend(frameon=False, fontsize=9)
    return figure


def profile(grid: Grid) -> Figure | None:
    """A performance profile, in which a case is a problem at one θ."""
    cases = list(product(grid.problems, grid.thetas))
    runs = [[grid.run(kernel, *case) for case in cases] for kernel in grid.kernels]
    costs = np.array([[max(run.inner, 1) if run.solved else np.inf for run in row] for row in runs])
    ratios = costs / costs.min(axis=0)
    if not np.isfinite(ratios).any():
        return None
    end = 1.05 * max(ratios[np.isfinite(ratios)].max(), 1.1)
    figure, (ax,) = panels(height=max(3.6, 0.24 * len(grid.kernels)))
    for i, (kernel, row) in enumerate(zip(grid.kernels, ratios, strict=True)):
        factors = np.unique(np.r_[1, row[np.isfinite(row)], end])
        shares = (row[None, :] <= factors[:, None]).mean(axis=1)
        ax.step(factors, shares, where="post", label=literal(kernel), markevery=slice(-1), **series(i))
    ax.set(
        xlabel="inner iterations, as a multiple of the fewest", ylabel="share of cases", ylim=(-0.03, 1.03)
    )
    ax.legend(frameon=False, fontsize=9, loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def growth(grid: Grid) -> Figure | None:
    thetas = [theta for theta in grid.thetas if any(run.solved and run.theta == theta for run in grid)]
    if not (thetas := thetas[:_MOST_PANELS]):
        return None
    figure, axes = panels(len(thetas), height=max(3.2, 0.24 * (len(grid.kernels) + 1) / -(-len(thetas) // 2)))
    for (ax, theta), (i, kernel) in product(zip(axes, thetas, strict=True), enumerate(grid.kernels)):
        runs = sorted(
            (r for p in grid.problems if (r := grid.run(kernel, p, theta)).solved), key=lambda r: r.n
        )
        sizes = [run.n for run in runs]
        ax.loglog(sizes, [max(run.inner, 1) for run in runs], label=literal(kernel, 24), **series(i))
        bounds = [float(run.predicted or np.nan) for run in runs]
        ax.loglog(sizes, bounds, linestyle="--", linewidth=1, fillstyle="none", **series(i))
        ax.set(xlabel="$n$", ylabel="inner iterations", title=rf"$\theta$ = {theta:g}")
    for ax in axes:  # the labels that Matplotlib gives a narrow logarithmic axis overlap
        ticks = np.unique(np.geomspace(min(run.n for run in grid), max(run.n for run in grid), 3).round())
        ax.set_xticks(ticks, [f"{tick:,.0f}" for tick in ticks])
        ax.set_xticks([], minor=True)
    axes[0].plot([], [], "--", color="black", linewidth=1, label="predicted")
    figure.legend(*axes[0].get_legend_handles_labels(), frameon=False, fontsize=9, loc="outside right center")
    return figure


def tuning(result: Tuning) -> Figure | None:
    if not result.rows:
        return None
    figure, (*axes, last) = panels(len(result.over) + 1)
    n = np.array([row.bound.n for row in result.rows], dtype=float)
    for ax, name in zip(axes, result.over, strict=True):
        values = [
            float(row.values[name] if name in row.values else getattr(row.bound, name)) for row in result.rows
        ]
        ax.semilogx(n, values, label="best found", **series(0))
        if name in result.laws:
            between = np.geomspace(n.min(), n.max(), 100)
            ax.plot(
                between, compile_float(result.laws[name], N)(between), "--", color=BOUND, label="observed law"
            )
            ax.legend(frameon=False, fontsize=9)
        ax.set(xlabel="$n$", ylabel=literal(emit.text(symbol(name))))
        ax.set_yscale("log" if 0 < 100 * min(values) < max(values) else "linear")
    last.semilogx(n, [row.bound.inner for row in result.rows] / np.sqrt(n), **series(0))
    last.set(xlabel="$n$", ylabel=r"count per outer iteration / $\sqrt{n}$")
    last.set_ylim(bottom=0)
    return figure
