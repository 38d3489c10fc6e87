"""Tables that are too wide for a page of fixed width."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import permutations, product

from kernelcheck.report.document import NOTHING, Line, Table, lines_of

# Characters that a column of formulas or sentences may be squeezed to: as a rule, and to keep a table whole.
_NARROWEST, _LAST_RESORT = 26, 12


def fitted(
    table: Table, measure: Callable[[Line], float], limit: float, gap: float
) -> Iterator[tuple[Table, list[float]]]:
    """The table in parts that fit the limit, with their column widths. Each part repeats the first column."""
    count = len(table.columns)
    natural = [
        max(measure(part) for cell in (column.title, *_cells(table, i)) for part in lines_of(cell))
        for i, column in enumerate(table.columns)
    ]

    def room(indices: list[int], sizes: list[float]) -> float:
        return limit - sum(sizes[i] for i in indices) - gap * (len(indices) - 1)

    def squeezed(narrowest: int) -> list[float]:
        return [
            min(size, narrowest if column.wide or i == 0 else limit / 2)
            for i, (size, column) in enumerate(zip(natural, table.columns, strict=True))
        ]

    tries = map(squeezed, range(_NARROWEST, _LAST_RESORT - 1, -1) if table.whole else ())
    least = next((sizes for sizes in tries if room([*range(count)], sizes) >= 0), squeezed(_NARROWEST))
    groups = [[0]]
    for i in range(1, count):
        if len(groups[-1]) > 1 and room([*groups[-1], i], least) < 0:
            groups.append([0])
        groups[-1].append(i)
    for group in groups:
        widths = least.copy()
        hungry = sorted((i for i in group if natural[i] > least[i]), key=lambda i: natural[i] - least[i])
        for done, i in enumerate(hungry):
            widths[i] = min(natural[i], least[i] + max(0, room(group, widths)) // (len(hungry) - done))
        if table.whole and len(groups) == 1:
            widths = _balanced(table, measure, widths)
        if (part := _part(table, group, group is groups[0])).rows:
            yield part, [widths[i] for i in group]


def _balanced(table: Table, measure: Callable[[Line], float], widths: list[float]) -> list[float]:
    """Room is moved between the wide columns for as long as that saves lines."""
    full = (row for row in table.rows if len(row) == len(widths))
    sizes = [[[measure(part) for part in lines_of(cell)] for cell in row] for row in full]
    wide = [i for i, column in enumerate(table.columns) if column.wide]

    def lines(trial: list[float]) -> float:
        heights = (
            (
                sum(1 if size <= room else 0.5 + 1.1 * size / room for size in cell)
                for cell, room in zip(row, trial, strict=True)
            )
            for row in sizes
        )
        return sum(map(max, heights))

    while True:
        trials = (
            [room + step * ((k == i) - (k == j)) for k, room in enumerate(widths)]
            for (i, j), step in product(permutations(wide, 2), (1, 2, 4))
            if widths[j] - step >= _LAST_RESORT
        )
        if lines(best := min(trials, key=lines, default=widths)) >= lines(widths) - 1e-9:
            return widths
        widths = best


def _cells(table: Table, index: int) -> Iterator[Line]:
    """Those that lie in this column alone."""
    return (row[index] for row in table.rows if index < len(row) - (len(row) < len(table.columns)))


def _part(table: Table, indices: list[int], first: bool) -> Table:
    """Later parts leave out the rows that have nothing in them, or that end in a message."""
    count = len(table.columns)
    rows = [
        tuple(row[i] for i in indices) if len(row) == count else row
        for row in table.rows
        if first or (len(row) == count and any(row[i] != NOTHING for i in indices[1:]))
    ]
    columns = tuple(table.columns[i] for i in indices)
    return replace(table, columns=columns, rows=tuple(rows), caption=table.caption if first else ())
