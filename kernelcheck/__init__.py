"""Prove the conditions on a kernel function, derive its complexity, and test the bound.

>>> import kernelcheck
>>> kernelcheck.check("(t^2 - 1)/2 - log(t)").eligible
True

The names in `__all__` are the public interface. Each is imported when it is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from kernelcheck.support.display import Displayed as _Displayed

if TYPE_CHECKING:
    from kernelcheck.api.analysis import analyze, check, tune
    from kernelcheck.api.tables import table
    from kernelcheck.api.toolkit import Functions, count, functions
    from kernelcheck.api.verification import Verification, verify
    from kernelcheck.experiments import Grid, compare, solve
    from kernelcheck.export import export_code
    from kernelcheck.formula.public import (
        Psi,
        Psi0,
        beta,
        d2psi,
        d3psi,
        decrease,
        delta,
        dpsi,
        epsilon,
        n,
        psi,
        rho,
        s,
        symbol,
        t,
        tau,
        theta,
        varrho,
        x,
    )  # fmt: skip
    from kernelcheck.ipm.files.load import load_problem
    from kernelcheck.ipm.problems import (
        Start,
        conic_problem,
        cqp_problem,
        cqsdo_problem,
        lcp_problem,
        lo_problem,
        sdo_problem,
    )
    from kernelcheck.ipm.result import Run
    from kernelcheck.kernel.catalog import catalog_names
    from kernelcheck.kernel.load import load_kernel
    from kernelcheck.kernel.model import Kernel
    from kernelcheck.report.formats import figures, render
    from kernelcheck.report.saved.files import load_result
    from kernelcheck.results.analysis import Analysis
    from kernelcheck.results.parts import Bound, Tuning
    from kernelcheck.results.table import ComplexityTable, FailedRow
    from kernelcheck.results.verdict import Verdict
    from kernelcheck.support.errors import InputError
    from kernelcheck.theory.goals.orders import Order

    __version__: str

__all__ = [
    "Analysis", "Bound", "ComplexityTable", "FailedRow", "Functions", "Grid", "InputError", "Kernel", "Order",
    "Run", "Start", "Tuning", "Verdict", "Verification", "__version__",
    "analyze", "catalog_names", "check", "compare", "count", "export_code", "figures", "functions",
    "load_kernel", "load_problem", "load_result", "render", "solve", "table", "tune", "verify",
    "conic_problem", "cqp_problem", "cqsdo_problem", "lcp_problem", "lo_problem", "sdo_problem",
    "symbol", "t", "x", "s", "n", "theta", "tau", "epsilon", "delta", "beta", "Psi", "Psi0",
    "psi", "dpsi", "d2psi", "d3psi", "rho", "varrho", "decrease",
]  # fmt: skip

_HOMES = {
    "api.analysis": ("analyze", "check", "tune"),
    "support.errors": ("InputError",),
    "experiments": ("Grid", "compare", "solve"),
    "export": ("export_code",),
    "ipm.files.load": ("load_problem",),
    "ipm.problems": (
        "Start", "conic_problem", "cqp_problem", "cqsdo_problem", "lcp_problem", "lo_problem", "sdo_problem",
    ),
    "ipm.result": ("Run",),
    "kernel.catalog": ("catalog_names",),
    "kernel.load": ("load_kernel",),
    "kernel.model": ("Kernel",),
    "results.verdict": ("Verdict",),
    "report.formats": ("figures", "render"),
    "report.saved.files": ("load_result",),
    "results.analysis": ("Analysis",),
    "api.tables": ("table",),
    "results.table": ("ComplexityTable", "FailedRow"),
    "theory.goals.orders": ("Order",),
    "results.parts": ("Bound", "Tuning"),
    "api.toolkit": ("Functions", "count", "functions"),
    "api.verification": ("Verification", "verify"),
    "formula.public": (
        "symbol", "t", "x", "s", "n", "theta", "tau", "epsilon", "delta", "beta", "Psi", "Psi0",
        "psi", "dpsi", "d2psi", "d3psi", "rho", "varrho", "decrease",
    ),
}  # fmt: skip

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
