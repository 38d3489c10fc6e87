"""Plots of a kernel's functions, and of the bounds on them."""

from contextlib import suppress

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kernelcheck.floats.compiled import Array, compile_float
from kernelcheck.floats.functions import KernelFunctions
from kernelcheck.formula.symbols import BETA, BIG_PSI, PSI0, S, T
from kernelcheck.kernel.model import Kernel, label
from kernelcheck.numeric.balls import constant, program
from kernelcheck.numeric.intervals import NotEnclosed, precision
from kernelcheck.numeric.rounding import exact_text
from kernelcheck.report.plots.style import BOUND, FAULT, MAIN, OTHER, literal, panels
from kernelcheck.results.analysis import Analysis
from kernelcheck.results.parts import Condition
from kernelcheck.theory.lemmas.conditions import INEQUALITIES
from kernelcheck.theory.lemmas.subject import meaning

_LOGARITHMIC = Kernel("logarithmic", (T**2 - 1) / 2 - sp.log(T))
_TITLES = {"psi": r"$\psi$", "dpsi": r"$\psi'$", "d2psi": r"$\psi''$", "d3psi": r"$\psi'''$"}
_HIGHEST = 1e12  # steep barriers would flatten everything else


def kernel(analysis: Analysis) -> Figure:
    figure, axes = panels(4, height=2.5)
    own, usual = KernelFunctions(_at_values(analysis)), KernelFunctions(_LOGARITHMIC)
    t = np.linspace(0.005, 4, 800)
    for ax, (name, title) in zip(axes, _TITLES.items(), strict=True):
        values, others = getattr(own, name)(t), getattr(usual, name)(t)
        seen = np.r_[values[t > 0.9], np.clip(values[t > 0.6], -99, 99), others[t > 0.3], 0]
        low, high = seen[np.isfinite(seen)].min(), seen[np.isfinite(seen)].max()
        room = 0.06 * (high - low)
        ax.plot(
            t,
            np.clip(values, low - 99 * room, high + 99 * room),
            color=MAIN,
            label=literal(analysis.kernel.name),
        )
        ax.plot(t, others, color=OTHER, linestyle="--", label="logarithmic")
        ax.set(title=title, xlabel="$t$", xlim=(0, 4), ylim=(low - room, high + room))
    axes[2].legend(frameon=False, fontsize=9)
    return figure


def conditions(analysis: Analysis) -> Figure | None:
    shown = [c for name, c in analysis.conditions.items() if name in (*INEQUALITIES, "14-e") and c.relations]
    if not shown:
        return None
    figure, axes = panels(len(shown), across=3 if len(shown) < 7 else 4, height=2.3)
    for ax, condition in zip(axes, shown, strict=True):
        _margin(ax, _at_values(analysis), condition)
    return figure


def _margin(ax: Axes, kernel: Kernel, condition: Condition) -> None:
    relation, witness = condition.relations[0], dict(condition.verdict.witness or {})
    beta = witness.get("beta", sp.Integer(2))
    margin = meaning(kernel, relation.lhs.xreplace({BETA: beta})) * (-1 if "<" in relation.op else 1)
    below, above = (any(r.op[0] == op and r.lhs == T and r.rhs == 1 for r in condition.given) for op in "<>")
    point = float(witness.get("t", np.nan))
    marks = [point] if 1e-250 < point < 1e250 else []
    low = 1.0 if above else min([1e-2, *(mark / 5 for mark in marks)])
    high = 1.0 if below else max([1e2, *(mark * 5 for mark in marks)])
    t = np.sort(np.r_[np.geomspace(low, high, 400)[1:-1], marks])
    in_balls = marks and not margin.has(sp.Integral)  # a witness may lie where floats have lost every digit
    values = _precise(margin, t) if in_balls else compile_float(margin, T)(t)
    values = np.where(np.abs(values) < (1e100 if marks else _HIGHEST), values, np.nan)
    ax.set_xscale("log")
    ax.locator_params(axis="x", numticks=4)
    _signed_logarithmic(ax, values[np.isfinite(values) & (values != 0)], 1e-100 if marks else 1 / _HIGHEST)
    ax.plot(t, values, color=MAIN)
    ax.axhline(0, color="black", linewidth=0.7)
    for mark in marks:
        ax.axvline(mark, color=FAULT, linestyle=":")
        ax.plot(mark, values[np.searchsorted(t, mark)], "o", color=FAULT, markersize=4)
    name = label(condition.name)
    ax.set_title(f"{name}: {condition.verdict.status}", fontsize=10, color=FAULT if witness else "black")
    places = [f"witness {literal(exact_text(witness['t']), 12)}"] if "t" in witness else []
    places += [rf"$\beta$ = {literal(exact_text(beta), 8)}"] if relation.lhs.has(BETA) else []
    ax.set_xlabel(", ".join(["$t$", *places]), fontsize=9)
    ax.set_xlim(low, high)
    ax.minorticks_off()


