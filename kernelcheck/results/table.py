"""The complexity table: one analysis a kernel."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from kernelcheck.results.analysis import Analysis
from kernelcheck.support.display import Displayed
from kernelcheck.support.errors import InputError

SortKey = Literal["order", "count", "name"]


@dataclass(frozen=True)
class FailedRow:
    """A source that could not be analysed."""

    name: str
    error: str


@dataclass(frozen=True)
class ComplexityTable(Displayed):
    """The result of `table`."""

    rows: tuple[Analysis | FailedRow, ...]

    def __iter__(self) -> Iterator[Analysis | FailedRow]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def analyses(self) -> tuple[Analysis, ...]:
        return tuple(row for row in self.rows if isinstance(row, Analysis))

    @property
    def failures(self) -> tuple[FailedRow, ...]:
        return tuple(row for row in self.rows if isinstance(row, FailedRow))

    def sorted(self, by: SortKey = "order") -> "ComplexityTable":
        """The best first, by the large-update order or the certified count; or by name."""
        if by not in _KEYS:
            raise InputError(f"A table is sorted by {', '.join(_KEYS)}, not by {by!r}.")
        return replace(self, rows=(*sorted(self.analyses, key=_KEYS[by]), *self.failures))


def _count(row: Analysis) -> float:
    return math.inf if row.bound is None else row.bound.total


def _order(row: Analysis) -> tuple[Any, ...]:
    order = row.complexity and row.complexity.large_update
    return (True, (), _count(row)) if order is None else (False, order, _count(row))


_KEYS: Mapping[str, Callable[[Analysis], Any]] = {
    "order": _order,
    "count": _count,
    "name": lambda row: row.kernel.name.casefold(),
}
