"""Which plots a result has. They are drawn from sample points, and prove nothing."""

from collections.abc import Iterator
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

import numpy as np

from kernelcheck.experiments.grid import Grid
from kernelcheck.ipm.result import Run
from kernelcheck.report.document import Plot
from kernelcheck.results.analysis import Analysis
from kernelcheck.results.parts import Tuning

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# name: (module, caption)
_PLOTS = {
    "kernel": ("functions", "ψ and its derivatives, beside those of the logarithmic kernel."),
    "conditions": (
        "functions",
        "The margin of each condition at sample points, with any witness. It must be positive.",
    ),
    "inverses": ("functions", "ρ and ϱ, with the bounds of steps 1 and 3."),
    "decrease": ("functions", "The guaranteed decrease D(Ψ), with the bound of step 5."),
    "trace": ("counts", "Ψ before each inner iteration. It jumps at each μ-update."),
    "counts": ("counts", "Measured inner iterations against the certified bound."),
    "worst_case": ("counts", "The certified counts from both sides, and measured runs, as n grows."),
    "profile": (
        "counts",
        "The share of cases that each kernel solves within a factor of the fewest iterations.",
    ),
    "growth": ("counts", "Measured inner iterations and the certified bound, as n grows."),
    "tuning": ("counts", "The best values found, and the certified count at them."),
}


def plots_of(result: object) -> list[Plot]:
    return [Plot(name, _PLOTS[name][1], partial(_draw, name, data)) for name, data in _subjects(result)]


def _subjects(result: object) -> Iterator[tuple[str, object]]:
    match result:
        case Analysis():
            yield from ((name, result) for name in ("kernel", "conditions", "inverses", "decrease"))
            yield from (("trace", result.runs), ("counts", result.runs))
            yield "worst_case", result  # it takes some seconds, so a page does not show it
        case Run():
            yield from (("trace", (result,)), ("counts", (result,)))
        case Grid():
            yield from (("profile", result), ("growth", result))
        case Tuning():
            yield "tuning", result


def _draw(name: str, data: object) -> "Figure | None":
    """Matplotlib takes half a second to import, and most reports have no plots."""
    draw = getattr(import_module(f"{__name__}.{_PLOTS[name][0]}"), name)
    try:
        with np.errstate(all="ignore"):
            return draw(data)
    except (ArithmeticError, ValueError):  # a kernel that floats cannot hold costs only its plot
        return None
