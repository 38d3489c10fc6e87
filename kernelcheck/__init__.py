"""Prove the conditions on a kernel function, derive its complexity, and test the bound.

>>> import kernelcheck
>>> kernelcheck.check("(t^2 - 1)/2 - log(t)").eligible
True

The names in `__all__` are the public interface. Each is imported when it is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from kernelcheck.display import Displayed as _Displayed

if TYPE_CHECKING:
    from kernelcheck.analysis import analyze, check, tune
    from kernelcheck.errors import InputError
    from kernelcheck.experiments import Grid, compare, solve
    from kernelcheck.ipm.problems import Start, cqsdo_problem, lo_problem, sdo_problem
    from kernelcheck.ipm.result import Run
    from kernelcheck.kernel.catalog import catalog_names
    from kernelcheck.kernel.load import load_kernel
    from kernelcheck.kernel.model import Kernel
    from kernelcheck.proof.verdict import Verdict
    from kernelcheck.report.formats import figures, render
    from kernelcheck.report.saved.files import load_result
    from kernelcheck.result import Analysis
    from kernelcheck.tables import ComplexityTable, FailedRow, table
    from kernelcheck.theory.orders import Order
    from kernelcheck.theory.results import Tuning

    __version__: str

__all__ = [
    "Analysis", "ComplexityTable", "FailedRow", "Grid", "InputError", "Kernel", "Order", "Run", "Start",
    "Tuning", "Verdict", "__version__", "analyze", "catalog_names", "check", "compare", "cqsdo_problem",
    "figures", "lo_problem", "load_kernel", "load_result", "render", "sdo_problem", "solve", "table", "tune",
]  # fmt: skip

_HOMES = {
    "analysis": ("analyze", "check", "tune"),
    "errors": ("InputError",),
    "experiments": ("Grid", "compare", "solve"),
    "ipm.problems": ("Start", "cqsdo_problem", "lo_problem", "sdo_problem"),
    "ipm.result": ("Run",),
    "kernel.catalog": ("catalog_names",),
    "kernel.load": ("load_kernel",),
    "kernel.model": ("Kernel",),
    "proof.verdict": ("Verdict",),
    "report.formats": ("figures", "render"),
    "report.saved.files": ("load_result",),
    "result": ("Analysis",),
    "tables": ("ComplexityTable", "FailedRow", "table"),
    "theory.orders": ("Order",),
    "theory.results": ("Tuning",),
}

if not TYPE_CHECKING:  # a type checker must still see a misspelt name

    def __getattr__(name: str) -> Any:
        if name == "__version__":
            return import_module("importlib.metadata").version("kernelcheck-ipm")
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"kernelcheck.{module}"), name)
        raise AttributeError(f"module 'kernelcheck' has no attribute {name!r}")


def _report(result: Any, notebook: bool) -> str:
    from kernelcheck.report.formats import for_notebook, render

    return for_notebook(result) if notebook else render(result).rstrip("\n")


_Displayed._report = _report


def __dir__() -> list[str]:
    return __all__
