"""Results as flat records, for CSV. Formulas are in SymPy's syntax, as in JSON."""

import csv
import io
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from itertools import product
from typing import Any

import sympy as sp

from kernelcheck.experiments.grid import Grid
from kernelcheck.ipm.result import Run
from kernelcheck.kernel.model import CONDITIONS, Kernel
from kernelcheck.report.characters import printable
from kernelcheck.report.pages.claims import hypotheses_of_order
from kernelcheck.report.pages.table import Published, kappa_status, published
from kernelcheck.results.analysis import Analysis
from kernelcheck.results.parts import Choice, Family, Tuning
from kernelcheck.results.table import FailedRow
from kernelcheck.theory.goals.orders import Order

Record = dict[str, Any]

_ACTIVE = ("=", "+", "-", "@")  # a spreadsheet would run a cell that starts with one of these
_BOUND = ("n", "theta", "tau", "epsilon", "psi0", "inner", "outer", "total")
_RUN = (
    "problem", "kernel", "parameters", "n", "theta", "tau", "epsilon", "step", "status", "objective",
    "inner", "outer", "predicted", "seconds", "message",
)  # fmt: skip


def write_csv(records: Iterable[Record]) -> str:
    rows = list(records)
    names = dict.fromkeys(name for row in sorted(rows, key=len, reverse=True) for name in row)
    writer = csv.writer(buffer := io.StringIO(), lineterminator="\n")
    writer.writerow(map(_cell, names))
    writer.writerows([_cell(row.get(name)) for name in names] for row in rows)
    return buffer.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Order):
        value = value.formula
    if isinstance(value, sp.Expr):
        return f"({value})" if str(value).startswith(_ACTIVE) and not value.is_Integer else str(value)
    if isinstance(value, Mapping):
        value = "; ".join(f"{name} = {item}" for name, item in value.items())
    if isinstance(value, str):
        return "'" * printable(value).lstrip().startswith(_ACTIVE) + printable(value)
    return value


def of_kernel(kernel: Kernel) -> Record:
    values = {p.name: p.value for p in kernel.parameters}
    return {"name": kernel.name, "psi": kernel.psi, "parameters": values, "reference": kernel.reference}


def of_analysis(a: Analysis | FailedRow) -> Record:
    if isinstance(a, FailedRow):
        return asdict(a)
    record = {"name": a.kernel.name, "psi": a.psi, "parameters": a.parameters, "eligible": a.eligible}
    record |= {
        name: a.conditions[name].verdict.status if name in a.conditions else "unknown" for name in CONDITIONS
    }
    if a.command == "check":
        return record
    family, best = (a.complexity.family, a.complexity.best) if a.complexity else (None, None)
    claimed, lower = published(a), a.complexity and a.complexity.lower
    return record | {
        **_pick(a.scheme, ("gamma", "kappa")),
        **_pick(a.complexity, ("large_update", "small_update")),
        "order_status": a.complexity and a.complexity.verdict.status,
        **_pick(family, ("large_update", "small_update"), "family_"),
        "family_status": family and family.verdict.status,
        **_pick(best, ("values", "large_update"), "best_"),
        "best_status": best and best.verdict.status,
        "published": "; ".join(str(entry.audit.claim.order) for entry in claimed),
        "agreement": "; ".join(entry.word for entry in claimed),
        **_pick(a.bound, _BOUND),
        "count_status": a.bound and a.bound.status,
        "false_claims": "; ".join(audit.claim.label for audit in a.false_claims),
        "timed_out": a.timed_out,
        "kappa_status": kappa_status(a.scheme) if a.scheme and a.scheme.kappa is not None else None,
        "kappa_given": _given(a.scheme),
        "order_given": _given(a.complexity),
        "family_given": _given(family) + _whole(a, family),
        "best_given": _given(best) + _whole(a, best),
        "published_given": " | ".join(_published_given(a, entry) for entry in claimed),
        "handicap": a.settings.handicap,
        **_pick(a.bound, ("lower", "sharp")),
        **_pick(lower, ("large_update", "small_update"), "lower_"),
        "lower_status": lower and lower.verdict.status,
        "lower_given": _given(lower),
        "lower_small_update_given": "; ".join(map(str, lower.small_update_given if lower else ())),
        "lower_start": lower and lower.start,
        **_pick(a.complexity and a.complexity.tight, ("large_update", "small_update"), "tight_"),
        "impossible_claims": "; ".join(audit.claim.label for audit in a.claims if audit.impossible),
    }


def _published_given(a: Analysis, entry: Published) -> str:
    bounds, fixed = hypotheses_of_order(a, entry.audit, entry.for_family)
    return "; ".join([*map(str, bounds), *(f"each fixed {p}" for p in fixed)])


def _whole(a: Analysis, part: Family | Choice | None) -> str:
    varying = {r.lhs for r in part.given if r.op != "=="} if part else set()
    return "".join(f"; {p.name} whole" for p in a.kernel.parameters if p.integer and p.symbol in varying)


def _given(part: Any) -> str:
    return "; ".join(map(str, part.given if part else ()))


def of_run(run: Run) -> Record:
    return _pick(run, _RUN)


def of_grid(grid: Grid) -> list[Record]:
    cells = zip(product(grid.kernels, grid.problems, grid.thetas), grid, strict=True)
    return [
        of_run(run) | {"best": kernel in grid.best(problem, theta)} for (kernel, problem, theta), run in cells
    ]


def of_tuning(tuning: Tuning) -> list[Record]:
    return [
        {"name": tuning.name, "values": row.values}
        | _pick(row.bound, (*_BOUND, "status"))
        | {"held": tuning.held}
        for row in tuning.rows
    ]


def _pick(source: object, names: Iterable[str], prefix: str = "") -> Record:
    return {prefix + name: None if source is None else getattr(source, name) for name in names}
