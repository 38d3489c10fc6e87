"""Tables of figures as LaTeX floats that fit a journal's page, with the notes on them.

A table that is too wide is cut between groups of columns, and one that is too long between rows. Widths
are estimated, in digits of half an em, and err on the wide side.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import TypeVar
from unicodedata import normalize

from kernelcheck.report.characters import printable, tex_text, to_ascii
from kernelcheck.report.document import Column, Document, Line, Marked, Paragraph, Span, Table, lines_of
from kernelcheck.report.notation import emit
from kernelcheck.report.notation.tree import Node, width

Item = TypeVar("Item")

# In \footnotesize, llncs has the fewest digits to a line, and a 12 pt class the fewest lines to a page.
_LINE, _LINES = 74, 38
_GAP = 2  # twice \tabcolsep
_WIDEST, _WIDEST_PROSE = 26, 60  # a cell that is wider than this wraps
_STYLE = r"\centering\linespread{1}\footnotesize\setlength{\tabcolsep}{0.5em}"
_FLOATS = 16  # LaTeX stops with an error if too many wait for a page
_LONG_WORD = 20
_WIDTHS = {"il.,:;!'()[] ": 0.7, "fjrt-": 0.8, "bdhnpqu": 1.12, "mw%@&#+=<>": 1.7, "MW": 2.1}


@dataclass(frozen=True)
class GroupedColumn(Column):
    """Neighbours with the same `group` stand under that one heading, and are never parted."""

    group: Line = ()


def write(document: Document) -> str:
    parts = [r"% To paste into a document that has \usepackage{amsmath,booktabs}."]
    floats = 0
    for block in document.blocks:
        if isinstance(block, Paragraph):
            parts.append(rf"{{\emergencystretch=15em {_spelt(block.text)}\par}}")
        elif isinstance(block, Table):
            for i, tabular in enumerate(_tabulars(block)):
                caption = _spelt(block.caption) + (", continued." if i else ".")
                head = [r"\begin{table}[htbp]", rf"\caption{{{caption}}}", _STYLE, r"\smallskip"]
                parts.append("\n".join([*head, tabular, r"\end{table}"]))
                floats += 1
                parts += [r"\clearpage"] * (floats % _FLOATS == 0)
    return "\n\n".join(parts) + "\n"


def _tabulars(table: Table) -> Iterator[str]:
    widths = [_column_width(table, i) for i in range(len(table.columns))]
    groups = _groups(table.columns, range(1, len(table.columns)))

    def group_width(group: list[int]) -> float:
        heading = min(_WIDEST, _widest(_group_of(table.columns[group[0]])))
        return max(sum(widths[i] + _GAP for i in group), heading + _GAP)

    def height(row: Sequence[Line]) -> float:
        return max(_height(cell, size) for cell, size in zip(row, widths, strict=True))

    head_height = height([column.title for column in table.columns])
    head_height += max(_height(_group_of(column), _WIDEST) for column in table.columns)
    for across in _cut(groups, [group_width(group) for group in groups], _LINE - widths[0]):
        indices = [0, *(i for group in across for i in group)]
        aligns = "".join(table.columns[i].align[0] for i in indices)
        head = [rf"\begin{{tabular}}{{@{{}}{aligns}@{{}}}}", r"\toprule", *_headings(table.columns, across)]
        head += [_row([column.title for column in table.columns], indices, widths), r"\midrule"]
        for rows in _cut(table.rows, [height(row) for row in table.rows], _LINES - head_height):
            body = [_row(row, indices, widths) for row in rows]
            yield "\n".join([*head, *body, r"\bottomrule", r"\end{tabular}"])


def _cut(items: Sequence[Item], sizes: Sequence[float], room: float) -> list[list[Item]]:
    """The items in order, in the fewest parts that fit the room, and of nearly equal size."""

    def filled(limit: float) -> list[list[Item]]:
        parts: list[list[Item]] = [[]]
        used = 0.0
        for item, size in zip(items, sizes, strict=True):
            if parts[-1] and used + size > limit:
                parts.append([])
                used = 0
            parts[-1].append(item)
            used += size
        return parts

    fewest = len(filled(room))
    while room > 1 and len(filled(room - 1)) == fewest:
        room -= 1
    return filled(room)


def _group_of(column: Column) -> Line:
    return column.group if isinstance(column, GroupedColumn) else ()


def _groups(columns: Sequence[Column], indices: range) -> list[list[int]]:
    """A column without a group is one by itself."""
    return [list(group) for _, group in groupby(indices, lambda i: _group_of(columns[i]) or i)]


def _headings(columns: Sequence[Column], groups: Sequence[list[int]]) -> list[str]:
    """The row of the groups' headings, and a rule under each."""
    if not any(_group_of(column) for column in columns):
        return []
    cells, rules, start = [""], [], 2
    for group in groups:
        heading = _cell(_group_of(columns[group[0]]), _WIDEST)
        is_last = group is groups[-1]
        cells.append(rf"\multicolumn{{{len(group)}}}{{{'c@{}' if is_last else 'c'}}}{{{heading}}}")
        rules.append(rf"\cmidrule({'l' if is_last else 'lr'}){{{start}-{start + len(group) - 1}}}")
        start += len(group)
    return [" & ".join(cells) + r" \\", "".join(rules)]


