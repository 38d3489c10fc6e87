"""Tables that are too wide for a page of fixed width."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from kernelcheck.report.document import NOTHING, Line, Table, lines_of

_NARROWEST = 26  # characters that a column of formulas or sentences may be squeezed to


def fitted(
    table: Table, measure: Callable[[Line], float], limit: float, gap: float
) -> Iterator[tuple[Table, list[float]]]:
    """The table in parts that fit the limit, with their column widths. Each part repeats the first column."""
    count = len(table.columns)
    natural = [
        max(measure(part) for cell in (column.title, *_cells(table, i)) for part in lines_of(cell))
        for i, column in enumerate(table.columns)
    ]
    least = [
        min(size, _NARROWEST if column.wide or i == 0 else limit / 2)
        for i, (size, column) in enumerate(zip(natural, table.columns, strict=True))
    ]

    def room(indices: list[int], sizes: list[float]) -> float:
        return limit - sum(sizes[i] for i in indices) - gap * (len(indices) - 1)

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
        if (part := _part(table, group, group is groups[0])).rows:
            yield part, [widths[i] for i in group]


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