def _precise(f: sp.Expr, points: Array) -> Array:
    values = np.full(len(points), np.nan)
    with precision(1024):
        for i, point in enumerate(points):
            with suppress(NotEnclosed):
                values[i] = float(program(f, T).ball(constant(sp.Rational(point))).mid())
    return values


def _signed_logarithmic(ax: Axes, values: Array, least: float) -> None:
    """A y-axis that is logarithmic on both sides of 0, with few enough ticks to read."""
    if not values.size:
        return
    sizes = np.abs(values)
    low, high = np.floor(np.log10([max(sizes.min(), least * sizes.max()), sizes.max()]))
    ax.set_yscale("symlog", linthresh=10**low, linscale=max(1.0, (high - low) / 3))
    ticks = [0.0]
    for side in (-1, 1):
        if (side * values).max() >= 10**low:
            top = np.floor(np.log10((side * values).max()))
            ticks += [side * 10**top] + [side * 10**low] * bool(top - low > (high - low) / 2)
    ax.set_yticks(sorted(ticks))


def inverses(analysis: Analysis) -> Figure | None:
    if (scheme := analysis.scheme) is None:
        return None
    figure, (left, right) = panels(2)
    functions = KernelFunctions(_at_values(analysis))
    for ax, name, step in ((left, "rho", 1), (right, "varrho", 3)):
        s = np.geomspace(1e-2, _upper_end(analysis, step, S, 1e4), 300)
        ax.loglog(s, getattr(functions, name)(s), color=MAIN, label=rf"$\{name}(s)$")
        for side, style in (("lower", "--"), ("upper", ":")):
            if (bound := getattr(scheme, f"{name}_{side}", None)) is not None:
                ax.loglog(s, _values(bound, S, s), color=BOUND, linestyle=style, label=f"{side} bound")
        ax.set_xlabel("$s$")
        ax.legend(frameon=False, fontsize=9)
    return figure


def decrease(analysis: Analysis) -> Figure | None:
    if (scheme := analysis.scheme) is None or scheme.kappa is None or scheme.gamma is None:
        return None
    figure, (ax,) = panels(height=3.2)
    low = float(scheme.psi_min)
    high = _upper_end(analysis, 5, BIG_PSI, max(analysis.bound.psi0 if analysis.bound else 0, 100 * low))
    levels = np.geomspace(low, high, 200)
    bound = scheme.kappa.xreplace({PSI0: sp.Rational(high)}) * BIG_PSI ** (1 - scheme.gamma)
    ax.loglog(levels, KernelFunctions(_at_values(analysis)).decrease(levels), color=MAIN, label=r"$D(\Psi)$")
    ax.loglog(
        levels, _values(bound, BIG_PSI, levels), color=BOUND, linestyle="--", label=r"$\kappa\Psi^{1-\gamma}$"
    )
    ax.set_xlabel(r"$\Psi$")
    ax.legend(frameon=False, fontsize=9)
    return figure


def _at_values(analysis: Analysis) -> Kernel:
    return analysis.kernel.at(analysis.settings.n)


def _values(formula: sp.Expr, variable: sp.Symbol, points: Array) -> Array:
    return compile_float(formula.xreplace({variable: T}), T)(points)


def _upper_end(analysis: Analysis, step: int, variable: sp.Symbol, most: float) -> float:
    """A bound is drawn only where its lemma states it."""
    lemmas = analysis.scheme.lemmas if analysis.scheme else ()
    bounds = (r for lemma in lemmas if lemma.step == step for r in lemma.given)
    return min(
        [most, *(float(r.rhs) for r in bounds if r.lhs == variable and "<" in r.op and r.rhs.is_number)]
    )
