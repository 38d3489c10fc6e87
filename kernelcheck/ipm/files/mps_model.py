"""What the sections of an MPS file mean, with a note wherever programs read them differently."""

import math
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from scipy import sparse

from kernelcheck.ipm.files.lines import LineError, first_repeat, quote
from kernelcheck.ipm.problems import LinearProblem, cqp_problem, lo_problem
from kernelcheck.ipm.result import Array

Sense = Literal["min", "max"]
Constant = Literal["minus", "plus"]  # the objective's constant, from the right-hand side of its row


class Entries:
    """The entries of a sparse matrix, each with its line."""

    def __init__(self) -> None:
        self.rows, self.columns, self.lines, self.values = array("q"), array("q"), array("q"), array("d")

    def add(self, row: int, column: int, value: float, line: int) -> None:
        self.rows.append(row)
        self.columns.append(column)
        self.values.append(value)
        self.lines.append(line)


class Model:
    """The data as read. `line` is the line in hand, or the one that an error is about."""

    def __init__(self) -> None:
        self.line = 0
        self.senses: dict[str, Sense] = {}  # as stated by "OBJSENSE" and by a "comment"
        self.mentions_maximum = False
        self.objective: str | None = None
        self.rows: dict[str, int] = {}
        self.kinds: list[str] = []
        self.columns: dict[str, int] = {}
        self.late_columns: dict[str, list[str]] = {}  # by the section after COLUMNS that first names them
        self.entries, self.quadratic = Entries(), Entries()
        self.both_triangles = False  # QMATRIX has both, and QUADOBJ one
        self.sides: dict[str, dict[int, float]] = {"RHS": {}, "RANGES": {}}
        self.sets: dict[str, dict[str, None]] = {"RHS": {}, "RANGES": {}, "BOUNDS": {}}  # names, in order
        self.lower: dict[int, float] = {}
        self.upper: dict[int, float] = {}
        self.bound_lines: dict[int, int] = {}
        self._notes: list[str] = []

    def problem(self, name: str, sense: Sense | None, constant: Constant | None) -> LinearProblem:
        if not self.columns:
            raise LineError("The problem has no columns.")
        maximize = self._sense(sense) == "max"
        A, kinds = self._matrix(), np.array(self.kinds, dtype=str)
        rhs = _filled(self.sides["RHS"], len(kinds), 0.0)
        c, offset = np.zeros(A.shape[1]), 0.0
        if self.objective is not None:
            if self.objective not in self.rows or kinds[self.rows[self.objective]] != "N":
                raise LineError(f"OBJNAME names {quote(self.objective)}, which is not an N row.")
            row = self.rows[self.objective]
            c, offset = A[[row]].toarray()[0], self._offset(float(rhs[row]), constant)
        low, high = self._row_bounds(kinds, rhs)
        kept = np.flatnonzero(kinds != "N")
        lower, upper = self._column_bounds()
        rest: dict[str, Any] = {
            "row_lower": low[kept], "row_upper": high[kept], "lower": lower, "upper": upper,
            "offset": offset, "maximize": maximize, "name": name,
        }  # fmt: skip
        if self.quadratic.values:
            problem = cqp_problem(c, A[kept], None, self._hessian(), **rest)
        else:
            problem = lo_problem(c, A[kept], **rest)
        return replace(problem, notes=(*self._notes, *self._left_out(), *problem.notes))

    def _sense(self, chosen: Sense | None) -> Sense:
        section, comment = self.senses.get("OBJSENSE"), self.senses.get("comment")
        sense = chosen or section or comment or "min"
        done = f"The objective is {sense}imised"
        if chosen:
            self._notes.append(f"{done}, as you chose.")
        elif section and comment and section != comment:
            self._notes.append(f"{done}, as OBJSENSE says; the comment *SENSE says the opposite.")
        elif not section and comment == "max":
            self._notes.append(f"{done}, as the comment *SENSE says. Most programs would minimise it.")
        elif not self.senses and self.mentions_maximum:
            self._notes.append(
                f"{done}, as there is no OBJSENSE, though the file's head speaks of a maximum. "
                "To maximise it, set sense to max."
            )
        return sense

    def _offset(self, side: float, constant: Constant | None) -> float:
        if not side:
            return 0.0
        if constant == "plus":
            self._notes.append(f"The objective's constant is {side:.15g}: its row's RHS, as GLPK reads it.")
            return side
        self._notes.append(
            f"The objective's constant is {-side:.15g}: minus its row's RHS, as most programs read it. "
            f"GLPK means {side:.15g}; for that, set constant to plus."
        )
        return -side

    def _left_out(self) -> Iterator[str]:
        spare = [name for name, row in self.rows.items() if self.kinds[row] == "N" and name != self.objective]
        if self.objective is None:
            yield "There is no N row, so the objective has no linear part."
        elif spare:
            yield f"The objective is {quote(self.objective)}. Other N rows are left out: {_some(spare)}."
        for section, (first, *others) in ((key, names) for key, names in self.sets.items() if names):
            if others:
                yield f"Under {section}, the first set is read, {quote(first)}. Left out: {_some(others)}."
        for section, columns in self.late_columns.items():
            if section == "BOUNDS":
                yield f"Columns that appear only under BOUNDS have no entries: {_some(columns)}."
            else:
                yield f"Columns that first appear under {section} have no linear terms: {_some(columns)}."

    def _matrix(self) -> sparse.csr_array:
        entries, n = self.entries, len(self.columns)
        rows, columns = np.array(entries.rows), np.array(entries.columns)
        if (k := first_repeat(rows * n + columns)) is not None:
            self.line = entries.lines[k]
            row, column = list(self.rows)[rows[k]], list(self.columns)[columns[k]]
            raise LineError(f"The column {quote(column)} has a second entry in the row {quote(row)}.")
        return sparse.csr_array((entries.values, (rows, columns)), shape=(len(self.rows), n))

    def _hessian(self) -> sparse.csr_array:
        """Q of cᵀx + ½xᵀQx."""
        entries, n = self.quadratic, len(self.columns)
        rows, columns, values = np.array(entries.rows), np.array(entries.columns), np.array(entries.values)

        def refuse(k: int, fault: str) -> LineError:
            self.line, names = entries.lines[k], list(self.columns)
            return LineError(f"The entry of {quote(names[rows[k]])} and {quote(names[columns[k]])} {fault}")

        if (k := first_repeat(rows * n + columns)) is not None:
            raise refuse(k, "was given before.")
        mirrored = np.isin(columns * n + rows, rows * n + columns)
        mirror = sparse.csr_array((values, (columns, rows)), shape=(n, n))[rows, columns]
        differs = np.abs(values - mirror) > 1e-10 * np.abs(values).max()
        if self.both_triangles and differs.any():
            fault = "has no equal mirror image. QMATRIX holds both triangles; for one, write QUADOBJ."
            raise refuse(int(differs.argmax()), fault)
        if (differs & mirrored).any():
            raise refuse(
                int((differs & mirrored).argmax()), "differs from its mirror image. Give one triangle."
            )
        if not self.both_triangles and (mirrored & (rows != columns)).any():
            self._notes.append("An entry of Q that is given in both triangles counts once in each.")
        half = sparse.csr_array((np.where(mirrored, values / 2, values), (rows, columns)), shape=(n, n))
        return half + half.T

    def _row_bounds(self, kinds: Any, rhs: Array) -> tuple[Array, Array]:
        low, high = np.where(kinds == "L", -math.inf, rhs), np.where(kinds == "G", math.inf, rhs)
        for row, width in self.sides["RANGES"].items():
            if math.isinf(rhs[row]):
                continue
            if kinds[row] == "L" or (kinds[row] == "E" and width < 0):
                low[row] = rhs[row] - abs(width)
            else:
                high[row] = rhs[row] + abs(width)
        return low, high

    def _column_bounds(self) -> tuple[Array, Array]:
        names = list(self.columns)
        freed = {k: -math.inf for k, value in self.upper.items() if value < 0 and k not in self.lower}
        if freed:
            self._notes.append(
                "A negative upper bound with no lower bound makes the lower bound -∞, where some programs "
                f"keep 0: {_some(names[k] for k in freed)}."
            )
        lower, upper = _filled(freed | self.lower, len(names), 0.0), _filled(self.upper, len(names), math.inf)
        if len(crossed := np.flatnonzero((lower > upper) | (lower == math.inf) | (upper == -math.inf))):
            k = int(crossed[0])
            self.line = self.bound_lines[k]
            raise LineError(
                f"No value of {quote(names[k])} lies between its bounds, {lower[k]:g} and {upper[k]:g}."
            )
        return lower, upper


def _filled(values: dict[int, float], size: int, default: float) -> Array:
    result = np.full(size, default)
    result[list(values)] = list(values.values())
    return result


def _some(names: Iterable[str]) -> str:
    every = list(names)
    return ", ".join(map(quote, every[:3])) + (f" and {len(every) - 3:,} more" if every[3:] else "")