def _row(row: Sequence[Line], indices: Sequence[int], widths: Sequence[float]) -> str:
    return " & ".join(_cell(row[i], widths[i]) for i in indices) + r" \\"


def _cell(cell: Line, size: float) -> str:
    text = r" \\ ".join(map(_spelt, lines_of(cell)))
    if _widest(cell) > size:
        return rf"\parbox[t]{{{size / 2:.1f}em}}{{\raggedright {text}\strut}}"
    return rf"\begin{{tabular}}[b]{{@{{}}c@{{}}}}{text}\end{{tabular}}" if lines_of(cell)[1:] else text


def _column_width(table: Table, index: int) -> float:
    column = table.columns[index]
    natural = max(map(_widest, (column.title, *(row[index] for row in table.rows))))
    return min(natural, _WIDEST_PROSE if column.wide else _WIDEST)


def _height(cell: Line, size: float) -> float:
    """In lines. Those of a wrapped cell are taken to be two thirds full."""
    lengths = (sum(map(_span_width, part)) for part in lines_of(cell))
    return sum(1 if length <= size else math.ceil(1.5 * length / size) for length in lengths)


def _widest(cell: Line) -> float:
    return max(sum(map(_span_width, part)) for part in lines_of(cell))


def _span_width(span: Span) -> float:
    if isinstance(span, Node):
        return 1.2 * width(span)
    text = to_ascii(printable(span if isinstance(span, str) else span.text))
    return sum(map(_letter_width, text)) * (1.15 if _is_bold(span) else 1)


def _letter_width(letter: str) -> float:
    listed = (size for letters, size in _WIDTHS.items() if letter in letters)
    return next(listed, 1.55 if letter.isupper() else 1 if letter.isalnum() else 1.1)


def _is_bold(span: Span) -> bool:
    return isinstance(span, Marked) and span.tone in ("bad", "strong")


def _spelt(spans: Line) -> str:
    return "".join(map(_span, spans)).replace("$$", "${}$")


def _span(span: Span) -> str:
    if isinstance(span, Node):
        return f"${emit.tex(span)}$"
    text = _breakable(span if isinstance(span, str) else span.text)
    return rf"\textbf{{{text}}}" if _is_bold(span) else text


def _breakable(text: str) -> str:
    """A very long word, such as a formula that names a kernel, may break after every few characters."""

    def spelt(word: str) -> str:
        if len(to_ascii(word)) < _LONG_WORD:
            return tex_text(word)
        return r"\allowbreak{}".join(map(tex_text, re.findall("[!-~]{1,5}|.", normalize("NFC", word))))

    return " ".join(map(spelt, printable(text).split(" ")))
