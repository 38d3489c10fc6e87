"""Markdown with TeX between dollar signs, as GitHub, Jupyter and Pandoc read it."""

import re
from collections.abc import Iterator

from kernelcheck.report.characters import printable
from kernelcheck.report.document import (
    Block,
    Cite,
    Display,
    Document,
    Facts,
    Heading,
    Line,
    Marked,
    Paragraph,
    Ref,
    Span,
    Table,
    TheoremBlock,
)
from kernelcheck.report.notation import emit, flow
from kernelcheck.report.notation.tree import Node

# An entity is text to every dialect; a backslash before a bracket starts mathematics in some.
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "[": "&#91;", "]": "&#93;", "\\": "&#92;"}
_ESCAPES = str.maketrans(_ENTITIES | {c: "\\" + c for c in "`*_|$#~"})
_LINE = 75


def write(document: Document, level: int = 1) -> str:
    """`level` is that of the title."""
    blocks = [_block(block, level) for block in document.blocks]
    blocks += [_line((Cite(), " ", document.source[1]))] if document.source else []
    return "\n\n".join([f"{'#' * level} {_span(document.title)}", *filter(None, blocks)]) + "\n"


def _block(block: Block, level: int) -> str:
    match block:
        case Heading(text):
            return f"{'#' * (level + 1)} {_line(text)}"
        case Paragraph(text):
            return _line(text)
        case Display(formula, after, stop, number=number):
            quoted = f"> {_math(formula, display=True)} {_line(after)}".rstrip() + stop
            return f"{quoted} ({number})" if number else quoted
        case Facts(rows):
            return "\n".join(
                f"- **{_span(label)}:** " + "\n  - ".join(map(_line, answers)) for label, answers in rows
            )
        case Table():
            return "\n".join(_table(block))
        case TheoremBlock():
            return "\n\n".join(_statement(block, level))
    return ""


def _table(table: Table) -> Iterator[str]:
    def row(cells: list[str]) -> str:
        return "| " + " | ".join(cells + [""] * (len(table.columns) - len(cells))) + " |"

    if table.caption:
        yield from (_line(table.caption), "")
    yield row([_line(column.title) for column in table.columns])
    yield row(["---:" if column.align == "right" else "---" for column in table.columns])
    for cells in table.rows:
        yield row(["".join(map(_span, cell)) for cell in cells])


def _statement(statement: TheoremBlock, level: int) -> Iterator[str]:
    yield f"**{_line(statement.title).strip()}:** {_span(statement.status)}"
    yield from (_block(block, level) for block in statement.body)
    if statement.proof or statement.argument:
        yield f"*{statement.argument_name}.*"
    yield from (_block(block, level) for block in statement.proof)
    if statement.argument:
        yield "\n".join(
            f"{'  ' * item.depth}- {_line(item.text)} {', '.join(map(_math, item.formulas))}".rstrip()
            for item in statement.argument
        )


def _line(spans: Line) -> str:
    """Text that starts like a list item or a rule must not become one."""
    return re.sub(r"^(\d+(?=[.)](?: |$))|(?=[-+=]))", r"\1\\", "".join(map(_span, spans)).lstrip())


def _span(span: Span) -> str:
    if isinstance(span, str):
        return printable(span).translate(_ESCAPES)
    if isinstance(span, Ref | Cite):
        return _span(span.text)
    if not isinstance(span, Marked):
        return _math(span)
    if span.tone == "break":
        return "<br>"
    return f"**{_span(span.text).strip()}**" if span.tone in ("bad", "strong") else _span(span.text)


def _math(node: Node, display: bool = False) -> str:
    """GitHub takes a backslash before punctuation as its own escape, even here."""
    spelt = (emit.tex(piece).strip() for piece in flow.pieces(node, _LINE))
    tex = " ".join(spelt).replace(r"\,", " ").replace(r"\!", "").replace("*", r"\ast ")
    return "$" + r"\displaystyle " * display + tex.replace("<", r"\lt").replace(">", r"\gt").strip() + "$"
