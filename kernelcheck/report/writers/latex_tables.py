"""A table as LaTeX tabulars that fit the page."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from kernelcheck.report.document import Line, Table, lines_of
from kernelcheck.report.notation.tree import Node, is_tall, width
from kernelcheck.report.writers.fitting import fitted

Spell = Callable[[Line, float], str]  # a line in TeX, with its formulas able to break at this width


class Room(NamedTuple):
    characters: int
    lines: int
    font: str = r"\footnotesize"
    gap: float = 3  # between columns


def measure(spans: Line) -> float:
    return sum(width(s) if isinstance(s, Node) else len(s if isinstance(s, str) else s.text) for s in spans)


def tabulars(table: Table, room: Room, spell: Spell) -> Iterator[str]:
    """As many as it takes, across and down."""
    for part, widths in fitted(table, measure, room.characters, room.gap):
        titles = tuple(column.title for column in part.columns)
        head = [
            rf"\begin{{tabular}}{{@{{}}{''.join(column.align[0] for column in part.columns)}@{{}}}}",
            r"\toprule",
            _row(titles, widths, room, spell),
            r"\midrule",
        ]
        pages: list[list[str]] = [[]]
        lines = 0.0
        for row in part.rows:
            height = max(_height(cell, size) for cell, size in zip(row, _spans(row, widths), strict=True))
            if (lines := lines + height) > room.lines and pages[-1]:
                pages.append([])
                lines = height
            pages[-1].append(_row(row, widths, room, spell) + ("[2pt]" if height > 1 else ""))
        for rows in pages:
            yield "\n".join([*head, *rows, r"\bottomrule", r"\end{tabular}"])


def _spans(row: tuple[Line, ...], widths: list[float]) -> list[float]:
    """The last cell of a short row has the remaining columns too."""
    return [*widths[: len(row) - 1], sum(widths[len(row) - 1 :])]


def _height(cell: Line, size: float) -> float:
    tall = any(isinstance(span, Node) and is_tall(span) for span in cell)
    lines = sum(1 if measure(part) <= size else 1 + 1.2 * measure(part) // size for part in lines_of(cell))
    return lines * (1.5 if tall else 1) + (0.4 if lines > 1 else 0)


def _row(row: tuple[Line, ...], widths: list[float], room: Room, spell: Spell) -> str:
    def cell(spans: Line, size: float) -> str:
        parts = lines_of(spans)
        if len(parts) == 1 and measure(spans) <= size:
            return spell(spans, size)
        text = r" \\ ".join(spell(part, 0.95 * size) for part in parts)
        return rf"\parbox[t]{{{size / room.characters * 0.98:.3f}\linewidth}}{{\raggedright {text}\strut}}"

    cells = [cell(spans, size) for spans, size in zip(row, _spans(row, widths), strict=True)]
    if len(row) < len(widths):
        cells[-1] = rf"\multicolumn{{{len(widths) - len(row) + 1}}}{{l@{{}}}}{{{cells[-1]}}}"
    return " & ".join(cells) + r" \\"
