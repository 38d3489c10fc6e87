"""MPS files, free or fixed.

A file is read as free format first. If that fails, which names with spaces make it do, it is read
by columns. If both fail, the error that came later in the file is the one reported.
"""

import math
from array import array
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy import sparse

from kernelcheck.errors import InputError
from kernelcheck.ipm.files.lines import LineError, number, quote, read_lines
from kernelcheck.ipm.problems import LinearProblem, lo_problem

_SECTIONS = ("NAME", "OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
_NOT_LINEAR = ("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION", "SOS", "SETS", "INDICATORS")
_SENSES = {
    "MIN": False,
    "MINIMIZE": False,
    "MINIMISE": False,
    "MAX": True,
    "MAXIMIZE": True,
    "MAXIMISE": True,
}
_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_GAPS = (0, 3, 12, 13, 22, 23, 36, 37, 38, 47, 48, 61)


def read_mps(path: Path, name: str) -> LinearProblem:
    failures = []
    for split in (_free, _fixed):
        reader = _Reader(split)
        try:
            for reader.line, text in read_lines(path):
                if not reader.read(text):
                    break
            return reader.problem(name)
        except LineError as error:
            failures.append((reader.line, str(error)))
            if reader.section == "ENDATA":
                break
    line, message = max(failures, key=lambda failure: failure[0])
    raise InputError(f"{path}, line {line}: {message}" if line else f"{path}: The file is empty.")


def _free(text: str) -> list[str]:
    words = text.split()
    if "$" in text:  # a comment, if it stands where a row's name would
        return next((words[:i] for i in (2, 3, 4, 5) if words[i : i + 1] == ["$"]), words)
    return words


def _fixed(text: str) -> list[str]:
    for start in (14, 39):
        if text[start : start + 1] == "$":
            text = text[:start]
    if any(text[i : i + 1].strip() for i in _GAPS) or text[61:72].strip():
        raise LineError("Names with spaces need the fixed format, but this line leaves its columns.")
    return [word for start, stop in _FIELDS if (word := text[start:stop].strip())]


class _Reader:
    def __init__(self, split: Callable[[str], list[str]]) -> None:
        self._split = split
        self.line, self.section = 0, ""
        self._seen: set[str] = set()
        self._maximize, self._integer = False, False
        self._objective: str | None = None
        self._rows: dict[str, int] = {}
        self._kinds: list[str] = []
        self._columns: dict[str, int] = {}
        self._row, self._column, self._lines, self._value = array("q"), array("q"), array("q"), array("d")
        self._sets: dict[str, str] = {}
        self._sides: dict[str, dict[int, float]] = {"RHS": {}, "RANGES": {}}
        self._lower: dict[int, float] = {}
        self._upper: dict[int, float] = {}
        self._bound_lines: dict[int, int] = {}

    def read(self, text: str) -> bool:
        """Take one line, and say whether more should follow."""
        if text.lstrip().startswith("* ") or text[0] == "*" or not text.strip("* \t"):
            return True
        if not self._header(text):
            if self.section == "COLUMNS":
                self._entries(text)
            elif self.section == "ROWS":
                self._new_row(self._split(text))
            elif self.section in self._sides:
                self._side(self._split(text))
            elif self.section == "BOUNDS":
                self._bound(self._split(text))
            else:
                self._setting(text.strip())
        return self.section != "ENDATA"

    def _header(self, text: str) -> bool:
        word, *rest = text.split(maxsplit=2)
        key = word.upper()
        if rest and "ROWS" in self._seen and (text[0].isspace() or len(rest) > 1 or key == self.section):
            return False
        if key in _NOT_LINEAR:
            raise LineError(f"The section {key} is not supported: only linear problems are read from MPS.")
        if key not in _SECTIONS:
            if not rest and not text[0].isspace() and "ROWS" in self._seen:
                raise LineError(f"There is no section {quote(word)}, or the file is truncated here.")
            return False
        if key in self._seen:
            raise LineError(f"The section {key} comes twice.")
        needed = "ROWS" if key == "COLUMNS" else "COLUMNS" if key in _SECTIONS[5:] else None
        if needed and needed not in self._seen:
            raise LineError(f"The section {needed} must come before {key}.")
        self.section = key
        self._seen.add(key)
        if rest and key in ("OBJSENSE", "OBJNAME"):
            self._setting(rest[0])
        return True

    def _setting(self, word: str) -> None:
        if self.section == "OBJNAME":
            self._objective = word
        elif self.section != "OBJSENSE":
            raise LineError(f"Expected a section such as NAME or ROWS, but found {quote(word)}.")
        elif word.upper() in _SENSES:
            self._maximize = _SENSES[word.upper()]
        else:
            raise LineError(f"OBJSENSE is MIN or MAX, not {quote(word)}.")

    def _new_row(self, words: list[str]) -> None:
        if len(words) != 2 or words[0].upper() not in ("N", "E", "L", "G"):
            raise LineError(f"A row is N, E, L or G and a name, not {quote(' '.join(words))}.")
        kind, name = words[0].upper(), words[1]
        if name in self._rows:
            raise LineError(f"The row {quote(name)} is declared twice.")
        self._rows[name] = len(self._kinds)
        self._kinds.append(kind)
        if kind == "N" and self._objective is None:
            self._objective = name

    def _find_row(self, name: str) -> int:
        if name not in self._rows:
            raise LineError(f"The row {quote(name)} is not declared under ROWS.")
        return self._rows[name]

    def _entries(self, text: str) -> None:
        if "MARKER" in (upper := text.upper()) and ("INTORG" in upper or "INTEND" in upper):
            self._integer = "INTORG" in upper
            return
        words = self._split(text)
        if len(words) not in (3, 5):
            raise LineError(
                "Expected a column and one or two pairs of a row and a number, but found "
                f"{len(words)} field(s). The line is malformed, or the file is truncated."
            )
        if self._integer:
            raise LineError(f"{quote(words[0])} is an integer variable; only continuous ones are supported.")
        column = self._columns.setdefault(words[0], len(self._columns))
        for k in range(1, len(words), 2):
            self._row.append(self._find_row(words[k]))
            self._value.append(number(words[k + 1]))
            self._column.append(column)
            self._lines.append(self.line)

    def _in_set(self, name: str) -> None:
        if (first := self._sets.setdefault(self.section, name)) != name:
            raise LineError(
                f"{self.section} has a second set, {quote(name)}, after {quote(first)}. Keep one."
            )

    def _side(self, words: list[str]) -> None:
        if not 2 <= len(words) <= 5:
            raise LineError(f"Expected one or two pairs of a row and a number, not {len(words)} field(s).")
        values, named = self._sides[self.section], len(words) % 2
        if named:
            self._in_set(words[0])
        for k in range(named, len(words), 2):
            row = self._find_row(words[k])
            if row in values:
                raise LineError(f"{self.section} gives the row {quote(words[k])} twice.")
            value = values[row] = number(words[k + 1], infinite=True)
            open_end = {"L": math.inf, "G": -math.inf}.get(self._kinds[row])
            if self.section == "RHS" and math.isinf(value) and value != open_end:
                raise LineError(f"The right-hand side of {quote(words[k])} cannot be {words[k + 1]}.")

    def _bound(self, words: list[str]) -> None:
        kind, rest = (words[0].upper(), words[1:]) if words else ("", [])
        if kind in ("BV", "LI", "UI", "SC", "SI"):
            what = "a semi-continuous" if kind[0] == "S" else "an integer"
            raise LineError(f"The bound {kind} makes {what} variable; only continuous ones are supported.")
        if kind not in ("UP", "LO", "FX", "FR", "MI", "PL"):
            raise LineError(f"A bound is UP, LO, FX, FR, MI or PL, not {quote(kind)}.")
        value = math.nan
        if kind in ("UP", "LO", "FX"):
            if len(rest) < 2:
                raise LineError(f"The bound {kind} needs a column and a number.")
            value = number(rest.pop(), infinite=True)
        elif len(rest) == 3 or (len(rest) == 2 and rest[0] in self._columns and rest[1] not in self._columns):
            number(rest.pop(), infinite=True)  # some writers add a value that means nothing
        if len(rest) not in (1, 2):
            raise LineError(f"The bound {kind} has {len(words)} field(s), which is too few or too many.")
        if len(rest) == 2:
            self._in_set(rest[0])
        if (column := self._columns.get(rest[-1])) is None:
            raise LineError(f"The column {quote(rest[-1])} is not declared under COLUMNS.")
        self._bound_lines[column] = self.line
        if kind in ("LO", "FX", "FR", "MI"):
            self._lower[column] = -math.inf if math.isnan(value) else value
        if kind in ("UP", "FX", "FR", "PL"):
            self._upper[column] = math.inf if math.isnan(value) else value

    def problem(self, name: str) -> LinearProblem:
        if self.section != "ENDATA":
            raise LineError("The file ends without ENDATA, so it is probably truncated.")
        if not self._columns:
            raise LineError("The problem has no columns.")
        A, kinds = self._matrix(), np.array(self._kinds)
        rhs = _filled(self._sides["RHS"], len(kinds), 0.0)
        c, offset = np.zeros(A.shape[1]), 0.0
        if self._objective is not None:
            if self._objective not in self._rows or kinds[self._rows[self._objective]] != "N":
                raise LineError(f"OBJNAME names {quote(self._objective)}, which is not an N row.")
            row = self._rows[self._objective]
            c, offset = A[[row]].toarray()[0], 0.0 - rhs[row]
        low, high = np.where(kinds == "L", -math.inf, rhs), np.where(kinds == "G", math.inf, rhs)
        for row, width in self._sides["RANGES"].items():
            if math.isinf(rhs[row]):
                continue
            if kinds[row] == "L" or (kinds[row] == "E" and width < 0):
                low[row] = rhs[row] - abs(width)
            else:
                high[row] = rhs[row] + abs(width)
        kept = np.flatnonzero(kinds != "N")
        lower, upper = self._column_bounds()
        return lo_problem(
            c, A[kept], row_lower=low[kept], row_upper=high[kept], lower=lower, upper=upper,
            offset=offset, maximize=self._maximize, name=name,
        )  # fmt: skip

    def _matrix(self) -> sparse.csr_array:
        rows, columns = np.array(self._row), np.array(self._column)
        keys = rows * len(self._columns) + columns
        order = np.argsort(keys, kind="stable")
        if len(repeats := order[1:][np.diff(keys[order]) == 0]):
            k = repeats.min()
            self.line = self._lines[k]
            row, column = list(self._rows)[rows[k]], list(self._columns)[columns[k]]
            raise LineError(f"The column {quote(column)} has a second entry in the row {quote(row)}.")
        return sparse.csr_array((self._value, (rows, columns)), shape=(len(self._rows), len(self._columns)))

    def _column_bounds(self) -> tuple[np.ndarray, np.ndarray]:
        n = len(self._columns)
        negative = {column: -math.inf for column, value in self._upper.items() if value < 0}
        lower, upper = _filled(negative | self._lower, n, 0.0), _filled(self._upper, n, math.inf)
        if len(crossed := np.flatnonzero((lower > upper) | (lower == math.inf) | (upper == -math.inf))):
            k = int(crossed[0])
            self.line = self._bound_lines[k]
            name = quote(list(self._columns)[k])
            raise LineError(f"No value of {name} lies between its bounds, {lower[k]:g} and {upper[k]:g}.")
        return lower, upper


def _filled(values: dict[int, float], size: int, default: float) -> np.ndarray:
    result = np.full(size, default)
    result[list(values)] = list(values.values())
    return result
